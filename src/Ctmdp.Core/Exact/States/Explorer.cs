namespace Ctmdp.Exact;

/// <summary>
/// Finds a problem's states, breadth first. In each wave the threads expand consecutive states into patches, which
/// then join the space in order. So states are numbered alike on any number of threads.
/// </summary>
internal sealed class Explorer
{
    /// <summary>
    /// Edges and rows allowed on average for each allowed state. Twice as many variables are allowed.
    /// </summary>
    private const long CellsPerState = 40;
    private const long LeastCells = 1 << 20;

    /// <summary>A space that has grown to this many states is probed for being vast.</summary>
    private const int ProbeAfter = 20_000;

    /// <summary>A patch of this size stays in a core's cache.</summary>
    private const int CellsPerPatch = 1 << 15;

    /// <summary>A patch ends early at this size, in case its states are far larger than the earlier ones.</summary>
    private const int MostCellsPerPatch = 4 * CellsPerPatch;

    /// <summary>A smaller patch does not repay handing it to another thread.</summary>
    private const int LeastCellsPerPatch = 1 << 9;

    /// <summary>A thread needs scratch memory of its own, which a space with fewer cells does not repay.</summary>
    private const int CellsPerThread = 1 << 14;

    private readonly StateSpace space;
    private readonly Scheduler? scheduler;
    private readonly int maxStates;
    private readonly Workload workload;

    /// <summary>One for each thread. The first shares the space's own decisions and curves.</summary>
    private readonly List<Expander> expanders;

    /// <summary>The cells of all patches so far.</summary>
    private long cells;

    private Explorer(Model model, Problem problem, Scheduler? scheduler, Limit limit, Workload workload)
    {
        var rules = new ModelRules(model);
        var judge = new Judge(model, problem.Objective);
        space = new StateSpace(problem, limit.Frontier, rules, judge, scheduler);
        expanders = [new Expander(space, rules, judge, space.Decisions)];
        maxStates = limit.MaxStates;
        this.scheduler = scheduler;
        this.workload = workload;
    }

    private Expander Leader => expanders[0];

    private CancellationToken Cancellation => workload.Options.Cancellation;

    /// <summary>What a constant scheduler or a rule without time does not choose is left out.</summary>
    /// <exception cref="TooLargeException">The space is past the limit.</exception>
    public static StateSpace Explore(Problem problem, Scheduler? scheduler, Limit limit, Workload workload)
    {
        if (problem.System is not Model model)
        {
            throw new ArgumentException(
                "A black box has no equations to solve. Use the learner, or estimate by simulation."
            );
        }

        var explorer = new Explorer(model, problem, scheduler, limit, workload);
        var space = explorer.space;
        space.After(model.NewState(), space.Decisions.BeforeTheFirst);
        explorer.ExpandAll();
        space.Timetable.Explore(explorer.ExpandAll);
        return space;
    }

    private void ExpandAll()
    {
        var canProbe = !space.Decisions.IsNarrowed && !space.KeepsDecisions && !Leader.UsesTime;
        Cancellation.ThrowIfCancellationRequested();
        while (space.Kinds.Count < space.States.Count)
        {
            Cancellation.ThrowIfCancellationRequested();
            var awaitsProbe = canProbe && space.Kinds.Count < ProbeAfter;
            var end = awaitsProbe ? Math.Min(ProbeAfter, space.States.Count) : space.States.Count;
            ExpandWave(new IndexRange(space.Kinds.Count, end));

            var isTimeToProbe = awaitsProbe && space.Kinds.Count == ProbeAfter;
            if (isTimeToProbe && SizeProbe.Exceeds(space, Leader.Rules, Leader.Judge, maxStates, Cancellation))
            {
                throw TooMany("states");
            }
        }
    }

    /// <summary>Expands the first of the waiting states, as many as make a patch for each thread.</summary>
    private void ExpandWave(IndexRange waiting)
    {
        var cellsPerState = (cells + 1.0) / (space.Kinds.Count + 1.0);
        var threads = ThreadsFor(waiting.Count * cellsPerState);
        var statesEach = (int)Math.Ceiling(Math.Min((double)waiting.Count / threads, CellsPerPatch / cellsPerState));
        var parts = Math.Min(threads, (waiting.Count + statesEach - 1) / statesEach);
        Hire(parts);
        workload.Crew.Run(parts, part => expanders[part].Expand(StatesOf(part), MostCellsPerPatch));

        // What follows a patch that ended early is expanded again in the next wave.
        var starts = new List<Extent>();
        while (starts.Count < parts && StatesOf(starts.Count).First == space.Kinds.Count)
        {
            starts.Add(Admit(expanders[starts.Count]));
        }

        workload.Crew.Run(starts.Count, part => space.Fill(starts[part], expanders[part].Patch));

        IndexRange StatesOf(int part)
        {
            var first = waiting.First + (part * statesEach);
            return new(first, Math.Min(waiting.End, first + statesEach));
        }
    }

    private int ThreadsFor(double waitingCells)
    {
        var worthwhile = Math.Min(waitingCells / LeastCellsPerPatch, cells / CellsPerThread);
        return Leader.CanBeHelped ? (int)Math.Clamp(worthwhile, 1, workload.Options.ThreadCount) : 1;
    }

    private void Hire(int threads)
    {
        while (expanders.Count < threads)
        {
            var rules = Leader.Rules;
            expanders.Add(new Expander(space, rules, Leader.Judge, new Decisions(rules, scheduler)));
        }
    }

    /// <summary>Makes room for a patch. A limit that is passed before a faulty state goes before the fault.</summary>
    private Extent Admit(Expander expander)
    {
        expander.ShareDecisions();
        var start = space.Admit(expander.Patch);
        cells += expander.Patch.Cells;
        CheckLimits();
        expander.Fault?.Throw();
        return start;
    }

    private void CheckLimits()
    {
        if (space.States.Count > maxStates)
        {
            throw TooMany("states");
        }

        var maxCells = Math.Clamp(CellsPerState * maxStates, LeastCells, int.MaxValue / 2);
        var rowCells = (long)space.Targets.Count + space.Varying.Count + space.Actions.Count;
        var variableCells = (long)space.States.Count * space.Problem.System.Variables.Count;
        if (rowCells > maxCells || variableCells > 2 * maxCells)
        {
            throw TooMany("transitions or variables");
        }
    }

    private TooLargeException TooMany(string things) =>
        new(
            Invariant(
                $"The model has more {things} than the limit of {maxStates:N0} states allows. --max-states raises it."
            )
        );

    /// <summary>Where the search stops, and how many states it may find.</summary>
    public sealed record Limit(Frontier Frontier, int MaxStates);
}
