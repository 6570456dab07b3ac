using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>One scheduler's runs, and their differences from the same runs under the first scheduler.</summary>
internal sealed class PairedSample(Sampler sampler, Scheduler scheduler, Seed seed)
{
    /// <summary>
    /// The share of the risk spent on how often two schedulers disagree. The rest is spent on which of them wins, which
    /// alone settles the sign.
    /// </summary>
    private const double RiskOfDisagreement = 0.2;

    private RewardLimits? limits;
    private Interval? reach;
    private Moments worths;
    private Moments differences;

    private Scheduler Scheduler => scheduler;

    private RewardLimits Limits => limits ??= new RewardLimits(sampler.Problem);

    /// <summary>Simulates runs 0 to runs - 1 of a seed under each scheduler.</summary>
    public static List<PairedSample> Simulate(Sampler sampler, List<Scheduler> schedulers, long runs, Seed seed)
    {
        var samples = schedulers.ConvertAll(scheduler => new PairedSample(sampler, scheduler, seed));
        var simulators = schedulers.ConvertAll(scheduler => sampler.Under(scheduler, runs));
        Blocks.Fold(seed, runs, Blocks.SizeFor(runs), sampler.Options, Summarise, Merge);
        return samples;

        double[] Summarise(Block block)
        {
            var outcomes = simulators.ConvertAll(simulate => simulate(block));
            return [.. outcomes.SelectMany(outcome => ToNumbers(block, outcome, outcomes[0]))];
        }

        void Merge(double[] summary)
        {
            foreach (var (sample, numbers) in samples.Zip(summary.Chunk(summary.Length / samples.Count)))
            {
                sample.Add(numbers);
            }

            sampler.Options.Progress?.Invoke(samples[0].worths.Runs, runs, samples[0].worths.Mean);
        }
    }

    /// <summary>The difference of two probabilities, from that of each pair of runs.</summary>
    public static Estimate OfProbabilities(Moments differences, double risk, double confidence)
    {
        var wins = RunsWorth(1, differences);
        var losses = RunsWorth(-1, differences);
        var interval = Disagreement(wins, losses, differences.Runs, risk);
        return new(
            (double)(wins - losses) / differences.Runs,
            interval,
            confidence,
            differences.Runs,
            differences.Events
        );
    }

    /// <summary>The number of runs with a worth that none can pass.</summary>
    public static long RunsWorth(double worth, Moments sample)
    {
        var extreme = worth > 0 ? sample.Greatest : sample.Least;
        return extreme.Value == worth ? extreme.Count : 0;
    }

    public Estimate Value(double confidence)
    {
        var evidence = sampler.Problem.Objective.IsProbability
            ? Evidence.OfProbability(worths, successes: RunsWorth(1, worths))
            : new RewardEvidence(worths, Limits, Reach);
        return evidence.ToEstimate(1 - confidence, confidence);
    }

    public Estimate DifferenceFrom(PairedSample first, double confidence)
    {
        var risk = 1 - confidence;
        var hasChoice = sampler.Problem.System.Choices.Any(choice => choice.Count > 1);
        if (!hasChoice || Scheduler == first.Scheduler)
        {
            return Found(0, new Interval(0, 0));
        }

        if (sampler.Problem.Objective.IsProbability)
        {
            return OfProbabilities(differences, risk, confidence);
        }

        var evidence = new RewardEvidence(differences, Limits.OfDifference(), () => Reach().Less(first.Reach()));
        return evidence.ToEstimate(risk, confidence);

        Estimate Found(double value, Interval interval) =>
            new(value, interval, confidence, differences.Runs, differences.Events);
    }

    /// <summary>
    /// A difference of probabilities is the chance of disagreeing times the mean lead where they do. Given the number
    /// of disagreements, the wins are binomial, so both factors have exact intervals and their risks add up.
    /// </summary>
    private static Interval Disagreement(long wins, long losses, long runs, double risk)
    {
        var often = Intervals.ClopperPearson(wins + losses, runs, risk * RiskOfDisagreement);
        var won = Intervals.ClopperPearson(wins, wins + losses, risk * (1 - RiskOfDisagreement));
        var leastLead = (2 * won.Lower) - 1;
        var greatestLead = (2 * won.Upper) - 1;
        return new(
            Math.Min(often.Lower * leastLead, often.Upper * leastLead),
            Math.Max(often.Lower * greatestLead, often.Upper * greatestLead)
        );
    }

    private static double[] ToNumbers(Block block, BlockOutcome own, BlockOutcome first)
    {
        double[] gaps = [.. own.Values.Zip(first.Values, (worth, other) => worth - other)];
        var worths = Moments.Of(own.Values, block.First, own.Events);
        return
        [
            .. worths.ToNumbers(),
            .. Moments.Of(gaps, block.First, own.Events).ToNumbers(),
            .. own.Rule.ToNumbers(),
        ];
    }

    private void Add(double[] numbers)
    {
        var rule = RuleCount.AtEndOf(numbers);
        var each = (numbers.Length - rule.ToNumbers().Length) / 2;
        worths = (worths + Moments.FromNumbers(numbers[..each])) with { Rule = worths.Rule + rule };
        differences += Moments.FromNumbers(numbers[each..]);
    }

    private Interval Reach() => reach ??= Limits.Reach(worths, Sighting.Of(sampler, scheduler, worths, seed));
}
