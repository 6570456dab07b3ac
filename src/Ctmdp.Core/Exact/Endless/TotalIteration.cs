namespace Ctmdp.Exact;

/// <summary>The total until a run ends, in a graph where a scheduler that never ends one is the worse for it.</summary>
internal sealed class TotalIteration : PolicyIteration
{
    private Chain chain = null!;

    public TotalIteration(Graph graph, double sign, Workload workload, Func<int, bool> isHinted)
        : base(graph, sign, workload) => Start(isHinted);

    protected override void Start(Func<int, bool> isHinted)
    {
        // The first scheduler heads for an end from everywhere, and each better one then ends too.
        var ends = new bool[Graph.Nodes];
        HeadForAnEnd(ends, isHinted);
        HeadForAnEnd(ends, mayUse: _ => true);
        Array.Clear(Values);
        chain = new Chain(Graph, Picks, Workload);
    }

    protected override double Impatience(GraphRow row, double share) => share * row.Exit;

    protected override bool Evaluate(double extra) =>
        chain.Solve(row => Constant(row, extra), Values, Leeway * Math.Abs(extra));

    protected override void PicksChanged(List<int> nodes) => chain = new Chain(Graph, Picks, Workload);

    private void HeadForAnEnd(bool[] ends, Func<int, bool> mayUse)
    {
        foreach (var (index, row) in Graph.Rows.Index())
        {
            if (row.Leak > 0 && !ends[row.Node] && mayUse(index))
            {
                Picks[row.Node] = index;
                ends[row.Node] = true;
            }
        }

        Graph.Attract(ends, mayUse, Picks);
    }
}
