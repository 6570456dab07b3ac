using Ctmdp.Engine;

namespace Ctmdp.Endless;

/// <summary>
/// How a candidate did on some runs, turned so that higher is better. Another beats it only beyond its noise.
/// </summary>
/// <param name="Low">The least that it may be worth.</param>
/// <param name="High">The most that it may be worth.</param>
/// <param name="Events">What the trial cost.</param>
internal readonly record struct Trial(double Low, double High, long Events)
{
    /// <summary>The first candidate is usually best, but a wrong choice between two this close costs little.</summary>
    private const double Confidence = 0.5;

    /// <summary>
    /// The standard errors on each side for an average. Its runs are common, which takes out more noise.
    /// </summary>
    private const double Errors = 0.25;

    /// <summary>A run of an average may take this many times the events that were expected.</summary>
    private const long Patience = 100;

    /// <summary>Tries a candidate on about so many events.</summary>
    public static Trial Of(Sampler sampler, Scheduler candidate, EndlessMemory memory, long events, Seed seed)
    {
        var problem = sampler.Problem;
        var options = sampler.Options with { Progress = null };
        if (problem.Objective.Kind == ObjectiveKind.Average)
        {
            return OverLongRuns(problem, candidate, memory.Pace, events, seed, options);
        }

        var runs = RunsIn(events, problem.Objective, memory);
        var longest = EndlessRun.AwaitsVerdict(problem.Objective) ? events / Frame.Lanes : long.MaxValue;
        var brief = options with { MaxEvents = Math.Min(options.MaxEvents, longest) };
        var found = Estimator.ByRuns(problem, candidate, runs, seed, Confidence, brief);
        return problem.Sign > 0
            ? new(found.Lower, found.Upper, found.Events)
            : new(-found.Upper, -found.Lower, found.Events);
    }

    /// <summary>The runs that have about so many events, for an objective whose runs end.</summary>
    public static long RunsIn(long events, Objective objective, EndlessMemory memory)
    {
        var endsPerEvent = memory.EndingShare + (objective.Discount / memory.Pace / EndlessRun.DiscountSpans);
        return Math.Max(Frame.Lanes, (long)(events * Math.Min(1, endsPerEvent)));
    }

    public bool Beats(Trial other) => Low > other.High;

    /// <summary>
    /// A total over a long time stands for the average, since it has a value even if paths have not settled.
    /// </summary>
    private static Trial OverLongRuns(
        Problem problem,
        Scheduler candidate,
        double pace,
        long events,
        Seed seed,
        RunOptions options
    )
    {
        const int Runs = 2 * Frame.Lanes;
        var total = Objective.Cumulative(problem.Objective.Reward!, events / (Runs * pace));
        var patient = options with { MaxEvents = Math.Max(options.MaxEvents, Patience * events / Runs) };
        var sampler = new Sampler(new Problem(problem.System, total, problem.Direction), patient);
        if (UnlessRunaway(sampler, candidate, Runs, seed) is not { } tally)
        {
            return new(double.NegativeInfinity, double.NegativeInfinity, 0);
        }

        var margin = Errors * tally.StandardError;
        return new((problem.Sign * tally.Mean) - margin, (problem.Sign * tally.Mean) + margin, tally.Events);
    }

    /// <summary>
    /// The runs' tally, or null if one ran away. Its block then has an empty summary, since ranks cannot go on after an
    /// error.
    /// </summary>
    private static Tally? UnlessRunaway(Sampler sampler, Scheduler candidate, long runs, Seed seed)
    {
        var simulate = sampler.Under(candidate, runs);
        Tally? total = default(Tally);
        Blocks.Fold(seed, runs, Blocks.SizeFor(runs), sampler.Options, Summarise, Merge);
        return total;

        double[] Summarise(Block block)
        {
            try
            {
                return Tally.Of(simulate(block)).ToNumbers();
            }
            catch (RunawayException)
            {
                return default(Tally).ToNumbers();
            }
        }

        void Merge(double[] summary)
        {
            var own = Tally.FromNumbers(summary);
            total = own.Runs == 0 ? null : total + own;
        }
    }
}
