using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// A kernel scheduler's scores in many states at many times. The sums over each state's kernels are made once, which
/// leaves a weight for each kernel in time.
/// </summary>
internal sealed class KernelScores
{
    /// <summary>The most such weights to keep, at 8 bytes each.</summary>
    private const double MostWeights = 2e8;

    private readonly KernelScheduler scheduler;
    private readonly ControlledSystem system;
    private readonly List<Axis> timeAxes;
    private readonly Dictionary<string, Formula> observations;
    private readonly double[] weights;

    /// <summary>The kernel 1, and then the factors of each axis of time.</summary>
    private readonly double[] factors;

    private KernelScores(KernelScheduler scheduler, ControlledSystem system)
    {
        this.scheduler = scheduler;
        this.system = system;
        timeAxes = [.. scheduler.Basis.Grids.SelectMany(grid => grid).Where(axis => axis.Variable is null).Distinct()];
        var evaluator = new Evaluator(system);
        observations = system.Observations.ToDictionary(each => each.Name, each => evaluator.Compile(each.Value));
        weights = scheduler.Flatten(system.Options);
        factors = new double[1 + timeAxes.Sum(axis => axis.Centres.Count)];
    }

    /// <summary>Null where the sums cannot be made beforehand, or would be too many.</summary>
    public static KernelScores? For(Scheduler scheduler, ControlledSystem system, int states)
    {
        if (scheduler is not KernelScheduler kernels || system.Observations.Any(each => each.Value.ReadsTime))
        {
            return null;
        }

        var scores = new KernelScores(kernels, system);
        var separates = kernels.Basis.Grids.All(grid => grid.Count(axis => axis.Variable is null) <= 1);
        return separates && (double)states * system.Options.Count * scores.factors.Length <= MostWeights
            ? scores
            : null;
    }

    /// <summary>For each option, the weight of each kernel in time.</summary>
    public double[] SumsIn(double[] state)
    {
        var sums = new double[system.Options.Count * factors.Length];
        var terms = new KernelTerms();
        foreach (var (grid, firstKernel) in scheduler.Basis.Grids.Zip(scheduler.Basis.FirstKernels))
        {
            ListStateParts(grid, state, terms);
            var time = TimePartOf(grid);
            for (var option = 0; option < system.Options.Count; option++)
            {
                var own = weights.AsSpan((option * scheduler.Basis.Size) + firstKernel);
                foreach (var (kernel, ofState) in terms.All)
                {
                    sums[(option * factors.Length) + time.FactorOf(kernel)] += own[kernel] * ofState;
                }
            }
        }

        return sums;
    }

    public void MoveTo(double time)
    {
        double[] all = [1, .. timeAxes.SelectMany(axis => axis.Factors(time))];
        all.CopyTo(factors, 0);
    }

    /// <summary>Gives a choice's allowed options weights in proportion to their probabilities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(double[] sums, int firstOption, ReadOnlySpan<bool> allowed, Span<double> odds)
    {
        var highest = double.MinValue;
        for (var option = 0; option < odds.Length; option++)
        {
            var own = sums.AsSpan((firstOption + option) * factors.Length, factors.Length);
            odds[option] = allowed[option] ? Vectors.Dot(own, factors) : double.NegativeInfinity;
            highest = double.MaxNative(highest, odds[option]);
        }

        foreach (ref var score in odds)
        {
            score = score == highest ? 1 : Math.Exp(score - highest);
        }
    }

    /// <summary>Lists a grid's kernels with 1 in place of their factors in time.</summary>
    private void ListStateParts(ValueList<Axis> grid, double[] state, KernelTerms terms)
    {
        terms.Clear();
        terms.BeginGrid();
        foreach (var axis in grid)
        {
            if (axis.Variable is null)
            {
                terms.Extend(axis, first: 0, [.. axis.Centres.Select(_ => 1.0)]);
            }
            else
            {
                terms.Extend(axis, observations[axis.Variable](state));
            }
        }
    }

    private TimePart TimePartOf(ValueList<Axis> grid)
    {
        if (grid.FirstOrDefault(axis => axis.Variable is null) is not { } time)
        {
            return new TimePart(FirstFactor: 0, Count: 1, Stride: 1);
        }

        var firstFactor = 1 + timeAxes.TakeWhile(other => other != time).Sum(other => other.Centres.Count);
        var stride = Basis.SizeOf([.. grid.Skip(grid.IndexOf(time) + 1)]);
        return new TimePart(firstFactor, time.Centres.Count, (int)stride);
    }

    /// <summary>Where a grid's factors in time are, and how many of its kernels in a row share one.</summary>
    private readonly record struct TimePart(int FirstFactor, int Count, int Stride)
    {
        public int FactorOf(int kernel) => FirstFactor + (kernel / Stride % Count);
    }
}
