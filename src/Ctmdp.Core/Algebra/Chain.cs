namespace Ctmdp.Exact;

/// <summary>A graph under one row for each node: a Markov chain, in strongly connected parts.</summary>
internal sealed class Chain
{
    /// <summary>Stands for the row of a node whose value is given.</summary>
    public const int Given = -1;

    private readonly Graph graph;
    private readonly int[] picks;
    private readonly Workload workload;
    private readonly List<int> order = [];
    private readonly List<int> firstOfPart = [0];
    private readonly Dictionary<int, ChainBlock> blocks = [];

    public Chain(Graph graph, int[] picks, Workload workload)
    {
        this.graph = graph;
        this.picks = [.. picks];
        this.workload = workload;
        var search = new StrongComponents(graph.Nodes, EdgesOf, edge => graph.Targets[edge]);
        Action<Span<int>> add = Add;
        for (var node = 0; node < graph.Nodes; node++)
        {
            search.Search(node, add);
        }
    }

    /// <summary>Whether its blocks may fall back on an <see cref="AnchoredBlock"/>.</summary>
    public bool MayAnchor { get; init; } = true;

    private int Parts => firstOfPart.Count - 1;

    /// <summary>The parts that a run never leaves.</summary>
    public IEnumerable<int[]> ClosedClasses() => Enumerable.Range(0, Parts).Select(Members).Where(IsClosed);

    /// <summary>
    /// Brings the values to where each equation is off by no more than the tolerance times its exit. Each run must end.
    /// False if it cannot.
    /// </summary>
    public bool Solve(Func<int, DoubleDouble> constantOf, DoubleDouble[] values, double tolerance)
    {
        workload.Spend(DoubleDouble.Cost * graph.Nodes);
        int[]? places = null;
        var isSolved = true;
        for (var part = 0; part < Parts; part++)
        {
            if (firstOfPart[part + 1] - firstOfPart[part] == 1)
            {
                var node = order[firstOfPart[part]];
                SolveAlone(node, constantOf, values);
                isSolved &= double.IsFinite(values[node].High);
                continue;
            }

            if (!blocks.TryGetValue(part, out var block))
            {
                places ??= [.. Enumerable.Repeat(-1, graph.Nodes)];
                block = blocks[part] = BlockOf(Members(part), places);
            }

            isSolved &= block.Solve(constantOf, values, tolerance);
        }

        return isSolved;
    }

    private ChainBlock BlockOf(int[] members, int[] places)
    {
        for (var place = 0; place < members.Length; place++)
        {
            places[members[place]] = place;
        }

        var block = new ChainBlock(graph, members, picks, places, workload) { MayAnchor = MayAnchor };
        Array.ForEach(members, member => places[member] = -1);
        return block;
    }

    private void SolveAlone(int node, Func<int, DoubleDouble> constantOf, DoubleDouble[] values)
    {
        var row = picks[node];
        if (row == Given)
        {
            return;
        }

        DoubleDouble exit = graph.Rows[row].Leak;
        var sum = constantOf(row);
        var edges = graph.EdgesOf(row);
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            if (graph.Targets[edge] != node)
            {
                exit += graph.Weights[edge];
                sum += graph.Weights[edge] * values[graph.Targets[edge]];
            }
        }

        values[node] = sum / exit;
    }

    private IndexRange EdgesOf(int node) => picks[node] == Given ? default : graph.EdgesOf(picks[node]);

    private int[] Members(int part) => [.. order[firstOfPart[part]..firstOfPart[part + 1]]];

    private bool IsClosed(int[] members) =>
        members.All(member =>
            EdgesOf(member).Indices().All(edge => Array.BinarySearch(members, graph.Targets[edge]) >= 0)
        );

    private void Add(Span<int> members)
    {
        // In the order of discovery, neighbours stay close, and elimination fills in little.
        members.Sort();
        order.AddRange(members);
        firstOfPart.Add(order.Count);
    }
}
