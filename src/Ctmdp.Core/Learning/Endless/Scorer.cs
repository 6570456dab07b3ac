using Ctmdp.Engine;

namespace Ctmdp.Endless;

/// <summary>
/// Finds kernels and scores for one thread. Its weights lie kernel by kernel, so that the few kernels that are not 0 in
/// a state score all options at once.
/// </summary>
internal sealed class Scorer
{
    /// <summary>
    /// While learning, no option's odds fall further than 1 in 1,100 below the best, so it can recover.
    /// </summary>
    private const double WidestGap = 7;

    private static readonly double LeastOdds = LaneMath<Portable>.ExpOf(-WidestGap);

    private readonly Basis basis;

    /// <summary>For each axis of each grid, the index of its observation.</summary>
    private readonly int[][] inputs;

    public Scorer(ControlledSystem system, Basis basis)
    {
        var names = system.ObservationNames;
        this.basis = basis;
        inputs = [.. basis.Grids.Select(grid => grid.Select(InputOf).ToArray())];

        int InputOf(Axis axis)
        {
            Require.That(
                axis.Variable is not null,
                "Without a deadline, the kernels cannot have an axis for the time."
            );
            return Require.Known(axis.Variable!, names, "variable");
        }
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
    public static double ToOdds(Span<double> scores, ReadOnlySpan<bool> enabled)
    {
        var highest = double.MinValue;
        for (var option = 0; option < scores.Length; option++)
        {
            highest = enabled[option] && scores[option] > highest ? scores[option] : highest;
        }

        for (var option = 0; option < scores.Length; option++)
        {
            scores[option] = enabled[option] ? OddsAt(scores[option] - highest) : 0;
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

    /// <summary>Whether an option's probability is held up by the floor.</summary>
    public static bool IsAtFloor(ReadOnlySpan<double> odds, int option)
    {
        const double Rounding = 1 + 1e-9;
        var highest = 0.0;
        foreach (var own in odds)
        {
            highest = own > highest ? own : highest;
        }

        return odds[option] <= Rounding * LeastOdds * highest;
    }

    public void FindKernels(ReadOnlySpan<double> observed, KernelTerms terms)
    {
        terms.Clear();
        for (var grid = 0; grid < inputs.Length; grid++)
        {
            var axes = basis.Grids[grid].Span;
            terms.BeginGrid();
            for (var axis = 0; axis < axes.Length; axis++)
            {
                terms.Extend(axes[axis], observed[inputs[grid][axis]]);
            }

            terms.EndGrid(basis.FirstKernels[grid]);
        }
    }

    private static double OddsAt(double gap) =>
        gap switch
        {
            0 => 1,
            < -WidestGap => LeastOdds,
            _ => LaneMath<Portable>.ExpOf(gap),
        };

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
}
