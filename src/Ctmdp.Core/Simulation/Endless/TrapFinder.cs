namespace Ctmdp;

/// <summary>
/// Proves that a run will never reach a verdict, by exploring all that it can still reach, or else by a <see
/// cref="Freeze"/>. The work is paid for by the events simulated, so it stays a small part of the whole. It serves one
/// thread.
/// </summary>
internal sealed class TrapFinder(Successors? successors, int variables)
{
    /// <summary>A look costs as much as some dozens of events on the vector engine.</summary>
    private const int EventsPerLook = 1024;

    private const int FirstSearch = 64;
    private const int LargestSearch = 65_536;

    /// <summary>A bound on the memory: the values in the states that are remembered.</summary>
    private const int MostValues = 4_000_000;

    private readonly StateIndex trapped = new(variables);
    private readonly List<Freeze> freezes = [];
    private long credit = FirstSearch * EventsPerLook;
    private long search = FirstSearch;

    /// <summary>Whether <see cref="IsTrapped"/> could say yes at present.</summary>
    public bool IsReady => trapped.Count > 0 || freezes.Count > 0 || CanSearch;

    private bool CanSearch => successors is not null && credit >= search * EventsPerLook;

    public void Earn(long events) => credit += events;

    /// <summary>True if it is proved that no verdict can be reached from a state.</summary>
    public bool IsTrapped(ReadOnlySpan<double> state)
    {
        if (trapped.Find(state) >= 0 || IsFrozen(state))
        {
            return true;
        }

        if (!CanSearch)
        {
            return false;
        }

        var graph = successors!.Explore(state, search, stopsAtVerdict: true);
        credit -= Math.Max(graph.Looks, 1) * EventsPerLook;
        if (graph.IsComplete)
        {
            Remember(graph.States);
            return true;
        }

        if (graph.Verdicts.Count > 0)
        {
            return false;
        }

        if (successors.FreezeOf(state, search) is { } freeze)
        {
            freezes.Add(freeze);
            return true;
        }

        search = Math.Min(2 * search, LargestSearch);
        return false;
    }

    private bool IsFrozen(ReadOnlySpan<double> state)
    {
        foreach (var freeze in freezes)
        {
            if (freeze.HoldsIn(state))
            {
                return true;
            }
        }

        return false;
    }

    private void Remember(StateIndex states)
    {
        var state = new double[variables];
        for (var at = 0; at < states.Count && (long)trapped.Count * variables < MostValues; at++)
        {
            states.Read(at, state);
            trapped.Add(state);
        }
    }
}
