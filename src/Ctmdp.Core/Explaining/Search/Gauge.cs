using Ctmdp.Engine;

namespace Ctmdp.Explaining;

/// <summary>Some runs under one scheduler.</summary>
/// <param name="Tally">What they come to.</param>
/// <param name="Worths">Each run's worth, or nothing where only the tally is known.</param>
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

    /// <summary>An interval at this confidence reaches one standard error each way.</summary>
    private const double OneError = 0.6827;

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

    /// <summary>A function that makes so many runs of a seed. It keeps the compiled scheduler.</summary>
    public Func<long, Seed, Reading> Under(Scheduler scheduler, long expectedRuns)
    {
        if (sampler.Problem.Objective.Window.IsEndless)
        {
            return (runs, seed) => new(AsTally(Estimator.ByRuns(sampler, scheduler, runs, seed, OneError)), []);
        }

        var simulate = sampler.Under(scheduler, expectedRuns);
        return (runs, seed) =>
        {
            var size = Blocks.SizeFor(runs);
            var firsts = Enumerable.Range(0, (int)((runs + size - 1) / size)).Select(index => (long)index * size);
            Block[] blocks = [.. firsts.Select(first => new Block(seed, first, (int)Math.Min(size, runs - first)))];
            var outcomes = Blocks.Map(blocks, sampler.Options, simulate);
            var worths = Vectors.Scaled(1 / span, outcomes.SelectMany(outcome => outcome.Values).ToArray());
            return new(Tally.Of(worths) with { Events = outcomes.Sum(outcome => outcome.Events) }, worths);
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

    /// <summary>Runs without a verdict count as the worst, and a value that is not finite as none.</summary>
    private Tally AsTally(Estimate found)
    {
        var worst = sampler.Problem.Direction == Direction.Maximise ? found.Lower : found.Upper;
        var mean = found.Undecided > 0 && double.IsFinite(worst) ? worst : found.Value;
        var error = (found.Upper - found.Lower) / 2;
        var scatter = double.IsFinite(error) ? error * error * found.Runs * (found.Runs - 1) : 0;
        return new(found.Runs, found.Events, mean * found.Runs, scatter);
    }
}
