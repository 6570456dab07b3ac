namespace Ctmdp.Exact;

/// <summary>
/// What the two kinds of policy iteration share, which is the proof. Each row is given a small bonus for each jump. The
/// optimum with the bonus beats every row without it, and so is no worse than the true optimum. The same scheduler with
/// a fine for each jump is no better than it really is. Both are checked row by row, so no stopping test is trusted.
/// </summary>
internal abstract class PolicyIteration(Graph graph, double sign, Workload workload)
{
    /// <summary>The share of the bonus that a solve may leave, and by which a row must lead to take over.</summary>
    protected const double Leeway = 0.25;

    /// <summary>Each round is better than the last, so only rounding could make so many.</summary>
    private const int MostRounds = 1000;

    /// <summary>The most sweeps for better rows between two evaluations.</summary>
    private const int MostSweeps = 8;

    /// <summary>The chance that a jump ends a run, in the easier problem that gives a fresh start.</summary>
    private const double HastyEnd = 1e-6;

    /// <summary>A row for each node.</summary>
    public int[] Picks { get; } = new int[graph.Nodes];

    /// <summary>The nodes' values, or their biases, as of the last evaluation.</summary>
    public DoubleDouble[] Values { get; } = new DoubleDouble[graph.Nodes];

    protected Graph Graph => graph;

    protected Workload Workload => workload;

    /// <summary>What is earned per unit of time in the long run, as of the last evaluation.</summary>
    protected DoubleDouble Gain { get; set; }

    public int OriginOfPick(int node) => graph.Rows[Picks[node]].Origin;

    /// <summary>Finds the optimum with a bonus. True if that is proved to be no worse than the one without.</summary>
    public bool TryOptimistic(double bonus)
    {
        Optimise(bonus);
        return Enumerable.Range(0, graph.Rows.Count).All(row => Advantage(row) <= 0);
    }

    /// <summary>Looks for the optimum with a bonus for each jump, or a fine if that is negative.</summary>
    public void Optimise(double bonus)
    {
        if (!TryIterate(bonus) && graph.HasChoices)
        {
            // A poor scheduler can linger too long to be evaluated. The best one for runs that end soon seldom does.
            var hasty = new TotalIteration(graph.Leaking(row => Impatience(row, HastyEnd)), sign, workload, _ => false);
            hasty.TryIterate(bonus);
            Start(row => hasty.Picks[graph.Rows[row].Node] == row);
            TryIterate(bonus);
        }
    }

    /// <summary>
    /// Evaluates the picks with a fine. True if that is proved to be no better than they are without.
    /// </summary>
    public bool TryAchieved(double fine)
    {
        Evaluate(-sign * fine);
        return Picks.All(row => Advantage(row) >= 0);
    }

    /// <summary>Begins afresh, with the hinted rows as far as they make a scheduler that can be evaluated.</summary>
    protected abstract void Start(Func<int, bool> isHinted);

    /// <summary>The leak with which a jump of the row ends a run with at most this chance.</summary>
    protected abstract double Impatience(GraphRow row, double share);

    /// <summary>Sets the values under the picks, with an extra for each jump. False if it cannot.</summary>
    protected abstract bool Evaluate(double extra);

    protected abstract void PicksChanged(List<int> nodes);

    protected DoubleDouble Constant(int row, double extra) =>
        graph.Rows[row].Constant + ((DoubleDouble)extra * graph.Rows[row].Exit);

    /// <summary>Improves the picks until none is better. False if some could not be evaluated.</summary>
    private bool TryIterate(double bonus)
    {
        var isSolved = Evaluate(sign * bonus);
        for (var round = 0; isSolved && round < MostRounds && Improve(bonus) is { Count: > 0 } changed; round++)
        {
            PicksChanged(changed);
            isSolved = Evaluate(sign * bonus);
        }

        return isSolved;
    }

    /// <summary>How much better a row is than its node's value, at the scale of its weights.</summary>
    private double Advantage(int row)
    {
        var drift = graph.Drift(row, Values) + graph.Rows[row].Constant;
        return sign * (graph.Rows[row].TakesTime ? drift - Gain : drift).High;
    }

    /// <summary>
    /// Returns the nodes that have taken a better row. Each passes its gain on at once, back and forth through the
    /// nodes, so that a long line of choices that wait for each other does not take a round for each.
    /// </summary>
    private List<int> Improve(double bonus)
    {
        var changed = new List<int>();
        for (var sweep = 0; sweep < MostSweeps && (sweep == 0 || changed.Count > 0); sweep++)
        {
            workload.Spend(DoubleDouble.Cost * graph.Targets.Count);
            for (var i = 0; i < graph.Nodes; i++)
            {
                var node = sweep % 2 == 0 ? graph.Nodes - 1 - i : i;
                if (changed.Count > 0 || graph.RowsOf(node).Count > 1)
                {
                    Improve(node, bonus, changed);
                }
            }
        }

        return changed;
    }

    private void Improve(int node, double bonus, List<int> changed)
    {
        var held = Picks[node];
        var lead = Lead(held, bonus);
        var margin = Leeway * Math.Abs(bonus);
        var toBeat = Math.Max(0, lead) + margin;
        var rows = graph.RowsOf(node);
        for (var row = rows.First; row < rows.End; row++)
        {
            var rival = row == held ? 0 : Lead(row, bonus);
            if (rival > toBeat)
            {
                toBeat = rival;
                lead = rival;
                Picks[node] = row;
            }
        }

        if (Picks[node] != held)
        {
            changed.Add(node);
        }

        if (changed.Count > 0 && lead > margin)
        {
            // Rounding must not lift a value above what its row gives.
            const double Share = 1 - 1e-12;
            Values[node] += sign * Share * lead;
        }
    }

    /// <summary>How much better a row with its bonus is than its node's value.</summary>
    private double Lead(int row, double bonus) => (Advantage(row) / graph.Rows[row].Exit) + bonus;
}
