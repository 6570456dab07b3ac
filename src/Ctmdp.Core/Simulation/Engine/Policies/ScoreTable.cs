using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// A kernel scheduler summed over the state's axes beforehand, for every state that they tell apart. A score is then a
/// constant plus one term for each kernel in time.
/// </summary>
internal sealed unsafe class ScoreTable : IScoreTable
{
    private const int Lanes = Frame.Lanes;

    /// <summary>More numbers than this would not stay in the cache.</summary>
    private const int MostNumbers = 1 << 18;

    /// <summary>The kernels that vectors sum in the time of one term from the table.</summary>
    private const int KernelsPerTerm = 16;

    /// <summary>The numbers whose filling in one run can be expected to repay.</summary>
    private const int NumbersPerRun = 20;

    private readonly StateCells cells;

    /// <summary>The numbers in one score: the constant, and one for each kernel in time.</summary>
    private readonly int terms;

    /// <summary>The options after the first, whose own score is 0.</summary>
    private readonly int others;

    private double[] numbers = [];

    private ScoreTable(KernelScheduler scheduler, KernelPlan plan, Axis time)
    {
        var axes = scheduler.Basis.Grids.SelectMany(grid => grid).ToLookup(axis => axis.Variable);
        cells = new([.. plan.Layout.Inputs.Select((name, index) => StateCells.Dimension.Over(axes[name], index))]);
        TimeLayout = new KernelLayout(Basis.Grid(time));
        terms = 1 + time.Centres.Count;
        others = scheduler.Weights.Count - 1;
    }

    public KernelLayout TimeLayout { get; }

    /// <summary>
    /// The table, if there can be one and it pays for so many runs. The choice never depends on the processor.
    /// </summary>
    public static ScoreTable? IfFaster<T>(KernelScheduler scheduler, KernelPlan plan, long runs)
        where T : unmanaged, ILanes<T>
    {
        // Scores go on changing past the last centre of a linear axis, so no table holds them all.
        if (scheduler.Basis.HasLinearAxis)
        {
            return null;
        }

        var timeAxes = scheduler.Basis.Grids.SelectMany(grid => grid).Where(axis => axis.Variable is null).Distinct();
        if (!plan.HasWholeInputs || plan.Layout.Products.Length > 0 || timeAxes.ToList() is not [var time])
        {
            return null;
        }

        var table = new ScoreTable(scheduler, plan, time);
        var size = table.cells.Count * table.terms * table.others;
        var affordable = Math.Min(MostNumbers, (double)NumbersPerRun * runs);
        if (plan.Layout.Size < KernelsPerTerm * table.terms || size > affordable)
        {
            return null;
        }

        table.numbers = new double[(int)size];
        table.Fill<T>(plan);
        return table;
    }

    [MethodImpl(Jit.Hot)]
    public void Score<T>(Points points, KernelLanes<T> time, ReadOnlySpan<int> options, double* scores)
        where T : unmanaged, ILanes<T>
    {
        var room = stackalloc double[Frame.RoomForRow];
        var places = (long*)Frame.Aligned(room);
        var factors = time.Row(TimeLayout.Axes[0].FirstRow);
        cells.Locate<T>(points, terms * others, places);
        fixed (double* table = numbers)
        {
            foreach (var option in options)
            {
                Sum(table + ((option - 1) * terms), places, factors, terms, scores + (option * Lanes), points.Lanes);
            }
        }
    }

    // Four lanes at a time, so that no sum waits for the one before.
    [MethodImpl(Jit.Hot)]
    private static void Sum(double* table, long* places, double* factors, nint terms, double* scores, nint lanes)
    {
        for (nint lane = 0; lane < lanes; lane += 4)
        {
            var p = table + places[lane];
            var q = table + places[lane + 1];
            var r = table + places[lane + 2];
            var s = table + places[lane + 3];
            var f = factors + lane;
            var a = *p;
            var b = *q;
            var c = *r;
            var d = *s;
            for (nint j = 1; j < terms; j++, f += Lanes)
            {
                a += p[j] * f[0];
                b += q[j] * f[1];
                c += r[j] * f[2];
                d += s[j] * f[3];
            }

            scores[lane] = a;
            scores[lane + 1] = b;
            scores[lane + 2] = c;
            scores[lane + 3] = d;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Fill<T>(KernelPlan plan)
        where T : unmanaged, ILanes<T>
    {
        using var kernels = new KernelLanes<T>(plan.Layout);
        using var points = new Frame(cells.Dimensions.Length + 1);
        int[] inputs = [.. Enumerable.Range(0, points.RowCount)];
        var timeRows = kernels.Row(plan.Layout.Axes.Single(axis => axis.Input == cells.Dimensions.Length).FirstRow);
        var states = (int)cells.Count;
        for (var first = 0; first < states; first += Lanes)
        {
            Place(points, first);
            kernels.MoveTo(points.Start, inputs);
            for (var term = 0; term < terms; term++)
            {
                // The constant is the sum with no kernel in time, and each term is what one of them adds.
                var time = new Span<double>(timeRows, (terms - 1) * Lanes);
                time.Clear();
                if (term > 0)
                {
                    time.Slice((term - 1) * Lanes, Lanes).Fill(1);
                }

                FillTerm(kernels, plan, term, first, Math.Min(Lanes, states - first));
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Place(Frame points, int first)
    {
        for (var lane = 0; lane < Lanes; lane++)
        {
            var rest = first + lane;
            for (var index = cells.Dimensions.Length - 1; index >= 0; index--)
            {
                rest = Math.DivRem(rest, (int)cells.Dimensions[index].Count, out var place);
                points[index][lane] = cells.Dimensions[index].Least + place;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FillTerm<T>(KernelLanes<T> kernels, KernelPlan plan, int term, int first, int count)
        where T : unmanaged, ILanes<T>
    {
        var sums = stackalloc double[Lanes];
        for (var other = 0; other < others; other++)
        {
            new Span<double>(sums, Lanes).Clear();
            fixed (double* weights = &plan.Differences[(other + 1) * plan.Layout.Size])
            {
                kernels.AddSum(weights, sums);
            }

            var at = ((first * others) + other) * terms;
            for (var lane = 0; lane < count; lane++, at += others * terms)
            {
                numbers[at + term] = term == 0 ? sums[lane] : sums[lane] - numbers[at];
            }
        }
    }
}
