namespace Ctmdp.Exact;

/// <summary>
/// What an optimum within a frontier says about states further out. Near a wall it makes use of the wall, which is not
/// really there, so each such state takes the decision of the nearest one that is well inside.
/// </summary>
/// <param name="solved">The space within the frontier.</param>
/// <param name="values">The optimum on it.</param>
/// <param name="depth">The share of each wall's reach that is well inside.</param>
internal sealed class InnerChoices(StateSpace solved, EndlessValues values, double depth)
{
    private readonly ImmutableArray<Wall> walls = [.. solved.Frontier.Walls.Select(wall => wall.Moved(depth))];

    /// <summary>For each state of a space, the row of its graph that it is to take, or -1 if there is none.</summary>
    public int[] Rows(StateSpace space, Graph graph)
    {
        var rows = new int[graph.Nodes];
        for (var state = 0; state < rows.Length; state++)
        {
            var place = graph.RowsOf(state).Count > 1 ? For(space, state) : -1;
            rows[state] = place < 0 ? -1 : graph.RowsOf(state).First + place;
        }

        return rows;
    }

    /// <summary>The same for one state, counted among its choices.</summary>
    private int For(StateSpace space, int state)
    {
        var rows = space.Choices(state);
        var nearest = space.Read(state);
        foreach (var wall in walls)
        {
            nearest[wall.Index] = wall.IsPassedBy(nearest) ? wall.Limit : nearest[wall.Index];
        }

        var inner = solved.Find(nearest);
        if (inner < 0 || values.Graph.RowsOf(inner).Count == 0)
        {
            return -1;
        }

        var decision = solved.Actions[values.Graph.Rows[values.Picks[inner]].Origin];
        for (var row = rows.First; row < rows.End; row++)
        {
            if (AreAlike(decision, space, space.Actions[row]))
            {
                return row - rows.First;
            }
        }

        return -1;
    }

    /// <summary>Each space numbers the settings of controls in its own order.</summary>
    private bool AreAlike(int decision, StateSpace space, int other)
    {
        var areAlike = true;
        for (var choice = 0; choice < space.Problem.System.Choices.Count; choice++)
        {
            areAlike &= solved.Decisions.Option(decision, choice) == space.Decisions.Option(other, choice);
        }

        return areAlike;
    }
}
