namespace Ctmdp.Exact;

/// <summary>
/// Makes a state space into a graph whose first nodes are its states. A state that is not open has no rows. Under a
/// given scheduler a state with a choice leads at once to one further node for each of its rows.
/// </summary>
internal sealed class StateGraph
{
    private const int NoWall = -1;

    private readonly StateSpace space;
    private readonly bool reflects;

    /// <summary>For each state, the wall that it lies beyond, or cannot help passing at once.</summary>
    private readonly int[] wallOf;

    /// <summary>If the frontier reflects, a transition that would pass it leads back to its own state.</summary>
    public StateGraph(StateSpace space, Scheduler? scheduler, bool reflects)
    {
        this.space = space;
        this.reflects = reflects;
        Near = [.. space.Frontier.Walls.Select(_ => new HashSet<int>())];
        wallOf = [.. Enumerable.Range(0, space.States.Count).Select(WallPassedBy)];
        if (reflects && space.IsTruncated)
        {
            BlockWhatMustPass();
        }

        var odds = scheduler is null ? null : new DecisionOdds(space, scheduler, states: 0);
        var drawn = new List<(int State, int Row)>();
        for (var state = 0; state < space.States.Count; state++)
        {
            var isOpen = space.IsOpen(state, inWindow: true) && wallOf[state] == NoWall;
            var rows = isOpen ? space.Choices(state) : default;
            if (odds is not null && rows.Count > 1)
            {
                AddDraw(state, odds, drawn);
            }
            else
            {
                for (var row = rows.First; row < rows.End; row++)
                {
                    AddRow(state, row);
                }
            }

            Graph.EndNode();
        }

        foreach (var (state, row) in drawn)
        {
            AddRow(state, row);
            Graph.EndNode();
        }
    }

    public Graph Graph { get; } = new();

    /// <summary>For each wall, the nodes from which some transition would pass it.</summary>
    public HashSet<int>[] Near { get; }

    /// <summary>Whether the first state itself cannot help passing a wall.</summary>
    public bool StartsBeyond => wallOf[0] != NoWall;

    private int WallPassedBy(int state)
    {
        if (!space.Is(state, Traits.CutOff))
        {
            return NoWall;
        }

        var values = space.Read(state);
        return space.Frontier.Walls.Index().First(pair => pair.Item.IsPassedBy(values)).Index;
    }

    /// <summary>
    /// A state that takes no time cannot wait at a wall, so the step into it is the one to hold back.
    /// </summary>
    private void BlockWhatMustPass()
    {
        for (var hasBlocked = true; hasBlocked; )
        {
            hasBlocked = false;
            for (var state = space.States.Count - 1; state >= 0; state--)
            {
                if (wallOf[state] == NoWall && space.Is(state, Traits.Instant))
                {
                    wallOf[state] = space.Choices(state).Indices().Max(WallAfter);
                    hasBlocked |= wallOf[state] != NoWall;
                }
            }
        }
    }

    /// <summary>A wall, if all the row's edges pass one.</summary>
    private int WallAfter(int row) =>
        space.Edges(row).Indices().Select(edge => wallOf[space.Targets[edge]]).DefaultIfEmpty(NoWall).Min();

    private void AddDraw(int state, DecisionOdds odds, List<(int State, int Row)> drawn)
    {
        var rows = space.Choices(state);
        var probabilities = new double[rows.Count];
        int[] decisions = [.. rows.Indices().Select(row => space.Actions[row])];
        var time = space.Problem.Objective.Window.Start;
        odds.Find(new Situation(space.Read(state, time), time), decisions, probabilities);
        for (var i = 0; i < rows.Count; i++)
        {
            if (probabilities[i] > 0)
            {
                Graph.AddEdge(space.States.Count + drawn.Count, probabilities[i]);
                drawn.Add((state, rows.First + i));
            }
        }

        Graph.EndRow(constant: 0, leak: 0, takesTime: false, origin: -1);
    }

    private void AddRow(int state, int row)
    {
        AddEdges(state, space.Edges(row));
        AddEdges(state, space.SharedEdges(state));
        if (space.Edges(row).Count + space.SharedEdges(state).Count == 0)
        {
            // To stay for ever is the same as to come back for ever, which gives the row a scale.
            Graph.AddEdge(Graph.Nodes, 1);
        }

        var takesTime = !space.Is(state, Traits.Instant);
        Graph.EndRow(space.Rewards[row], takesTime ? space.Problem.Objective.Discount : 0, takesTime, origin: row);
    }

    private void AddEdges(int state, IndexRange edges)
    {
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            var target = space.Targets[edge];
            var isPassing = wallOf[target] != NoWall;
            if (isPassing)
            {
                Near[wallOf[target]].Add(Graph.Nodes);
            }

            Graph.AddEdge(isPassing && reflects ? state : target, space.Rates[edge]);
        }
    }
}
