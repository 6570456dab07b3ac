using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>The runs that a width needs if the variance is as low, and as high, as a pilot allows.</summary>
internal readonly record struct RunRange(long Fewest, long Most);

/// <summary>What a batch of runs says about a scheduler's value.</summary>
internal abstract class Evidence
{
    public static Evidence Gather(Sampler sampler, Scheduler scheduler, long runs, Seed seed, bool showsProgress)
    {
        if (sampler.Problem.Objective.Window.IsEndless)
        {
            return EndlessEvidence.Gather(sampler, [scheduler], runs, seed, showsProgress)[0];
        }

        if (sampler.Problem.Objective.IsProbability)
        {
            var progress = showsProgress ? sampler.Options.Progress : null;
            var tally = Tally.Simulate(sampler, scheduler, runs, seed, soFar =>
                progress?.Invoke(soFar.Runs, runs, soFar.Mean)
            );
            return new ProbabilityEvidence(tally);
        }

        var sample = Moments.Simulate(sampler, scheduler, runs, seed, showsProgress);
        var limits = new RewardLimits(sampler.Problem);
        return new RewardEvidence(sample, limits, FindReach);

        Interval FindReach() => limits.Reach(sample, Sighting.Of(sampler, scheduler, sample, seed));
    }

    /// <summary>The evidence of runs that were each worth 0 or 1.</summary>
    public static Evidence OfProbability(Moments sample, long successes) =>
        new ProbabilityEvidence(
            new Tally(sample.Runs, sample.Events, successes, sample.Scatter) { Rule = sample.Rule }
        );

    /// <summary>An estimate whose interval takes this risk, and claims that confidence.</summary>
    public abstract Estimate ToEstimate(double risk, double confidence);

    /// <summary>The runs that a width needs, with these as the pilot.</summary>
    public abstract RunRange RunsNeeded(double width, double risk);

    /// <summary>Whether it is plain that no number of runs would give a width.</summary>
    public virtual bool RulesOut(double width) => false;

    /// <summary>About the first number of runs that is enough; more than the limit if none is.</summary>
    protected static long FirstEnough(Func<long, bool> isEnough)
    {
        const int StepsPerGrowth = 20;
        var runs = 2L;
        while (runs <= Limits.Runs && !isEnough(runs))
        {
            runs += 1 + (runs / StepsPerGrowth);
        }

        return runs;
    }

    private sealed class ProbabilityEvidence(Tally tally) : Evidence
    {
        /// <summary>The chance that a pilot misleads about the probability, so that the batch is too small.</summary>
        private const double SizingRisk = 1e-6;

        public override Estimate ToEstimate(double risk, double confidence)
        {
            var interval = Intervals.ClopperPearson(tally.Sum, tally.Runs, risk);
            return new(tally.Mean, interval, confidence, tally.Runs, tally.Events, tally.Rule);
        }

        public override RunRange RunsNeeded(double width, double risk)
        {
            var possible = Intervals.ClopperPearson(tally.Sum, tally.Runs, SizingRisk);
            var leastVarying = Math.Min(possible.Lower, 1 - possible.Upper);
            var mostVarying = possible.Clamp(0.5);
            return new(Needed(leastVarying), Needed(mostVarying));

            long Needed(double probability) =>
                FirstEnough(runs => Intervals.ClopperPearson(probability * runs, runs, risk).Width <= width);
        }
    }
}
