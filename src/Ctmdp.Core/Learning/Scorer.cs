using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>
/// Finds kernels and scores for one thread. Its weights lie kernel by kernel, so that the few kernels that are not 0 in
/// a state score all options at once.
/// </summary>
internal sealed class Scorer
{
    /// <summary>The distinct axes, each with the index of its observation. Time comes after those.</summary>
    private readonly (Axis Axis, int Input)[] axes;

    private readonly Grid[] grids;

    public Scorer(ControlledSystem system, Basis basis)
    {
        var names = system.ObservationNames;
        var distinct = basis.Grids.SelectMany(grid => grid).Distinct().ToList();
        axes = [.. distinct.Select(axis => (axis, InputOf(axis)))];
        grids = [.. basis.Grids.Zip(basis.FirstKernels, (grid, first) => new Grid([.. grid.Select(PlaceOf)], first))];

        int InputOf(Axis axis) => axis.Variable is { } name ? Require.Known(name, names, "variable") : names.Count;

        (int, int) PlaceOf(Axis axis) => (distinct.IndexOf(axis), axis.Centres.Count);
    }

    /// <summary>A scheduler's weights, kernel by kernel.</summary>
    public static double[] WeightsOf(KernelScheduler scheduler, ControlledSystem system) =>
        Transposed(scheduler.Flatten(system.Options), system.Options.Count);

    public static KernelScheduler SchedulerOf(ControlledSystem system, Basis basis, ReadOnlySpan<double> weights) =>
        KernelScheduler.For(system, basis, Transposed(weights, basis.Size));

    /// <summary>Gives each option the sum of the kernels times its weights.</summary>
    public static void Score(ReadOnlySpan<KernelTerms.Term> terms, double[] weights, Span<double> scores)
    {
        scores.Clear();
        foreach (var (kernel, value) in terms)
        {
            Vectors.AddScaled(scores, value, weights.AsSpan(kernel * scores.Length, scores.Length));
        }
    }

    /// <summary>The reverse of scoring: adds each kernel times each option's amount to that weight.</summary>
    public static void Spread(
        ReadOnlySpan<KernelTerms.Term> terms,
        double factor,
        ReadOnlySpan<double> amounts,
        double[] weights
    )
    {
        foreach (var (kernel, value) in terms)
        {
            Vectors.AddScaled(weights.AsSpan(kernel * amounts.Length, amounts.Length), factor * value, amounts);
        }
    }

    /// <summary>Turns one choice's scores into probabilities, and returns the chance that two draws differ.</summary>
    public static double ToOdds(Span<double> scores, ReadOnlySpan<bool> enabled, Floor floor)
    {
        var highest = double.MinValue;
        for (var option = 0; option < scores.Length; option++)
        {
            highest = enabled[option] && scores[option] > highest ? scores[option] : highest;
        }

        for (var option = 0; option < scores.Length; option++)
        {
            scores[option] = enabled[option] ? floor.OddsAt(scores[option] - highest) : 0;
        }

        var total = WeightedChoice.Total(scores);
        if (total == 0)
        {
            return 0;
        }

        foreach (ref var odds in scores)
        {
            odds /= total;
        }

        return 1 - Vectors.Dot(scores, scores);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindKernels(ReadOnlySpan<double> inputs, KernelTerms terms)
    {
        Span<int> centres = stackalloc int[axes.Length];
        for (var index = 0; index < axes.Length; index++)
        {
            centres[index] = axes[index].Axis.LoneKernelAt(inputs[axes[index].Input]);
        }

        terms.Clear();
        foreach (var grid in grids)
        {
            var kernel = LoneKernelOf(grid, centres);
            if (kernel >= 0)
            {
                terms.AddWhole(grid.FirstKernel + kernel);
                continue;
            }

            terms.BeginGrid();
            foreach (var (index, _) in grid.Axes)
            {
                terms.Extend(axes[index].Axis, inputs[axes[index].Input]);
            }

            terms.EndGrid(grid.FirstKernel);
        }
    }

    /// <summary>The one kernel of a grid that is not 0, if each of its axes has one, and else -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LoneKernelOf(Grid grid, ReadOnlySpan<int> centres)
    {
        var kernel = 0;
        foreach (var (index, size) in grid.Axes)
        {
            if (centres[index] < 0)
            {
                return -1;
            }

            kernel = (kernel * size) + centres[index];
        }

        return kernel;
    }

    private static double[] Transposed(ReadOnlySpan<double> matrix, int rows)
    {
        var columns = matrix.Length / rows;
        var result = new double[matrix.Length];
        for (var index = 0; index < matrix.Length; index++)
        {
            result[(index % columns * rows) + (index / columns)] = matrix[index];
        }

        return result;
    }

    private readonly record struct Grid((int Index, int Size)[] Axes, int FirstKernel);
}
