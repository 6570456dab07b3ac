using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>A second look, at a bounded cost, at a probability whose rarer verdict plain runs hardly saw.</summary>
internal sealed class Sharpening(Problem problem, Scheduler scheduler, Estimate plain, Seed seed)
{
    private const double Relative = 0.2;

    /// <summary>So many sightings give a probability to about ±40%.</summary>
    private const double FewestSightings = 25;

    /// <summary>Some seconds' work, in steps of a small model under a simple scheduler.</summary>
    private const double SimpleSteps = 6e7;

    /// <summary>So many transitions take about as long as a simple step.</summary>
    private const double TransitionsPerStep = 16;

    /// <summary>So do so many weights of a kernel scheduler.</summary>
    private const double WeightsPerStep = 40;

    /// <summary>
    /// Where the plain interval is kept, it has used up the risk on one of its sides. That leaves half for this one.
    /// </summary>
    private const double ShareOfRisk = 0.5;

    private bool IsFailureRare => plain.Value > 0.5;

    public static bool IsCalledFor(Problem problem, Estimate estimate)
    {
        var sightings = Math.Round(Math.Min(estimate.Value, 1 - estimate.Value) * estimate.Runs);
        return problem.Objective.IsProbability
            && estimate is { Method: EstimationMethod.Plain, Undecided: 0 }
            && sightings < FewestSightings;
    }

    public Estimate Run(RunOptions options)
    {
        var rarer = IsFailureRare ? problem.Objective.Opposite() : problem.Objective;
        if (rarer is null || !problem.System.CanFork)
        {
            return plain;
        }

        var aim = new Aim(Relative, plain.Confidence)
        {
            Budget = SimpleSteps / CostOfStep(),
            ShareOfRisk = ShareOfRisk,
        };
        var sampler = new Sampler(Problem.Maximise(problem.System, rarer), options);
        var found = new RelativeSearch(sampler, scheduler, aim, seed.For(SeedUse.Sharpening)).Run();
        var isSharper = found.Value > 0 && found.Upper - found.Lower < plain.Upper - plain.Lower;
        if (!isSharper || found.IsInDoubt)
        {
            return plain;
        }

        return IsFailureRare ? OneLess(found) : found;
    }

    /// <summary>In simple steps. It is counted and not timed, so that the seed fixes the result.</summary>
    private double CostOfStep()
    {
        var transitions = (problem.System as Model)?.Transitions.Count ?? 0;
        var weights = (scheduler as KernelScheduler)?.Weights.Sum(vector => vector.Count) ?? 0;
        return 1 + (transitions / TransitionsPerStep) + (weights / WeightsPerStep);
    }

    /// <summary>The ends are rounded outwards, since a double next to 1 cannot hold a tiny difference.</summary>
    private static Estimate OneLess(Estimate failure) =>
        failure with
        {
            Value = 1 - failure.Value,
            Lower = Math.Max(0, Math.BitDecrement(1 - failure.Upper)),
            Upper = Math.Min(1, Math.BitIncrement(1 - failure.Lower)),
            Warning = failure.Warning is null ? null : $"For the chance of failure: {failure.Warning}",
        };
}
