namespace Ctmdp;

/// <summary>What ends a wait.</summary>
internal enum WaitEnd
{
    /// <summary>Nothing happens: a timed transition is skipped, or thinning moves on.</summary>
    Pause,

    /// <summary>A periodic decision is due.</summary>
    Decision,

    /// <summary>A transition wins the race, or a black box takes a step.</summary>
    Race,

    /// <summary>A timed transition fires.</summary>
    Timed,
}

/// <summary>Where a run stands: its clock, its events so far, what they have earned, and its random numbers.</summary>
internal readonly record struct Milestone(double Time, long Events, double Earned, RandomStream Stream)
{
    public static Milestone Start(Seed seed, long run) => new(Time: 0, Events: 0, Earned: 0, new(seed, run));
}

/// <summary>
/// One run under way, a step at a time: make a decision if one is due, wait under it, and jump if a transition fires.
/// </summary>
internal abstract class Walker(ControlledSystem system, int? cells = null)
{
    private readonly int variables = system.Variables.Count;

    /// <summary>
    /// The values of the variables and the controls first, and the time and the chosen action's index last.
    /// </summary>
    public double[] State { get; } = cells is { } count ? new double[count] : system.NewState();

    /// <summary>For each option, whether it could be chosen at the last decision.</summary>
    public bool[] Enabled { get; } = new bool[system.Options.Count];

    /// <summary>
    /// The index of the chosen action, which the state holds for the expressions that read it. The number of actions
    /// stands for none.
    /// </summary>
    public int Action
    {
        get => (int)State[^1];
        set => State[^1] = value;
    }

    /// <summary>The time at which expressions are read.</summary>
    public double Time
    {
        get => State[^2];
        set => State[^2] = value;
    }

    /// <summary>The index that stands for no action.</summary>
    public int NoAction { get; } = system.Actions.Count;

    /// <summary>Whether the next step starts with a decision.</summary>
    public bool MustDecide { get; protected set; } = true;

    /// <summary>What ends the wait, if the wait is finite.</summary>
    public WaitEnd End { get; protected set; }

    public bool Fires => End >= WaitEnd.Race;

    /// <summary>The name of the transition, if one fires.</summary>
    public string Transition { get; protected set; } = "";

    /// <summary>The length of the wait. It can be too short to move the clock.</summary>
    public double Delay { get; protected set; }

    /// <summary>The clock after the wait.</summary>
    public double Until { get; protected set; }

    /// <summary>Whether thinning is down to its shortest window, so that the clock as good as stands.</summary>
    public bool Crawls { get; protected set; }

    /// <summary>What the wait earns, which the simulator notes.</summary>
    public Income Income { get; set; }

    protected ValueList<Control> Controls { get; } = system.Controls;

    /// <summary>Whether <see cref="Sprint"/> ever gets anywhere.</summary>
    public virtual bool CanSprint => false;

    /// <summary>The standard exponential number for a uniform one.</summary>
    public virtual double Exponential(double uniform) => -Math.Log(uniform);

    /// <summary>
    /// Takes the steps that need no attention, just as a simulator would. It stops before any that has a verdict or a
    /// fault, takes no time, or reaches the time or the count of events that is given.
    /// </summary>
    public virtual Milestone Sprint(Milestone from, double until, long mostEvents) => from;

    /// <summary>The same for this walker and another of its kit in turns, until one of them stops.</summary>
    public virtual (Milestone Own, Milestone Other) SprintBeside(
        Walker other,
        Milestone own,
        Milestone theirs,
        long mostEvents
    ) => (own, theirs);

    public abstract void Start(Seed seed, long run);

    /// <summary>
    /// Goes on from where another walker of the same kit stands, between a jump and the next wait. A black box then
    /// draws the random numbers of the given run.
    /// </summary>
    public virtual void CopyFrom(Walker other, Seed seed, long run)
    {
        other.State.CopyTo(State, 0);
        MustDecide = other.MustDecide;
    }

    /// <summary>Starts a decision, and finds the enabled actions.</summary>
    public abstract void Look();

    /// <summary>Finds a control's allowed values, given the earlier controls. Actions are known already.</summary>
    public virtual void FindAllowed(int choice, Span<bool> allowed) { }

    /// <summary>Takes an option, counted from the choice's first.</summary>
    public void Choose(int choice, int option)
    {
        if (NoAction > 0)
        {
            Action = option;
        }
        else
        {
            State[variables + choice] = Controls[choice].Values[option];
        }
    }

    /// <summary>Draws the wait and its end, given a standard exponential number and a uniform one.</summary>
    public abstract void Wait(double time, double exponential, double uniform);

    /// <summary>Does what ends the wait.</summary>
    public abstract void Jump();

    /// <summary>Gives back what it holds of another program. It makes no more runs.</summary>
    public virtual void Release() { }

    /// <summary>Throws the fault in the rates at the state's time, if there is one.</summary>
    public virtual void CheckRates() { }
}

/// <summary>A way to follow runs one at a time: the walkers, and a judge who can read their states.</summary>
/// <param name="NewWalker">Makes a walker, which can serve one run after another.</param>
/// <param name="Judge">The objective.</param>
/// <param name="Timetable">That of a model; null for a black box.</param>
internal sealed record WalkerKit(Func<Walker> NewWalker, Judge Judge, Timetable? Timetable)
{
    /// <summary>
    /// Where another program makes the runs: makes a party, whose walkers share their exchanges with it.
    /// </summary>
    public Func<RemoteParty>? NewParty { get; init; }

    /// <summary>Walkers that follow the definition, for any system. They share what can be shared.</summary>
    public static WalkerKit Plain(ControlledSystem system, Objective objective)
    {
        var judge = new Judge(system, objective);
        if (system is Model model)
        {
            var timetable = new Timetable(model, objective.Window);
            return new(ModelWalker.Factory(timetable), judge, timetable);
        }

        if (system is RemoteSystem remote)
        {
            var rules = new ModelRules(remote.Declared);
            return new(() => NewParty().SoleWalker(), judge, Timetable: null) { NewParty = NewParty };

            RemoteParty NewParty() => new(remote, rules);
        }

        return new(() => new BlackBoxWalker((BlackBox)system), judge, Timetable: null);
    }
}
