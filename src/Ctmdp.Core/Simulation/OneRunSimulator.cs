namespace Ctmdp;

/// <summary>
/// Sees each stay: the walker in that state, when it began and ends, and whether it is the run's last. A stay ends with
/// a transition or a periodic decision. No option is enabled in one that did not start with a decision.
/// </summary>
internal delegate void VisitObserver(Walker walker, double entered, double left, bool isLast);

/// <summary>The semantics, written as plainly as possible. Tests hold the vector engine to it.</summary>
internal sealed partial class OneRunSimulator(
    ControlledSystem system,
    WalkerKit kit,
    Scheduler scheduler,
    RunOptions options
)
{
    /// <summary>
    /// A record this long is first run to its end unrecorded, so that a runaway fails before it fills the memory.
    /// </summary>
    private const int UncheckedVisits = 200_000;

    /// <summary>An event here takes about as long as so many on the vector engine.</summary>
    private const int CostOfEvent = 64;

    private readonly Decider decider = new(system, scheduler);
    private readonly Payroll payroll = new(system, kit.Judge);
    private readonly long mostPauses = kit.Timetable?.MostPauses(options) ?? 0;
    private readonly bool isPeriodic = kit.Timetable is { IsPeriodic: true };

    public OneRunSimulator(ControlledSystem system, Objective objective, Scheduler scheduler, RunOptions options)
        : this(system, WalkerKit.Plain(system, objective), scheduler, options) { }

    /// <summary>If given, a run ends with this event, and the limit on events does not apply.</summary>
    public long? LastEvent { get; init; }

    /// <summary>If given, a run ends where they prove that no verdict can come.</summary>
    public Successors? Successors { get; init; }

    /// <summary>The objective of runs that only have to last.</summary>
    public static Objective Lasting(double horizon) => Objective.Always(new Window(0, horizon), Expr.True);

    public static OneRunSimulator Until(
        ControlledSystem system,
        double horizon,
        Scheduler scheduler,
        RunOptions options
    ) => new(system, Lasting(horizon), scheduler, options);

    public Run Record(Seed seed, long run)
    {
        var visits = new List<Visit>();
        var outcome = WalkAlone(seed, run, new Audience(Note, CountsFirings: true));
        return new Run([.. visits], outcome.Value);

        void Note(Walker walker, double entered, double left, bool isLast)
        {
            visits.Add(Describe(walker, entered, isLast));
            if (visits.Count == UncheckedVisits)
            {
                Walk(seed, run, observe: null);
            }
        }
    }

    /// <summary>
    /// Hands on the visits of a run as they come. One that is going to fail does so before the first.
    /// </summary>
    public void Stream(Seed seed, long run, Action<Visit> take)
    {
        Walk(seed, run, observe: null);
        Walk(seed, run, (walker, entered, _, isLast) => take(Describe(walker, entered, isLast)));
    }

    /// <summary>The stay that a walker is in.</summary>
    public Visit Describe(Walker walker, double entered, bool isLast)
    {
        var action = walker.Action < system.Actions.Count ? system.Actions[walker.Action] : null;
        var transition = walker.Fires && !isLast ? walker.Transition : null;
        var visit = new Visit(entered, system.Describe(walker.State), action, transition);
        if (system.Controls.Count == 0)
        {
            return visit;
        }

        var values = walker.State.Skip(system.Variables.Count);
        return visit with
        {
            Settings = [.. system.Controls.Zip(values, (control, value) => (control.Name, control.Show(value)))],
        };
    }

    /// <summary>Simulates one run and returns its worth in an estimate.</summary>
    public double Walk(Seed seed, long run, VisitObserver? observe) =>
        WalkAlone(seed, run, new Audience(observe)).Value;

    /// <summary>The same for an observer who needs no stay that ends before the time of its next look.</summary>
    public void Glimpse(Seed seed, long run, VisitObserver observe, Func<double> nextLook) =>
        WalkAlone(seed, run, new Audience(observe, NextLook: nextLook));

    /// <summary>The same for an observer of each wait, who also sees those that end in a pause.</summary>
    public void WalkInSteps(Seed seed, long run, VisitObserver observe) =>
        WalkAlone(seed, run, new Audience(observe, SeesPauses: true));

    /// <summary>Simulates the runs of a block, one after the other.</summary>
    public BlockOutcome Walk(Block block)
    {
        var walker = kit.NewWalker();
        var values = new double[block.Count];
        var events = 0L;
        var rule = default(RuleCount);
        for (var run = 0; run < values.Length; run++)
        {
            var outcome = Walk(walker, block.Seed, block.First + run, default);
            values[run] = outcome.Value;
            events += outcome.Events;
            rule += outcome.Rule;
        }

        walker.Release();
        return new(values, events) { Rule = rule };
    }

    private RunOutcome WalkAlone(Seed seed, long run, Audience audience)
    {
        var walker = kit.NewWalker();
        try
        {
            return Walk(walker, seed, run, audience);
        }
        finally
        {
            walker.Release();
        }
    }

    private RunOutcome Walk(Walker walker, Seed seed, long run, Audience audience)
    {
        walker.Start(seed, run);
        return GoOn(walker, Milestone.Start(seed, run), run, audience);
    }

    private RunOutcome GoOn(Walker walker, Milestone from, long run, Audience audience)
    {
        var stream = from.Stream;
        var account = new RunAccount(kit.Judge, run) { Earned = from.Earned };
        var progress = new Progress();
        progress.Reach(from);
        var weights = decider.NewWeights();
        var rule = default(RuleCount);
        var stayBegan = 0.0;
        var traps = Successors is null ? null : new TrapFinder(Successors, system.Variables.Count);
        var canSprint =
            walker.CanSprint && LastEvent is null && (audience.Observe is null || audience.NextLook is not null);
        Array.Clear(walker.Enabled);
        while (!(progress.HasEntered && account.EndsOnEntering(walker, progress.Time)))
        {
            if (progress.Events == LastEvent || (traps is not null && IsTrapped(walker, traps)))
            {
                break;
            }

            if (canSprint && TrySprint(walker, audience, ref progress, ref account, ref stream))
            {
                stayBegan = progress.Time;
                continue;
            }

            if (walker.MustDecide)
            {
                rule += decider.Decide(walker, progress.Time, weights, ref stream);
            }

            Wait(walker, progress.Time, audience.CountsFirings, ref stream);
            var isLast = account.EndsInWait(walker, payroll.Length(walker, progress.Time));
            if (isLast || walker.End != WaitEnd.Pause || audience.SeesPauses)
            {
                Show(walker, stayBegan, isLast, audience.Observe);
                stayBegan = walker.Until;
            }

            if (isLast)
            {
                return new(account.Worth(), progress.Events, rule);
            }

            progress.Advance(walker);
            CheckProgress(walker, progress, run);
            walker.Jump();
        }

        // No decision is made in a state that settles the run, but a periodic one stays in force.
        walker.Action = isPeriodic ? walker.Action : walker.NoAction;
        audience.Observe?.Invoke(walker, progress.Time, progress.Time, isLast: true);
        return new(account.Worth(), progress.Events, rule);
    }

    private static bool IsTrapped(Walker walker, TrapFinder traps)
    {
        traps.Earn(CostOfEvent);
        return traps.IsReady && traps.IsTrapped(walker.State);
    }

    private void Wait(Walker walker, double time, bool countsFirings, ref RandomStream stream)
    {
        var exponential = walker.Exponential(stream.Next());
        var uniform = stream.Next();
        var moment = payroll.DrawsMoments ? stream.Next() : 0;
        walker.Wait(time, exponential, uniform);
        walker.Income = countsFirings ? payroll.Fired(walker, time) : payroll.Expected(walker, time, moment);
    }

    private void Show(Walker walker, double began, bool isLast, VisitObserver? observe)
    {
        observe?.Invoke(walker, began, walker.Until, isLast);
        if (isPeriodic)
        {
            Array.Clear(walker.Enabled);
        }
    }

    private void CheckProgress(Walker walker, in Progress progress, long run)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        if (progress.InZeroTime > Limits.EventsInZeroTime)
        {
            throw walker.Fires ? ZeroTimeLoop(walker, progress.Time) : NoCeiling(walker, progress.Time);
        }

        if (progress.Events > options.MaxEvents && LastEvent is null)
        {
            throw EndlessRun.AwaitsVerdict(kit.Judge.Objective) ? NoVerdict(run) : options.Runaway(run, progress.Time);
        }

        if (progress.Pauses > mostPauses)
        {
            throw NoCeiling(walker, progress.Time);
        }
    }

    private ModelException NoVerdict(long run) =>
        new(
            Invariant($"Run {run} has no verdict after {options.MaxEvents:N0} events, and may never have one. ")
                + "Simulate up to a time instead, or raise the limit."
        );

    private ModelException ZeroTimeLoop(Walker walker, double time)
    {
        var state = system.Describe(walker.State);
        var cause = Invariant($"more than {Limits.EventsInZeroTime:N0} events at time {time:G6}");
        return new(Invariant($"An endless loop in zero time: {cause}, through the state {state}."));
    }

    private ModelException NoCeiling(Walker walker, double time)
    {
        walker.Time = time;
        walker.CheckRates();
        var place = Invariant($"near time {time:G6} in the state {system.Describe(walker.State)}");
        return new(
            $"The rates that read time have no useful upper limit {place}, so the run cannot go on. "
                + "Look for a rate that grows without bound, or for large terms in time that cancel."
        );
    }

    private readonly record struct RunOutcome(double Value, long Events, RuleCount Rule);

    /// <summary>Who watches a run.</summary>
    /// <param name="Observe">Sees each stay.</param>
    /// <param name="CountsFirings">Whether transitions earn as they fire, and not what they were expected to.</param>
    /// <param name="SeesPauses">Whether a pause ends a stay too.</param>
    /// <param name="NextLook">If given, the stays that end before the time it returns need not be shown.</param>
    private readonly record struct Audience(
        VisitObserver? Observe,
        bool CountsFirings = false,
        bool SeesPauses = false,
        Func<double>? NextLook = null
    );

    /// <summary>The clock of a run, and the counts that have limits.</summary>
    private struct Progress()
    {
        public double Time { get; private set; }

        /// <summary>Whether the state is new.</summary>
        public bool HasEntered { get; private set; } = true;

        public long Events { get; private set; }

        public long Pauses { get; private set; }

        /// <summary>The steps since time last moved.</summary>
        public int InZeroTime { get; private set; }

        public void Reach(Milestone milestone)
        {
            Time = milestone.Time;
            Events = milestone.Events;
            InZeroTime = 0;
        }

        public void Advance(Walker walker)
        {
            InZeroTime = walker.Until == Time || walker.Crawls ? InZeroTime + 1 : 0;
            Time = walker.Until;
            HasEntered = walker.Fires;
            Events += walker.Fires ? 1 : 0;
            Pauses += walker.Fires ? 0 : 1;
        }
    }
}
