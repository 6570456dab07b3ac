namespace Ctmdp;

/// <summary>
/// The kernels of a scheduler: one or more grids, each with a kernel for every combination of its axes' centres.
/// Kernels are numbered grid by grid, with the last axis running fastest. A grid without axes is the constant 1.
/// </summary>
public sealed record Basis
{
    /// <summary>A basis from its grids, each a list of axes.</summary>
    public Basis(IEnumerable<IEnumerable<Axis>> grids)
    {
        Grids = [.. grids.Select(grid => grid.ToValueList())];
        var size = Grids.Sum(SizeOf);
        Require.That(size >= 1, "A basis needs at least one grid.");
        CheckWeights(size);
        Size = (int)size;
        var firstKernels = new int[Grids.Count];
        for (var grid = 1; grid < Grids.Count; grid++)
        {
            firstKernels[grid] = firstKernels[grid - 1] + (int)SizeOf(Grids[grid - 1]);
        }

        FirstKernels = [.. firstKernels];
    }

    /// <summary>The grids, each a list of axes.</summary>
    public ValueList<ValueList<Axis>> Grids { get; }

    /// <summary>The number of kernels.</summary>
    public int Size { get; }

    /// <summary>The number of each grid's first kernel.</summary>
    internal ValueList<int> FirstKernels { get; }

    internal bool HasLinearAxis => Grids.Any(grid => grid.Any(axis => axis.IsLinear));

    internal IEnumerable<string> Variables =>
        Grids.SelectMany(grid => grid).Select(axis => axis.Variable).OfType<string>().Distinct();

    /// <summary>One full grid, as in the paper.</summary>
    public static Basis Grid(params IEnumerable<Axis> axes) => new([axes]);

    /// <inheritdoc/>
    public override string ToString()
    {
        if (Grids.Count > 1)
        {
            return Invariant($"{Size} kernels in {Grids.Count} grids");
        }

        var axes = Grids[0].Select(axis => Invariant($"{axis.Centres.Count} ({axis.Variable ?? "time"})"));
        return Invariant($"{Size} kernels in a grid of {string.Join(" x ", axes)}");
    }

    internal static double SizeOf(ValueList<Axis> grid) =>
        grid.Aggregate(1.0, (product, axis) => product * axis.Centres.Count);

    internal static void CheckWeights(double count) =>
        Require.That(
            count <= Limits.KernelWeights,
            Invariant($"The scheduler would need {count:G6} kernel weights, ")
                + Invariant($"but the limit is {Limits.KernelWeights:N0}. Use fewer kernels, or grids with fewer axes.")
        );

    /// <summary>The value of every kernel, straight from the definition.</summary>
    internal double[] Kernels(Func<string, double> valueOf, double time)
    {
        var kernels = new double[Size];
        foreach (var (kernel, value) in Terms(valueOf, time).All)
        {
            kernels[kernel] = value;
        }

        return kernels;
    }

    /// <summary>The same without the kernels that their axes' kind makes 0, and without their cost.</summary>
    internal KernelTerms Terms(Func<string, double> valueOf, double time)
    {
        var terms = new KernelTerms(Axis.MostLocalFactors * Grids.Count);
        for (var grid = 0; grid < Grids.Count; grid++)
        {
            terms.BeginGrid();
            foreach (var axis in Grids[grid].Span)
            {
                terms.Extend(axis, axis.Variable is null ? time : valueOf(axis.Variable));
            }

            terms.EndGrid(FirstKernels[grid]);
        }

        return terms;
    }
}
