namespace Ctmdp.Exact;

/// <summary>
/// The long-run average in one end component. Each scheduler is made to have one closed class, and is evaluated by its
/// cycles through a node there that it visits often.
/// </summary>
internal sealed class AverageIteration : PolicyIteration
{
    /// <summary>The walk that looks for such a node takes this many jumps at first, and some for each node.</summary>
    private const int LeastJumps = 200;
    private const int JumpsPerNode = 3;

    /// <summary>
    /// A walk may end before it comes to where runs stay. It is then made this much longer, up to a limit.
    /// </summary>
    private const int Lengthening = 10;
    private const double MostJumps = 5e7;
    private const double WorkPerJump = 10;

    /// <summary>A node that is visited this much less often than the commonest is replaced by it.</summary>
    private const int Rarity = 10;

    /// <summary>The gain is corrected at most so often, should a solve be rough.</summary>
    private const int MostCorrections = 6;

    /// <summary>The times are never needed to less than this share of the shortest stay.</summary>
    private const double FinestTimes = 1e-9;

    /// <summary>The mean time until the home node, roughly. It only steers the gain.</summary>
    private readonly DoubleDouble[] times;
    private readonly double shortestStay;
    private Chain chain = null!;
    private int home;

    public AverageIteration(Graph graph, double sign, Workload workload, Func<int, bool> isHinted)
        : base(graph, sign, workload)
    {
        times = new DoubleDouble[graph.Nodes];
        shortestStay = 1 / graph.Rows.Where(row => row.TakesTime).Max(row => row.Exit);
        Start(isHinted);
    }

    /// <summary>The average as of the last evaluation.</summary>
    public double Average => Gain.High;

    protected override void Start(Func<int, bool> isHinted)
    {
        // Without a hint the first scheduler heads for the first node, which in a queue is usually the empty one.
        var reached = new bool[Graph.Nodes];
        reached[0] = true;
        Graph.Attract(reached, mayUse: _ => true, Picks);
        foreach (var row in Enumerable.Range(0, Graph.Rows.Count).Where(isHinted))
        {
            Picks[Graph.Rows[row].Node] = row;
        }

        Forget();
        Settle([]);
    }

    protected override bool Evaluate(double extra)
    {
        var isSolved = TryEvaluate(extra);
        for (var effort = Lengthening; !isSolved && Jumps(Graph.Nodes) * effort <= MostJumps; effort *= Lengthening)
        {
            var before = home;
            Forget();
            Settle([], effort);
            isSolved = home != before && TryEvaluate(extra);
        }

        return isSolved;
    }

    protected override void PicksChanged(List<int> nodes) => Settle(nodes);

    /// <summary>The same leak for all, since it is time that counts and not jumps.</summary>
    protected override double Impatience(GraphRow row, double share) => row.TakesTime ? share / shortestStay : 0;

    private void Forget()
    {
        Array.Clear(Values);
        Array.Clear(times);
        Gain = 0;
    }

    private static double Jumps(int members) => LeastJumps + (JumpsPerNode * (double)members);

    private bool TryEvaluate(double extra)
    {
        var tolerance = Leeway * Math.Abs(extra) / 2;
        for (var round = 0; round < MostCorrections; round++)
        {
            if (!chain.Solve(row => Constant(row, extra) - (Duration(row) * Gain), Values, tolerance))
            {
                return false;
            }

            // What is left over at home is the error in the gain, times the length of a cycle.
            var row = Picks[home];
            var surplus = Constant(row, extra) - (Duration(row) * Gain) + Graph.Drift(row, Values);
            if (Math.Abs(surplus.High) <= tolerance * Graph.Rows[row].Exit)
            {
                return true;
            }

            // A small change needs only rough times, for which those of the last scheduler may do.
            var mayBeRough = round == 0 && CycleLength().High > 0;
            var allowed = mayBeRough ? tolerance / 2 / Math.Abs((surplus / CycleLength()).High) : 0;
            chain.Solve(row => Duration(row), times, Math.Max(allowed, FinestTimes * shortestStay));
            Correct(CycleLength().High > 0 ? surplus / CycleLength() : 0);
        }

        return false;
    }

    private DoubleDouble CycleLength() => Duration(Picks[home]) + Graph.Drift(Picks[home], times);

    private void Correct(DoubleDouble change)
    {
        Gain += change;
        for (var node = 0; node < Graph.Nodes; node++)
        {
            Values[node] -= change * times[node];
        }
    }

    private double Duration(int row) => Graph.Rows[row].TakesTime ? 1 : 0;

    /// <summary>
    /// Keeps one closed class and leads all else to it. One that holds a change is better than the old one.
    /// </summary>
    private void Settle(List<int> changed, int effort = 1)
    {
        var classes = new Chain(Graph, Picks, Workload).ClosedClasses().ToList();
        var isChanged = changed.ToHashSet();
        var kept = classes.Find(members => members.Any(isChanged.Contains)) ?? classes[0];
        if (classes.Count > 1)
        {
            var reached = new bool[Graph.Nodes];
            Array.ForEach(kept, member => reached[member] = true);
            Graph.Attract(reached, mayUse: row => Picks[Graph.Rows[row].Node] == row, picks: null);
            Graph.Attract(reached, mayUse: _ => true, Picks);
        }

        MoveHome(kept, (long)(effort * Jumps(kept.Length)));
        int[] untilHome = [.. Picks];
        untilHome[home] = Chain.Given;
        chain = new Chain(Graph, untilHome, Workload);
    }

    private void MoveHome(int[] members, long jumps)
    {
        var walks = new Walks(Graph, Picks);
        var start = Array.BinarySearch(members, home) >= 0 ? home : members[0];
        var commonest = walks.Commonest(start, jumps);
        Workload.Spend(WorkPerJump * jumps);
        if ((long)Rarity * walks.Visits.GetValueOrDefault(home) > walks.Visits[commonest])
        {
            return;
        }

        home = commonest;
        var offset = Values[home];
        for (var node = 0; node < Graph.Nodes; node++)
        {
            Values[node] -= offset;
        }

        Array.Clear(times);
    }
}
