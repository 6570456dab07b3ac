namespace Ctmdp.Exact;

/// <summary>
/// A graph with each end component as one node, and with the nodes whose value is known left out. Staying in a
/// component for ever may be one more row, which ends the run.
/// </summary>
internal sealed class Quotient
{
    private const int Stay = -1;

    private readonly Graph whole;
    private readonly EndComponents? components;

    /// <summary>For each node its value, or NaN where that is to be found.</summary>
    private readonly double[] known;
    private readonly int[] nodeOf;
    private readonly List<int[]> members = [];

    /// <summary>Makes the smaller graph.</summary>
    /// <param name="whole">The graph.</param>
    /// <param name="known">For each node its value, or NaN. A row that can lead to infinity is left out.</param>
    /// <param name="components">The components to merge.</param>
    /// <param name="staying">For each of them, the worth of staying; null if that is not allowed.</param>
    /// <param name="earns">Whether the rows' constants count.</param>
    public Quotient(Graph whole, double[] known, EndComponents? components, double[]? staying, bool earns)
    {
        this.whole = whole;
        this.known = known;
        this.components = components;
        nodeOf = [.. Enumerable.Repeat(-1, whole.Nodes)];
        for (var node = 0; node < whole.Nodes; node++)
        {
            if (double.IsNaN(known[node]) && nodeOf[node] < 0)
            {
                members.Add(ComponentOf(node) == EndComponents.None ? [node] : components!.Members[ComponentOf(node)]);
                Array.ForEach(members[^1], member => nodeOf[member] = members.Count - 1);
            }
        }

        foreach (var merged in members)
        {
            if (staying is not null && ComponentOf(merged[0]) != EndComponents.None)
            {
                Graph.EndRow(staying[ComponentOf(merged[0])], leak: 1, takesTime: false, origin: Stay);
            }

            foreach (var member in merged)
            {
                AddRows(member, earns);
            }

            Graph.EndNode();
        }
    }

    public Graph Graph { get; } = new();

    /// <summary>The values of all the nodes of the whole graph. Those that were found are rounded up or down.</summary>
    public double[] Expand(DoubleDouble[] values, bool upward)
    {
        Func<double, double> round = upward ? Math.BitIncrement : Math.BitDecrement;
        return [.. known.Select((value, node) => nodeOf[node] < 0 ? value : round(values[nodeOf[node]].High))];
    }

    /// <summary>
    /// Turns picks into those of the whole graph. In a component that is left, all head for the way out.
    /// </summary>
    public void Expand(int[] picks, int[] wholePicks)
    {
        var isSettled = Array.ConvertAll(nodeOf, node => node < 0 || Graph.Rows[picks[node]].Origin == Stay);
        foreach (var row in picks.Select(pick => Graph.Rows[pick].Origin).Where(origin => origin != Stay))
        {
            wholePicks[whole.Rows[row].Node] = row;
            isSettled[whole.Rows[row].Node] = true;
        }

        if (components is { Members.Count: > 0 })
        {
            whole.Attract(isSettled, row => components.IsInside[row], wholePicks);
        }
    }

    private int ComponentOf(int node) => components?.ComponentOf[node] ?? EndComponents.None;

    private void AddRows(int node, bool earns)
    {
        var rows = whole.RowsOf(node);
        for (var row = rows.First; row < rows.End; row++)
        {
            if (components?.IsInside[row] != true && !CanBeInfinite(row))
            {
                AddRow(row, earns);
            }
        }
    }

    private bool CanBeInfinite(int row)
    {
        var canBe = false;
        foreach (var target in whole.TargetsOf(row))
        {
            canBe |= double.IsInfinity(known[target]);
        }

        return canBe;
    }

    private void AddRow(int row, bool earns)
    {
        var own = whole.Rows[row];
        var constant = earns ? own.Constant : 0;
        var leak = own.Leak;
        var edges = whole.EdgesOf(row);
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            var target = whole.Targets[edge];
            if (nodeOf[target] >= 0)
            {
                Graph.AddEdge(nodeOf[target], whole.Weights[edge]);
            }
            else
            {
                constant += whole.Weights[edge] * known[target];
                leak += whole.Weights[edge];
            }
        }

        Graph.EndRow(constant, leak, takesTime: false, origin: row);
    }
}
