using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>One scheduler of a comparison.</summary>
/// <param name="Name">The name that it was given.</param>
/// <param name="Estimate">Its value, as <see cref="Estimator"/> finds it from the same runs.</param>
/// <param name="Difference">
/// Its value less that of the first scheduler. In the assumption, a run is worth its difference between the two. It is
/// NaN if either has no finite value.
/// </param>
public sealed record Compared(string Name, Estimate Estimate, Estimate Difference)
{
    /// <inheritdoc/>
    public override string ToString() => $"{Name}: {Estimate}; difference {Difference}";
}

/// <summary>
/// Schedulers on common runs: run i has the same random numbers under each, so much of the luck in a difference
/// cancels.
/// </summary>
public static class Comparison
{
    /// <summary>
    /// Each scheduler's value, and its difference from the first. The confidence is that of each interval alone.
    /// </summary>
    public static ValueList<Compared> ByRuns(
        Problem problem,
        IEnumerable<(string Name, Scheduler Scheduler)> schedulers,
        long runs,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        var entrants = schedulers.ToList();
        Require.That(entrants.Count > 0, "There is no scheduler to compare.");
        Require.InRange(runs, 1, Limits.Runs);
        Require.Confidence(confidence);
        var sampler = new Sampler(problem, options ?? new());
        var compared = entrants.ConvertAll(each => each.Scheduler);
        if (problem.Objective.Window.IsEndless)
        {
            var found = EndlessEvidence.Gather(sampler, compared, runs, seed, showsProgress: true);
            return [.. entrants.Zip(found, (entrant, own) => own.Against(found[0], entrant.Name, confidence))];
        }

        var samples = PairedSample.Simulate(sampler, compared, runs, seed);
        return [.. entrants.Zip(samples, Describe)];

        Compared Describe((string Name, Scheduler) entrant, PairedSample sample) =>
            new(entrant.Name, sample.Value(confidence), sample.DifferenceFrom(samples[0], confidence));
    }
}
