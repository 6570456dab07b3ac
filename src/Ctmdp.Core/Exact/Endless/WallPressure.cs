namespace Ctmdp.Exact;

/// <summary>
/// How much runs under a scheduler have to do with a wall: the probability that they come next to it before they end
/// or settle, plus the share of their jumps that they make from there once they have settled.
/// </summary>
internal sealed class WallPressure
{
    /// <summary>The walk that looks for a closed class's home takes this many jumps, and some for each node.</summary>
    private const int LeastJumps = 200;
    private const long JumpsPerNode = 10;

    private readonly Graph graph;
    private readonly int[] picks;
    private readonly double tolerance;
    private readonly Workload workload;
    private readonly List<(int Home, int[] Members)> classes = [];

    /// <summary>The picks outside the closed classes.</summary>
    private readonly int[] passing;
    private readonly Chain untilHome;
    private readonly double[] cycleLengths;

    public WallPressure(Graph graph, int[] chosen, double tolerance, Workload workload)
    {
        this.graph = graph;
        this.tolerance = tolerance;
        this.workload = workload;
        picks = Followed(graph, chosen);
        passing = [.. picks];
        var cycling = Enumerable.Repeat(Chain.Given, graph.Nodes).ToArray();
        var walks = new Walks(graph, picks);
        foreach (var members in new Chain(graph, picks, workload).ClosedClasses().Where(NeverEnds))
        {
            var home = walks.Commonest(members[0], LeastJumps + (JumpsPerNode * members.Length));
            classes.Add((home, members));
            foreach (var member in members)
            {
                passing[member] = Chain.Given;
                cycling[member] = member == home ? Chain.Given : picks[member];
            }
        }

        untilHome = new Chain(graph, cycling, workload);
        const double Roughly = 1e-3;
        cycleLengths = JumpsPerCycle(_ => true, Roughly);
    }

    /// <summary>The pressure on the wall that these nodes are next to.</summary>
    public double On(HashSet<int> near)
    {
        var values = new DoubleDouble[graph.Nodes];
        var jumps = JumpsPerCycle(near.Contains, tolerance);
        for (var i = 0; i < classes.Count; i++)
        {
            Array.ForEach(classes[i].Members, member => values[member] = jumps[i] / cycleLengths[i]);
        }

        int[] untilNear = [.. passing];
        foreach (var node in near.Where(node => passing[node] != Chain.Given))
        {
            untilNear[node] = Chain.Given;
            values[node] = 1;
        }

        Check(new Chain(graph, untilNear, workload).Solve(_ => 0, values, tolerance));
        return Math.Clamp(values[0].High, tolerance, 1);
    }

    /// <summary>The picks of the nodes that runs can come to.</summary>
    private static int[] Followed(Graph graph, int[] chosen)
    {
        var picks = Enumerable.Repeat(Chain.Given, graph.Nodes).ToArray();
        var open = new Stack<int>([0]);
        while (open.TryPop(out var node))
        {
            if (picks[node] == Chain.Given && graph.RowsOf(node).Count > 0)
            {
                picks[node] = chosen[node];
                foreach (var target in graph.TargetsOf(chosen[node]))
                {
                    open.Push(target);
                }
            }
        }

        return picks;
    }

    private static void Check(bool isSolved)
    {
        if (!isSolved)
        {
            throw new TooLargeException("The equations could not be solved closely enough to judge the cut-off.");
        }
    }

    private bool NeverEnds(int[] members) =>
        members.All(member => picks[member] != Chain.Given && graph.Rows[picks[member]].Leak == 0);

    /// <summary>For each class, the mean number of jumps from some nodes between two visits to its home.</summary>
    private double[] JumpsPerCycle(Func<int, bool> counts, double allowed)
    {
        var values = new DoubleDouble[graph.Nodes];
        Check(untilHome.Solve(Counted, values, allowed));
        var rows = classes.Select(closed => picks[closed.Home]);
        return [.. rows.Select(row => (Counted(row) + graph.Drift(row, values)).High / graph.Rows[row].Exit)];

        DoubleDouble Counted(int row) => counts(graph.Rows[row].Node) ? graph.Rows[row].Exit : 0;
    }
}
