namespace Ctmdp;

/// <summary>
/// A system whose runs another program makes, many in each exchange. A model without transitions declares it.
/// </summary>
internal sealed record RemoteSystem : ControlledSystem
{
    private readonly string constants;

    /// <param name="declared">The variables and the choices.</param>
    /// <param name="constants">The values that the program is told, as text.</param>
    /// <param name="open">Makes a line to the program.</param>
    public RemoteSystem(Model declared, string constants, Func<IRemoteLink> open)
        : base(declared.Variables, declared.Actions, declared.Controls)
    {
        this.constants = constants;
        Declared = declared;
        Open = open;
        Observations = declared.Observations;
        Shown = declared.Shown;
    }

    public Model Declared { get; }

    public Func<IRemoteLink> Open { get; }

    internal override bool CanFork => false;

    public override string ToString() => $"{Declared}\n// Another program makes the runs, with {constants}.";
}

/// <summary>
/// A line to the program that makes some runs. One thread uses it at a time, and disposing ends its runs.
/// </summary>
internal interface IRemoteLink : IDisposable
{
    /// <summary>Starts each run afresh from its seed, and fills in its next state.</summary>
    void Start(List<RemoteRun> runs);

    /// <summary>Moves each run to its next event, under the decision in its state.</summary>
    void Step(List<RemoteRun> runs);
}

/// <summary>What the other program is told about one run, and its last answer.</summary>
/// <param name="state">The run's full state, which holds the decision and the time.</param>
/// <param name="system">The system.</param>
internal sealed class RemoteRun(double[] state, ControlledSystem system)
{
    /// <summary>The number by which the program knows it, once the link has given it one.</summary>
    public int? Slot { get; set; }

    public long Seed { get; set; }

    public double[] State => state;

    /// <summary>The time until the next event; infinite if there is none.</summary>
    public double Delay { get; set; }

    public string Event { get; set; } = "";

    /// <summary>The variables after that event.</summary>
    public double[] Next { get; } = new double[system.Variables.Count];

    /// <summary>The actions that can be chosen then.</summary>
    public bool[] Allowed { get; } = new bool[system.Actions.Count];
}
