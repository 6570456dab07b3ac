using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>What simulation says about a scheduler's value where there is no deadline.</summary>
internal abstract class EndlessEvidence(Problem problem, Scheduler scheduler) : Evidence
{
    protected Problem Problem => problem;

    protected Scheduler Scheduler => scheduler;

    /// <summary>The evidence about each scheduler, from common runs.</summary>
    public static IReadOnlyList<EndlessEvidence> Gather(
        Sampler sampler,
        List<Scheduler> schedulers,
        long runs,
        Seed seed,
        bool showsProgress
    )
    {
        var progress = showsProgress ? sampler.Options.Progress : null;
        if (sampler.Problem.Objective.Kind != ObjectiveKind.Average)
        {
            return OpenBatch.Simulate(sampler, schedulers, runs, seed, progress);
        }

        return [.. schedulers.Select((own, index) => new AverageSearch(sampler, own, runs, seed, PartOf(index)).Run())];

        Action<long, double> PartOf(int index) =>
            (done, value) => progress?.Invoke(((index * runs) + Math.Min(done, runs)) / schedulers.Count, runs, value);
    }

    /// <summary>The value, and the difference from that of the first scheduler in the same gathering.</summary>
    public Compared Against(EndlessEvidence first, string name, double confidence)
    {
        var risk = 1 - confidence;
        var estimate = ToEstimate(risk, confidence);
        var hasChoice = problem.System.Choices.Any(choice => choice.Count > 1);
        if (!double.IsFinite(estimate.Value - first.ToEstimate(risk, confidence).Value))
        {
            return new(name, estimate, Found(double.NaN, Interval.Everything));
        }

        if (!hasChoice || scheduler == first.Scheduler)
        {
            return new(name, estimate, Found(0, new Interval(0, 0)));
        }

        return new(name, estimate, PairedWith(first, risk, confidence) ?? Unpaired());

        // Each of the two intervals takes half the risk.
        Estimate Unpaired()
        {
            var own = ToEstimate(risk / 2, confidence);
            var other = first.ToEstimate(risk / 2, confidence);
            var interval = new Interval(own.Lower, own.Upper).Less(new(other.Lower, other.Upper));
            var assumption = own.IsApproximate || other.IsApproximate ? "It assumes what the two values do." : null;
            return Found(own.Value - other.Value, interval with { Assumption = assumption });
        }

        Estimate Found(double value, Interval interval) =>
            new(value, interval, confidence, estimate.Runs, estimate.Events);
    }

    /// <summary>The difference from another finite value, run by run; null if the runs cannot be paired.</summary>
    protected abstract Estimate? PairedWith(EndlessEvidence first, double risk, double confidence);
}
