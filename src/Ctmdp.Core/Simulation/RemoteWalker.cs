namespace Ctmdp;

/// <summary>
/// One run that another program makes. That program cannot take a step back, so each wait is its last or is jumped.
/// </summary>
internal sealed class RemoteWalker : Walker
{
    private readonly ModelRules rules;
    private readonly RemoteParty party;
    private readonly bool isAlone;

    /// <summary>The actions of the present state. The run already has those of the next.</summary>
    private readonly bool[] allowed;
    private bool hasAsked;

    public RemoteWalker(RemoteSystem system, ModelRules rules, RemoteParty party, bool isAlone)
        : base(system)
    {
        this.rules = rules;
        this.party = party;
        this.isAlone = isAlone;
        allowed = new bool[system.Actions.Count];
        Run = new RemoteRun(State, system);
    }

    public RemoteRun Run { get; }

    /// <summary>With actions, of which none is allowed, the state holds.</summary>
    private bool Holds => NoAction > 0 && Action == NoAction;

    public override void Start(Seed seed, long run)
    {
        // JSON numbers are exact to 53 bits in any language.
        const int SpareBits = 11;
        Run.Seed = (long)(new RandomStream(seed.For(SeedUse.BlackBox), run).S1 >> SpareBits);
        rules.Model.NewState().CopyTo(State, 0);
        party.AskToStart(this);
        if (isAlone)
        {
            party.Exchange();
        }
    }

    public override void Look() => allowed.CopyTo(Enabled, 0);

    public override void FindAllowed(int choice, Span<bool> values)
    {
        if (Controls.Count > 0)
        {
            rules.FindAllowed(choice, State, values);
        }
    }

    /// <summary>Asks for the next event, so that the party can send many such questions at once.</summary>
    public void Announce(double time)
    {
        if (!hasAsked && !Holds)
        {
            hasAsked = true;
            Time = time;
            party.AskToStep(this);
        }
    }

    public override void Wait(double time, double exponential, double uniform)
    {
        Announce(time);
        party.Exchange();
        End = WaitEnd.Race;
        Delay = Holds ? double.PositiveInfinity : Run.Delay;
        Until = time + Delay;
        Transition = Run.Event;
    }

    public override void Jump()
    {
        hasAsked = false;
        Run.Next.CopyTo(State, 0);
        Run.Allowed.CopyTo(allowed, 0);
    }

    public override void Release()
    {
        if (isAlone)
        {
            party.Dispose();
        }
    }
}
