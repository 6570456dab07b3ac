namespace Ctmdp.Exact;

/// <summary>
/// Solves nodes among which runs stay for more jumps than a double can resolve. Each place where they linger gets an
/// anchor. Runs soon come to one, so the rest is easy to solve, and the anchors' own few equations are eliminated.
/// </summary>
internal sealed class AnchoredBlock
{
    /// <summary>So many walks look for anchors, and each takes at least so many jumps.</summary>
    private const int Starts = 32;
    private const int LeastJumps = 100_000;

    /// <summary>A little more than the rounding of a probability in a DoubleDouble.</summary>
    private const double OddsTolerance = 1e-30;

    private readonly Graph graph;
    private readonly int[] nodes;
    private readonly int[] anchorRows;
    private readonly Chain untilAnchors;

    /// <summary>For each anchor, the probability from each node that it is the next one.</summary>
    private readonly DoubleDouble[][] odds;
    private readonly Elimination<DoubleDouble> amongAnchors;

    private AnchoredBlock(Graph graph, int[] nodes, int[] anchorRows, Chain untilAnchors)
    {
        this.graph = graph;
        this.nodes = nodes;
        this.anchorRows = anchorRows;
        this.untilAnchors = untilAnchors;
        odds = Array.ConvertAll(anchorRows, row => OddsOf(graph.Rows[row].Node));
        amongAnchors = new Elimination<DoubleDouble>(anchorRows.Length);
    }

    /// <summary>Null if no walk lingers, or the anchors are left too rarely to tell.</summary>
    public static AnchoredBlock? For(Graph graph, int[] nodes, int[] rows, Workload workload)
    {
        int[] picks = [.. Enumerable.Repeat(Chain.Given, graph.Nodes)];
        for (var place = 0; place < nodes.Length; place++)
        {
            picks[nodes[place]] = rows[place];
        }

        var walks = new Walks(graph, picks);
        var anchorRows = new List<int>();
        for (var start = 0L; start < Starts; start++)
        {
            var anchor = walks.Commonest(nodes[start * nodes.Length / Starts], LeastJumps + nodes.Length);
            if (anchor >= 0)
            {
                anchorRows.Add(picks[anchor]);
                picks[anchor] = Chain.Given;
            }
        }

        if (anchorRows.Count == 0)
        {
            return null;
        }

        var untilAnchors = new Chain(graph, picks, workload) { MayAnchor = false };
        var block = new AnchoredBlock(graph, nodes, [.. anchorRows], untilAnchors);
        return Enumerable.Range(0, anchorRows.Count).All(block.TryAddEquation) ? block : null;
    }

    /// <summary>Solves the rest for the anchors' present values, and then moves all with the anchors.</summary>
    public void Correct(Func<int, DoubleDouble> constantOf, DoubleDouble[] values, double tolerance)
    {
        untilAnchors.Solve(constantOf, values, tolerance / 2);
        var changes = Array.ConvertAll(anchorRows, row => constantOf(row) + graph.Drift(row, values));
        amongAnchors.Solve(changes);
        for (var anchor = 0; anchor < anchorRows.Length; anchor++)
        {
            foreach (var node in nodes)
            {
                values[node] += changes[anchor] * odds[anchor][node];
            }
        }
    }

    private DoubleDouble[] OddsOf(int anchor)
    {
        var values = new DoubleDouble[graph.Nodes];
        values[anchor] = 1;
        untilAnchors.Solve(_ => 0, values, OddsTolerance);
        return values;
    }

    private bool TryAddEquation(int anchor)
    {
        var row = anchorRows[anchor];
        DoubleDouble leak = 0;
        for (var other = 0; other < anchorRows.Length; other++)
        {
            var weight = graph.Drift(row, odds[other]);
            leak -= weight;
            if (other != anchor && weight.High > 0)
            {
                amongAnchors.Add(other, weight);
            }
        }

        return amongAnchors.TryEndRow(leak.High > 0 ? leak : 0);
    }
}
