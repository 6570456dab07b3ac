namespace Ctmdp.Exact;

/// <summary>
/// A decision process in which only the order of events matters. A node's value is that of one of its rows: the row's
/// constant plus its edges' weights times their targets' values, over the sum of its weights and its leak.
/// </summary>
internal sealed class Graph
{
    private readonly List<int> firstRow = [0];
    private readonly List<int> firstEdge = [0];
    private int[]? firstSource;
    private int[]? sources;

    public int Nodes => firstRow.Count - 1;

    public bool HasChoices => Enumerable.Range(0, Nodes).Any(node => RowsOf(node).Count > 1);

    public List<GraphRow> Rows { get; } = [];

    public List<int> Targets { get; } = [];

    public List<double> Weights { get; } = [];

    public IndexRange RowsOf(int node) => new(firstRow[node], firstRow[node + 1]);

    public IndexRange EdgesOf(int row) => new(firstEdge[row], firstEdge[row + 1]);

    public IndexRange AllEdgesOf(int node) => new(firstEdge[firstRow[node]], firstEdge[firstRow[node + 1]]);

    public ReadOnlySpan<int> TargetsOf(int row) =>
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(Targets)[firstEdge[row]..firstEdge[row + 1]];

    /// <summary>The rows that have an edge to the node. The graph must be complete.</summary>
    public ReadOnlySpan<int> SourcesOf(int node)
    {
        if (firstSource is null)
        {
            ListSources();
        }

        return sources.AsSpan(firstSource![node]..firstSource[node + 1]);
    }

    public void AddEdge(int target, double weight)
    {
        Targets.Add(target);
        Weights.Add(weight);
    }

    /// <summary>Makes a row of the edges that were added since the last one.</summary>
    public void EndRow(double constant, double leak, bool takesTime, int origin)
    {
        var exit = leak;
        for (var edge = firstEdge[^1]; edge < Targets.Count; edge++)
        {
            exit += Weights[edge];
        }

        Rows.Add(new GraphRow(Nodes, constant, leak, exit, takesTime, origin));
        firstEdge.Add(Targets.Count);
    }

    public void EndNode() => firstRow.Add(Rows.Count);

    /// <summary>The same nodes, each with only the row that is picked for it.</summary>
    public Graph Under(int[] picks) => Copy(row => picks[Rows[row].Node] == row, moreLeak: _ => 0);

    /// <summary>The same graph with more leak in its rows.</summary>
    public Graph Leaking(Func<GraphRow, double> moreLeak) => Copy(isKept: _ => true, moreLeak);

    /// <summary>
    /// What a row would add to its node's value, times its exit, without its constant. It is all but exact.
    /// </summary>
    public DoubleDouble Drift(int row, DoubleDouble[] values)
    {
        var own = values[Rows[row].Node];
        var drift = -Rows[row].Leak * own;
        for (var edge = firstEdge[row]; edge < firstEdge[row + 1]; edge++)
        {
            drift += Weights[edge] * (values[Targets[edge]] - own);
        }

        return drift;
    }

    /// <summary>
    /// Searches back from some nodes over the rows that may be used, and marks each node that can get there. Each gets
    /// a row that leads nearer, if picks are wanted.
    /// </summary>
    public void Attract(bool[] reached, Func<int, bool> mayUse, int[]? picks)
    {
        var open = new Queue<int>(Enumerable.Range(0, Nodes).Where(node => reached[node]));
        while (open.TryDequeue(out var node))
        {
            foreach (var row in SourcesOf(node))
            {
                var source = Rows[row].Node;
                if (!reached[source] && mayUse(row))
                {
                    reached[source] = true;
                    picks?[source] = row;
                    open.Enqueue(source);
                }
            }
        }
    }

    /// <summary>
    /// Drops each row that can lead to a node without rows, which may leave further nodes without. Returns how many
    /// rows each node has left.
    /// </summary>
    public int[] Prune(bool[] isKept, Func<int, bool> needsNoRow)
    {
        var left = new int[Nodes];
        for (var row = 0; row < Rows.Count; row++)
        {
            left[Rows[row].Node] += isKept[row] ? 1 : 0;
        }

        var open = new Stack<int>(Enumerable.Range(0, Nodes).Where(node => left[node] == 0 && !needsNoRow(node)));
        while (open.TryPop(out var node))
        {
            foreach (var row in SourcesOf(node))
            {
                if (isKept[row] && --left[Rows[row].Node] == 0)
                {
                    open.Push(Rows[row].Node);
                }

                isKept[row] = false;
            }
        }

        return left;
    }

    private Graph Copy(Func<int, bool> isKept, Func<GraphRow, double> moreLeak)
    {
        var copy = new Graph();
        for (var node = 0; node < Nodes; node++)
        {
            foreach (var index in RowsOf(node).Indices().Where(isKept))
            {
                for (var edge = firstEdge[index]; edge < firstEdge[index + 1]; edge++)
                {
                    copy.AddEdge(Targets[edge], Weights[edge]);
                }

                var row = Rows[index];
                copy.EndRow(row.Constant, row.Leak + moreLeak(row), row.TakesTime, row.Origin);
            }

            copy.EndNode();
        }

        return copy;
    }

    private void ListSources()
    {
        firstSource = new int[Nodes + 1];
        Targets.ForEach(target => firstSource[target + 1]++);
        for (var node = 0; node < Nodes; node++)
        {
            firstSource[node + 1] += firstSource[node];
        }

        sources = new int[Targets.Count];
        var next = firstSource[..^1];
        for (var row = 0; row < Rows.Count; row++)
        {
            foreach (var target in TargetsOf(row))
            {
                sources[next[target]++] = row;
            }
        }
    }
}

/// <summary>One choice in a node of a <see cref="Graph"/>.</summary>
/// <param name="Node">The node.</param>
/// <param name="Constant">What it earns, at the scale of its weights.</param>
/// <param name="Leak">The weight of what ends the run.</param>
/// <param name="Exit">The sum of its weights and its leak.</param>
/// <param name="TakesTime">Whether its weights are rates.</param>
/// <param name="Origin">The row that it was made from, or -1.</param>
internal readonly record struct GraphRow(
    int Node,
    double Constant,
    double Leak,
    double Exit,
    bool TakesTime,
    int Origin
);
