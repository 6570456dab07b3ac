namespace Ctmdp.Reports;

/// <summary>What a scheduler does in a modest number of runs: its decisions, and the state at even times.</summary>
internal sealed class Sample
{
    /// <summary>The even times at which a path holds the state, with both ends of the horizon among them.</summary>
    public const int Moments = 61;

    private const int FewestRuns = 20;
    private const int MostRuns = 2000;
    private const int MostDecisions = 150_000;
    private const int MostEvents = 1_000_000;
    private const int MostPathEvents = MostEvents / 4;

    /// <summary>An event costs more in a model with more transitions than this, so such a model gets fewer.</summary>
    private const double FewTransitions = 20;

    private readonly Formula[] observations;
    private readonly Seed seed;
    private readonly RunOptions options;

    public Sample(Problem given, Scheduler scheduler, Seed seed, RunOptions options, TimeLimit? limit = null)
    {
        this.seed = seed;
        this.options = options;
        var system = given.System;
        IsExcerpt = given.Objective.Window.IsEndless;
        IsTimeless = given.Objective.Window == Window.Endless;
        var problem = IsExcerpt ? Excerpt.Of(given, scheduler, seed, options) : given;
        Problem = problem;
        Periods = IsTimeless ? new(Count: 1, problem.Horizon, StartWithDecisions: false) : Periods.Of(problem);
        Rules = ModelRules.OfChoices(system);
        var evaluator = new Evaluator(system);
        observations = [.. system.Observations.Select(observation => evaluator.Compile(observation.Value))];
        var policies = scheduler.BindChoices(system).ToList();
        var room = 2 * MostDecisions / Math.Max(1, policies.Count);
        Choices = [.. policies.Select((policy, index) => new ChoiceLog(this, index, policy, room))];
        Decide(new OneRunSimulator(system, problem.Objective, new Watched(Choices), options), limit?.Part(0.5));

        // Past its goal a scheduler need not know what to do, and no deadline says how long to follow it there.
        StopsAtVerdict = IsExcerpt && Excerpt.HasVerdict(given.Objective);
        try
        {
            Paths = PathsUnder(scheduler, limit);
        }
        catch (ModelException)
        {
            // A model need not make sense after the verdict, as with growth that the goal cuts off.
            Paths = Follow(new OneRunSimulator(system, problem.Objective, scheduler, options), limit);
            StopsAtVerdict = !IsExcerpt || StopsAtVerdict;
        }
    }

    /// <summary>The problem, or its <see cref="Excerpt"/> if it has no deadline.</summary>
    public Problem Problem { get; }

    public bool IsExcerpt { get; }

    /// <summary>
    /// Whether the objective is the same at all times, so that decisions are not told apart by theirs.
    /// </summary>
    public bool IsTimeless { get; }

    public Periods Periods { get; }

    /// <summary>Null for a black box.</summary>
    public ModelRules? Rules { get; }

    /// <summary>One for each control, or one for the actions.</summary>
    public ValueList<ChoiceLog> Choices { get; }

    /// <summary>For each run, the state at each moment.</summary>
    public List<double[][]> Paths { get; }

    public bool StopsAtVerdict { get; }

    /// <summary>Where a time axis ends. It needs a length even if the horizon is 0.</summary>
    public double EndOfAxis => Problem.Horizon > 0 ? Problem.Horizon : 1;

    public double TimeOf(int moment) => moment * Problem.Horizon / (Moments - 1);

    public double[] Observe(double[] state) => Array.ConvertAll(observations, observe => observe(state));

    /// <summary>Paths like <see cref="Paths"/> under any scheduler. It fails if one of them is very long.</summary>
    public List<double[][]> PathsUnder(Scheduler scheduler, TimeLimit? limit)
    {
        var limited = options with { MaxEvents = Math.Min(options.MaxEvents, MostEvents) };
        var simulator = StopsAtVerdict
            ? new OneRunSimulator(Problem.System, Problem.Objective, scheduler, limited)
            : OneRunSimulator.Until(Problem.System, Problem.Horizon, scheduler, limited);
        return Follow(simulator, limit);
    }

    /// <summary>The events to spend on the runs of one scheduler for one figure.</summary>
    public static double EventsFor(ControlledSystem system) =>
        MostPathEvents / Math.Max(1, ((system as Model)?.Transitions.Count ?? 0) / FewTransitions);

    public static bool WantsAnother(int runs, bool hasRoom, TimeLimit? limit)
    {
        if (runs > 0 && limit?.Left == TimeSpan.Zero)
        {
            return false;
        }

        return runs < FewestRuns || (runs < MostRuns && hasRoom);
    }

    private void Decide(OneRunSimulator simulator, TimeLimit? limit)
    {
        var events = 0L;
        for (var run = 0; WantsAnother(run, HasRoom(), limit); run++)
        {
            simulator.Walk(seed, run, (_, _, _, _) => events++);
        }

        bool HasRoom() => events < MostEvents && Choices.All(choice => choice.Made < MostDecisions);
    }

    private List<double[][]> Follow(OneRunSimulator simulator, TimeLimit? limit)
    {
        var paths = new List<double[][]>();
        var events = 0L;
        while (WantsAnother(paths.Count, events < EventsFor(Problem.System), limit))
        {
            var path = new List<double[]>();
            simulator.Walk(seed, paths.Count, (walker, _, left, isLast) =>
            {
                events++;
                double[]? copy = null;
                while (path.Count < Moments && (isLast || TimeOf(path.Count) < left))
                {
                    copy ??= [.. walker.State];
                    path.Add(copy);
                }
            });
            paths.Add([.. path]);
        }

        return paths;
    }

    /// <summary>Stands in for the scheduler, so that the logs see just what it is asked.</summary>
    private sealed record Watched(ValueList<ChoiceLog> Logs) : Scheduler
    {
        internal override Policy[] BindChoices(ControlledSystem system) => [.. Logs.Select(log => (Policy)log.Decide)];
    }
}
