using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>A second look, at a bounded cost, at a probability whose rarer verdict plain runs hardly saw.</summary>
internal sealed class Sharpening(Problem problem, Scheduler scheduler, Estimate plain, Seed seed)
{
    private const double Relative = 0.2;

    /// <summary>So many sightings give a probability to about ±40%.</summary>
    private const double FewestSightings = 25;

    /// <summary>Some seconds' work on a small model.</summary>
    private const double Steps = 3e7;

    /// <summary>In a model with more transitions than this, a step is taken to cost more in proportion.</summary>
    private const double FewTransitions = 16;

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
        if (rarer is null || problem.System is BlackBox { CanFork: false })
        {
            return plain;
        }

        var transitions = (problem.System as Model)?.Transitions.Count ?? 0;
        var aim = new Aim(Relative, plain.Confidence)
        {
            Budget = Steps / Math.Max(1, transitions / FewTransitions),
            ShareOfRisk = ShareOfRisk,
        };
        var sampler = new Sampler(Problem.Maximise(problem.System, rarer), options);
        var found = new RelativeSearch(sampler, scheduler, aim, seed.For(SeedUse.Sharpening)).Run();
        var isSharper = found.Value > 0 && found.Upper - found.Lower < plain.Upper - plain.Lower;
        if (!isSharper)
        {
            return plain;
        }

        return IsFailureRare ? OneLess(found) : found;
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
