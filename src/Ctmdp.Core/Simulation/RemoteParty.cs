namespace Ctmdp;

/// <summary>
/// Walkers on one line to another program. What they have asked goes out together, once an answer is needed.
/// </summary>
internal sealed class RemoteParty(RemoteSystem system, ModelRules rules) : IDisposable
{
    private readonly IRemoteLink link = system.Open();
    private readonly List<RemoteWalker> starting = [];
    private readonly List<RemoteWalker> stepping = [];

    public RemoteWalker NewWalker() => new(system, rules, this, isAlone: false);

    /// <summary>A walker that is the whole party, and so need not wait for others.</summary>
    public RemoteWalker SoleWalker() => new(system, rules, this, isAlone: true);

    public void AskToStart(RemoteWalker walker) => starting.Add(walker);

    public void AskToStep(RemoteWalker walker) => stepping.Add(walker);

    /// <summary>Sends what has been asked, and waits for the answers.</summary>
    public void Exchange()
    {
        if (starting.Count > 0)
        {
            link.Start(starting.ConvertAll(walker => walker.Run));
            starting.ForEach(walker => walker.Jump());
            starting.Clear();
        }

        if (stepping.Count > 0)
        {
            link.Step(stepping.ConvertAll(walker => walker.Run));
            stepping.Clear();
        }
    }

    public void Dispose() => link.Dispose();
}
