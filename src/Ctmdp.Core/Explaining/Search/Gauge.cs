using Ctmdp.Engine;

namespace Ctmdp.Explaining;

/// <summary>Some runs under one scheduler.</summary>
/// <param name="Tally">What they come to.</param>
/// <param name="Worths">Each run's worth.</param>
internal sealed record Reading(Tally Tally, double[] Worths);

/// <summary>Measures one objective under many schedulers, quickly and without a proved interval.</summary>
internal sealed class Gauge
{
    /// <summary>
    /// An average is judged by a total over about so many events, which has a value even if it is unstable.
    /// </summary>
    private const double EventsOfLongRun = 5_000;

    private const int PilotRuns = 4 * Frame.Lanes;

    /// <summary>A run that awaits a verdict is given up after so many times the events of the pilot's mean.</summary>
    private const long Patience = 30;

    private const long LongestPilotRun = 200_000;

    /// <summary>Of a frame of runs that await a verdict, the longest is about five times as long as the mean.</summary>
    private const int IdleWhileAwaiting = 4 * Frame.Lanes;

    private readonly Sampler sampler;

    /// <summary>A total over the long runs' time is so many times the average.</summary>
    private readonly double span = 1;

    public Gauge(Problem problem, Scheduler original, Seed seed, RunOptions options)
    {
        if (problem.Objective.Kind == ObjectiveKind.Average)
        {
            span = SpanOfLongRun(problem, original, seed, options);
            problem = TotalOver(span, problem);
        }

        var awaitsVerdict = EndlessRun.AwaitsVerdict(problem.Objective);
        sampler = new(problem, awaitsVerdict ? Limited(options, LongestPilotRun) : options);
        Pilot = Under(original, PilotRuns)(PilotRuns, seed).Tally;
        if (awaitsVerdict)
        {
            sampler = new(problem, Limited(options, (long)(Patience * EventsPerRun) + EndlessRun.Stretch));
        }
    }

    /// <summary>Some runs under the scheduler that is explained.</summary>
    public Tally Pilot { get; }

    public double EventsPerRun => 1 + ((double)Pilot.Events / Pilot.Runs);

    /// <summary>The lanes that stand idle at the end of a try cost as much as so many runs.</summary>
    public int IdleRuns => EndlessRun.AwaitsVerdict(sampler.Problem.Objective) ? IdleWhileAwaiting : 0;

    /// <summary>A function that makes so many runs of a seed. It keeps the compiled scheduler.</summary>
    public Func<long, Seed, Reading> Under(Scheduler scheduler, long expectedRuns)
    {
        var simulate = BlocksUnder(scheduler, expectedRuns);
        return (runs, seed) =>
        {
            var size = Blocks.SizeFor(runs);
            var firsts = Enumerable.Range(0, (int)((runs + size - 1) / size)).Select(index => (long)index * size);
            Block[] blocks = [.. firsts.Select(first => new Block(seed, first, (int)Math.Min(size, runs - first)))];
            var outcomes = Blocks.Map(blocks, sampler.Options, simulate);
            var worths = Vectors.Scaled(1 / span, outcomes.SelectMany(outcome => outcome.Values).ToArray());
            var events = outcomes.Sum(outcome => outcome.Events);
            var isFinite = Array.TrueForAll(worths, double.IsFinite);
            var tally = isFinite ? Tally.Of(worths) : new(runs, Events: 0, double.PositiveInfinity, Scatter: 0);
            return new(tally with { Events = events }, worths);
        };
    }

    private static RunOptions Limited(RunOptions options, long events) =>
        options with
        {
            MaxEvents = Math.Min(options.MaxEvents, events),
        };

    private static Problem TotalOver(double span, Problem average) =>
        new(average.System, Objective.Cumulative(average.Objective.Reward!, span), average.Direction);

    /// <summary>About the time that the events of a long run take.</summary>
    private static double SpanOfLongRun(Problem problem, Scheduler original, Seed seed, RunOptions options)
    {
        const int Paths = 8;
        var simulator = new OneRunSimulator(problem.System, problem.Objective, original, options)
        {
            LastEvent = (long)EventsOfLongRun,
        };
        var spans = new double[Paths];
        for (var path = 0; path < Paths; path++)
        {
            simulator.Walk(seed, path, (_, entered, _, _) => spans[path] = entered);
        }

        // A path that comes to rest early shows the average only over a much longer time.
        const double AfterRest = 100;
        var longest = spans.Max();
        var events = Tally
            .Simulate(new(TotalOver(Math.Max(longest, double.Epsilon), problem), options), original, Paths, seed)
            .Events;
        var comesToRest = events < Paths * EventsOfLongRun / 2;
        return longest > 0 ? longest * (comesToRest ? AfterRest : 1) : 1;
    }

    /// <summary>A run that is given up is worth what it has earned, and one that is trapped may be infinite.</summary>
    private Func<Block, BlockOutcome> BlocksUnder(Scheduler scheduler, long expectedRuns)
    {
        var objective = sampler.Problem.Objective;
        if (!objective.Window.IsEndless)
        {
            return sampler.Under(scheduler, expectedRuns);
        }

        var awaitsVerdict = EndlessRun.AwaitsVerdict(objective);
        var successors = awaitsVerdict ? Successors.Of(sampler.Problem.System, objective, scheduler) : null;
        var simulate = sampler.OpenEnded(scheduler, successors, expectedRuns);
        return block => simulate(block, sampler.Options.MaxEvents).Outcome;
    }
}
