namespace Ctmdp;

/// <summary>Some states, the first of which leads to the rest, and which of them can follow which.</summary>
internal sealed class ReachGraph(int variables)
{
    private List<int>[]? sources;

    public StateIndex States { get; } = new(variables);

    /// <summary>The successors of each state that has been explored.</summary>
    public List<int[]> Targets { get; } = [];

    /// <summary>The greatest mean stay in each of those states; 0 where it takes no time, or never ends.</summary>
    public List<double> Stays { get; } = [];

    /// <summary>The states that end a run. They have no successors.</summary>
    public List<int> Verdicts { get; } = [];

    /// <summary>The decisions that were looked at, which is the measure of the work.</summary>
    public long Looks { get; set; }

    /// <summary>Whether every state has been explored.</summary>
    public bool IsComplete { get; set; }

    /// <summary>In a complete graph, whether a verdict can be reached from every state, and so is sure to be.</summary>
    public bool SurelyEnds() => Leading(Verdicts, _ => true).Count == States.Count;

    /// <summary>In a complete graph, the sets that a run cannot leave and within which it can go anywhere.</summary>
    public List<HashSet<int>> ClosedClasses()
    {
        var classes = new List<HashSet<int>>();
        var leadsToClass = new bool[States.Count];
        for (var state = 0; state < States.Count; state++)
        {
            if (!leadsToClass[state])
            {
                classes.Add(ClassAfter(state));
                foreach (var earlier in Leading(classes[^1], source => !leadsToClass[source]))
                {
                    leadsToClass[earlier] = true;
                }
            }
        }

        return classes;
    }

    /// <summary>The states in the order in which a search finds them.</summary>
    private static List<int> Search(IEnumerable<int> starts, Func<int, IEnumerable<int>> neighbours)
    {
        List<int> found = [.. starts];
        var isFound = found.ToHashSet();
        for (var at = 0; at < found.Count; at++)
        {
            found.AddRange(neighbours(found[at]).Where(isFound.Add));
        }

        return found;
    }

    /// <summary>Moves on to the farthest state without a way back, until there is none.</summary>
    private HashSet<int> ClassAfter(int state)
    {
        while (true)
        {
            var ahead = Search([state], from => Targets[from]);
            var returning = Leading([state], ahead.ToHashSet().Contains).ToHashSet();
            if (returning.Count == ahead.Count)
            {
                return returning;
            }

            state = ahead.FindLast(other => !returning.Contains(other));
        }
    }

    /// <summary>The goals, and the states that lead to them through those that may be passed.</summary>
    private List<int> Leading(IEnumerable<int> goals, Func<int, bool> mayPass)
    {
        var before = sources ??= FindSources();
        return Search(goals, state => before[state].Where(mayPass));
    }

    private List<int>[] FindSources()
    {
        List<int>[] found = [.. Targets.Select(_ => new List<int>())];
        foreach (var (source, targets) in Targets.Index())
        {
            Array.ForEach(targets, target => found[target].Add(source));
        }

        return found;
    }
}
