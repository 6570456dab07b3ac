using System.Collections.Concurrent;
using Ctmdp.Sparse;

namespace Ctmdp.Engine;

/// <summary>
/// A problem made ready for the vector engine. It picks the method, and can serve many threads at once.
/// </summary>
internal sealed class Sampler
{
    /// <summary>Up to so many runs are quicker one after the other than in a frame of mostly idle lanes.</summary>
    private const int FewRuns = 8;

    private readonly Method method;
    private readonly ConcurrentDictionary<Type, object> remembered = [];
    private KernelPlan? lastPlan;

    /// <summary>The width of vector and the method are chosen here, unless a test gives them.</summary>
    public Sampler(Problem problem, RunOptions options, bool? wide = null, bool? isSparse = null)
    {
        Problem = problem;
        Options = options with { Crew = options.Crew ?? new Crew(options.ThreadCount) };
        IsWide = wide ?? Jit.HasWideVectors;
        method = ChooseMethod(isSparse);
    }

    public Problem Problem { get; }

    public RunOptions Options { get; }

    public bool IsWide { get; }

    public int FrameRows => method.Lanes.Value.FrameRows;

    /// <summary>A function that simulates one block of about so many runs in all.</summary>
    public Func<Block, BlockOutcome> Under(Scheduler scheduler, long runs = 0)
    {
        CheckDeadline();

        // With no kernels to evaluate, lanes would only push a large model's runs out of the cache.
        var isTrivial = scheduler is ConstantScheduler || Problem.System.Choices.Count == 0;
        if ((method.IsSparse && isTrivial) || Wish.CallsFunctions(scheduler))
        {
            return OneAtATime(scheduler).Walk;
        }

        if (runs is > 0 and <= FewRuns && method.OneRun is { } compiled && scheduler is not KernelScheduler)
        {
            return EachOnAThread(new(Problem.System, compiled(Logarithm.Own), scheduler, Options));
        }

        var simulate = Recording(scheduler, runs);
        return block => simulate(block, null);
    }

    /// <summary>A simulator that gives the same runs one by one.</summary>
    public OneRunSimulator OneAtATime(Scheduler scheduler) => new(Problem.System, method.Walkers(), scheduler, Options);

    /// <summary>The quickest simulator of single runs without an objective.</summary>
    public static OneRunSimulator ForPaths(
        ControlledSystem system,
        double until,
        Scheduler scheduler,
        RunOptions options
    )
    {
        var method = new Sampler(new(system, OneRunSimulator.Lasting(until), Direction.Maximise), options).method;
        return new(system, method.OneRun?.Invoke(Logarithm.System) ?? method.Walkers(), scheduler, options);
    }

    /// <summary>The walkers that suit the model's size.</summary>
    public WalkerKit Walkers() => method.Walkers();

    /// <summary>Like <see cref="Under"/>, with the decisions going to a tape.</summary>
    public Func<Block, Tape?, BlockOutcome> Recording(Scheduler scheduler, long runs) =>
        IsWide ? Recording<Wide>(scheduler, runs) : Recording<Portable>(scheduler, runs);

    /// <summary>A learner's schedulers share one basis, so each plan is made from the last.</summary>
    public KernelPlan PlanOf(KernelScheduler scheduler)
    {
        var last = lastPlan;
        var plan =
            last is not null && ReferenceEquals(last.Scheduler, scheduler)
                ? last
                : new(scheduler, Problem.System, last);
        lastPlan = plan;
        return plan;
    }

    /// <summary>
    /// Keeps one thing of each type that a learner needs, and that is too slow to make in every step.
    /// </summary>
    public T Remember<T>(Func<T> compile)
        where T : class => (T)remembered.GetOrAdd(typeof(T), _ => compile());

    /// <summary>
    /// Without a deadline: a function that simulates one block, and gives up each run after so many events.
    /// </summary>
    public Func<Block, long, OpenOutcome> OpenEnded(Scheduler scheduler, Successors? successors, long runs) =>
        IsWide ? OpenEnded<Wide>(scheduler, successors, runs) : OpenEnded<Portable>(scheduler, successors, runs);

    /// <summary>For a long-run average: a function that starts a path in each lane of a new frame.</summary>
    public Func<Block, ILanePaths> Paths(Scheduler scheduler, WatchedVariables watched, long runs) =>
        IsWide ? Paths<Wide>(scheduler, watched, runs) : Paths<Portable>(scheduler, watched, runs);

    /// <summary>Runs go in pairs where there are more of them than threads. That changes no run.</summary>
    private Func<Block, BlockOutcome> EachOnAThread(OneRunSimulator simulator) =>
        block =>
        {
            var size = block.Count > Options.ThreadCount ? 2 : 1;
            var runs = Enumerable.Range(0, block.Count).Chunk(size);
            Block[] parts = [.. runs.Select(own => new Block(block.Seed, block.First + own[0], own.Length))];
            var outcomes = Blocks.Map(parts, Options, part =>
                part.Count == 2 ? simulator.WalkPair(part) : simulator.Walk(part)
            );
            var rule = outcomes.Aggregate(default(RuleCount), (count, outcome) => count + outcome.Rule);
            return new([.. outcomes.SelectMany(own => own.Values)], outcomes.Sum(own => own.Events)) { Rule = rule };
        };

    private Func<Block, Tape?, BlockOutcome> Recording<T>(Scheduler scheduler, long runs)
        where T : unmanaged, ILanes<T>
    {
        CheckDeadline();
        var newEngine = Engines<T>(scheduler, runs);
        return (block, tape) =>
        {
            using var engine = newEngine(tape);
            try
            {
                return engine.Run(block);
            }
            catch (RunFaultException fault)
            {
                throw Explained(fault, scheduler, block.Seed);
            }
        };
    }

    private Func<Block, long, OpenOutcome> OpenEnded<T>(Scheduler scheduler, Successors? successors, long runs)
        where T : unmanaged, ILanes<T>
    {
        var newEngine = Engines<T>(scheduler, runs);
        return (block, mostEvents) =>
        {
            using var engine = newEngine(null);
            try
            {
                return new OpenRuns<T>(engine, Problem.Objective, successors).Run(block, mostEvents);
            }
            catch (RunFaultException fault)
            {
                throw Explained(fault, scheduler, block.Seed);
            }
        };
    }

    private Func<Block, ILanePaths> Paths<T>(Scheduler scheduler, WatchedVariables watched, long runs)
        where T : unmanaged, ILanes<T>
    {
        var newEngine = Engines<T>(scheduler, runs);
        return block => new LanePaths<T>(newEngine(null), block, watched, fault =>
            Explained(fault, scheduler, block.Seed)
        );
    }

    /// <summary>Makes engines, each with a frame of its own.</summary>
    private Func<Tape?, LaneEngine<T>> Engines<T>(Scheduler scheduler, long runs)
        where T : unmanaged, ILanes<T>
    {
        var plan = new RoundPlan(Problem, method.Timetable, method.Lanes.Value.DrawsMoments, scheduler);
        var newPolicy = LanePolicy<T>.Factory(scheduler, Problem.System, runs, PlanOf);
        return tape =>
        {
            var frame = new Frame(Math.Max(FrameRows, tape?.RowsNeeded ?? 0));
            frame.Rows(Rows.Fresh).Fill(Frame.True);
            var policy = Problem.System.Choices.Count == 0 ? null : newPolicy(frame);
            return new(frame, plan, method.Lanes.Value.NewDynamics(frame), policy, tape, Options);
        };
    }

    /// <summary>The same run fails in the one-run simulator too, with the place and the cause.</summary>
    private ModelException Explained(RunFaultException fault, Scheduler scheduler, Seed seed)
    {
        var plain = new OneRunSimulator(Problem.System, Problem.Objective, scheduler, Options)
        {
            LastEvent = Problem.Objective.Window.IsEndless ? (fault.Events ?? Options.MaxEvents) + 1 : null,
        };
        plain.Walk(seed, fault.Run, observe: null);
        return new(fault.Message);
    }

    private void CheckDeadline() =>
        Require.That(!Problem.Objective.Window.IsEndless, "This method needs a property with a deadline.");

    private Method ChooseMethod(bool? isSparse)
    {
        if (Problem.System is not Model given || CallsFunctions(given) || !ControlOutputs.CanBeCompiled(given))
        {
            return LaneByLane(PlainWalkers(), isSparse: false);
        }

        var timetable = new Timetable(given, Problem.Objective.Window);
        if (
            isSparse != false
            && SparseModel.IfFaster(timetable, Problem.Objective, isForced: isSparse == true) is { } sparse
        )
        {
            return LaneByLane(sparse.Walkers, isSparse: true);
        }

        return new Method(new(Compile), PlainWalkers, timetable)
        {
            OneRun = CompiledWalker.Suits(given)
                ? logarithm => CompiledWalker.Kit(timetable, Problem.Objective, logarithm)
                : null,
        };

        LaneMethod Compile()
        {
            var compiled = new CompiledModel(timetable, Problem.Objective, IsWide);
            return new(compiled.RowsNeeded, compiled.On, compiled.DrawsMoments);
        }
    }

    /// <summary>Whether an expression calls the user's own code, which cannot be compiled.</summary>
    private bool CallsFunctions(Model model)
    {
        var nodes = Expr.PostOrder(model.Expressions.Concat(Problem.Objective.Expressions));
        return nodes.Exists(node => node.Op == Op.Function);
    }

    private WalkerKit PlainWalkers() => WalkerKit.Plain(Problem.System, Problem.Objective);

    private Method LaneByLane(WalkerKit kit, bool isSparse)
    {
        var rows = Rows.For(Problem.System);
        var shared = new WalkerDynamics.Kit(Problem.System, rows, kit);
        var lanes = new LaneMethod(rows.Count, NewDynamics, shared.Payroll.DrawsMoments);
        return new Method(new(lanes), () => kit, kit.Timetable, isSparse);

        Dynamics NewDynamics(Frame frame) => new WalkerDynamics(frame, rows, shared);
    }

    /// <summary>How the problem is simulated in the lanes of a frame of so many rows.</summary>
    private sealed record LaneMethod(int FrameRows, Func<Frame, Dynamics> NewDynamics, bool DrawsMoments);

    /// <summary>
    /// How the problem is simulated, in lanes and one run at a time. Each is compiled only if it is used.
    /// </summary>
    private sealed record Method(
        Lazy<LaneMethod> Lanes,
        Func<WalkerKit> Walkers,
        Timetable? Timetable,
        bool IsSparse = false
    )
    {
        /// <summary>Walkers with compiled rates, where the lanes have them too.</summary>
        public Func<Logarithm, WalkerKit>? OneRun { get; init; }
    }
}
