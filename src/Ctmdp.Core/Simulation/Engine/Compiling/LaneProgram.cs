using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// Expressions over a frame's rows, compiled to vector code. All are evaluated on the rows as they were before the
/// program ran, and equal parts are computed once.
/// </summary>
internal sealed unsafe class LaneProgram
{
    /// <summary>The compiler keeps values in registers only in methods of modest size.</summary>
    private const int StepsPerMethod = 400;

    private const int MostStages = 24;

    private readonly LaneEmitter.Method[] methods;

    public LaneProgram(IReadOnlyList<(int Row, Expr Value)> outputs, int firstSpareRow, bool wide)
        : this(outputs, firstSpareRow, wide ? LaneShape.Wide : LaneShape.Portable) { }

    private LaneProgram(IReadOnlyList<(int Row, Expr Value)> outputs, int firstSpareRow, LaneShape shape)
    {
        var chunks = Stages(Schedule(outputs), shape).SelectMany(stage => stage.Chunk(StepsPerMethod)).ToList();
        var spills = Spills(chunks, outputs, firstSpareRow);
        RowsNeeded = firstSpareRow + spills.Count;
        methods = [.. chunks.Select(chunk => new LaneEmitter(shape, spills).Emit(chunk))];
    }

    public int RowsNeeded { get; }

    /// <summary>A program whose rows are single numbers in an array.</summary>
    public static LaneProgram ForOneRun(IReadOnlyList<(int Row, Expr Value)> outputs, int firstSpareRow) =>
        new(outputs, firstSpareRow, LaneShape.One);

    [MethodImpl(Jit.Inline)]
    public void Run(double[] cells)
    {
        fixed (double* start = cells)
        {
            foreach (var method in methods)
            {
                method(start);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    public void Run(Frame frame)
    {
        foreach (var method in methods)
        {
            method(frame.Start);
        }
    }

    /// <summary>
    /// A sine is a long chain of steps that each wait for the last. In a loop of its own, those of several vectors
    /// overlap. Many would make more methods than are worth compiling.
    /// </summary>
    private static List<List<LaneStep>> Stages(IEnumerable<LaneStep> steps, LaneShape shape)
    {
        List<List<LaneStep>> stages =
        [
            [],
        ];
        foreach (var step in steps)
        {
            var isWave = step is LaneStep.Compute { Value.Op: Op.Sin or Op.Cos };
            if (isWave && shape != LaneShape.One && stages.Count < MostStages)
            {
                stages.AddRange([step], []);
            }
            else
            {
                stages[^1].Add(step);
            }
        }

        return stages;
    }

    /// <summary>The row in which each value is found that one method computes and a later one reads.</summary>
    private static Dictionary<Expr, int> Spills(
        List<LaneStep[]> chunks,
        IReadOnlyList<(int Row, Expr Value)> outputs,
        int firstSpareRow
    )
    {
        var written = outputs.Select(output => output.Row).ToHashSet();
        var spills = new Dictionary<Expr, int>();
        foreach (var chunk in chunks)
        {
            var own = chunk.OfType<LaneStep.Compute>().Select(step => step.Value).ToHashSet();
            var inherited = chunk
                .SelectMany(step => step.Inputs)
                .Where(node => !node.IsConstant && !own.Contains(node));
            foreach (var node in inherited)
            {
                // A row that no output overwrites can be read again where it is.
                var staysInPlace = node.Op == Op.Row && !written.Contains((int)node.Number);
                spills.TryAdd(node, staysInPlace ? (int)node.Number : firstSpareRow + spills.Count);
            }
        }

        return spills;
    }

    /// <summary>The steps in order. A row is always read before it is overwritten.</summary>
    private static IEnumerable<LaneStep> Schedule(IReadOnlyList<(int Row, Expr Value)> outputs)
    {
        var nodes = Expr.PostOrder(outputs.Select(output => output.Value));
        var unread = nodes.Where(node => node.Op == Op.Row).ToDictionary(node => (int)node.Number);
        var targets = outputs.ToLookup(output => output.Value, output => output.Row);
        foreach (var node in nodes)
        {
            var isDue = node.Op == Op.Row ? unread.Remove((int)node.Number) : !node.IsConstant;
            if (isDue)
            {
                yield return new LaneStep.Compute(node);
            }

            foreach (var row in targets[node])
            {
                if (unread.Remove(row, out var old))
                {
                    yield return new LaneStep.Compute(old);
                }

                yield return new LaneStep.Store(node, row);
            }
        }
    }
}
