namespace Ctmdp.Scouting;

/// <summary>A walker that looks one step ahead before it moves, in a system that is the same at all times.</summary>
internal abstract class Scout(Walker walker, Judge judge)
{
    private readonly Objective objective = judge.Objective;

    /// <summary>It holds the state, and takes the decisions.</summary>
    public Walker Walker => walker;

    /// <summary>What the last survey found.</summary>
    public Outlook Outlook { get; } = new();

    /// <summary>The sum of the mean stays since the start. Only a window that opens late needs it.</summary>
    protected double Clock { get; private set; }

    protected Judge Judge => judge;

    /// <summary>Makes scouts that share what can be shared.</summary>
    public static Func<Scout> Factory(Problem problem)
    {
        var kit = WalkerKit.Plain(problem.System, problem.Objective);
        if (problem.System is not Model model)
        {
            return () => new BlackBoxScout(kit.NewWalker(), kit.Judge, problem.System.Variables.Count);
        }

        var shared = new ModelScout.Kit(model, problem.Objective);
        return () => new ModelScout(kit.NewWalker(), kit.Judge, shared);
    }

    /// <summary>Starts a run. Returns false if its first state settles it.</summary>
    public bool TryStart(Seed seed, long run)
    {
        walker.Start(seed, run);
        Clock = 0;
        return WorthOf(walker.State, 0) is null;
    }

    /// <summary>Finds what may follow the decision that the walker has taken, if runs fade at this rate.</summary>
    public void Survey(double fadeRate, ref RandomStream stream)
    {
        LookAhead(fadeRate, ref stream);

        // A state entered early counts from the moment that the window opens.
        var opening = objective.Window.Start;
        var lastsUntilOpening = Clock < opening && (Outlook.IsStuck || Clock + Outlook.Time >= opening);
        if (lastsUntilOpening && WorthOf(walker.State, opening) is { } worth)
        {
            Outlook.Begin(opening - Clock, fading: 0);
            Outlook.AddEnding(1, worth);
        }
    }

    public void Take(Move move)
    {
        Outlook.Apply(move, walker.State);
        Clock += Outlook.Time;
    }

    protected abstract void LookAhead(double fadeRate, ref RandomStream stream);

    /// <summary>
    /// Adds to the outlook a step to a state that differs from the present one at most in these slots.
    /// </summary>
    protected void AddStep(double chance, ReadOnlySpan<int> slots, double[] next)
    {
        if (WorthOf(next, Clock + Outlook.Time) is { } worth)
        {
            Outlook.AddEnding(chance, worth);
        }
        else
        {
            Outlook.AddMove(chance, slots, walker.State, next);
        }
    }

    /// <summary>What a verdict in this state adds to the run's worth, or null if there is none.</summary>
    private double? WorthOf(double[] state, double time)
    {
        if (!EndlessRun.AwaitsVerdict(objective) || judge.Verdict(state, time) is not { } verdict)
        {
            return null;
        }

        return objective.IsProbability ? verdict - objective.Undecided : 0;
    }
}
