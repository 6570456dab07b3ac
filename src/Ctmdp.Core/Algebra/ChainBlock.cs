namespace Ctmdp.Exact;

/// <summary>Nodes that all lead to each other under one row each, and a way to solve their equations.</summary>
internal sealed class ChainBlock
{
    /// <summary>Elimination is exact, so it is preferred while it costs no more than this for each entry.</summary>
    private const double CheapWorkPerEntry = 200;
    private const double CheapWork = 1e6;

    /// <summary>What an elimination may cost where iteration has failed once, and where all else has.</summary>
    private const double FairWork = 3e8;
    private const double DearWork = 1e10;

    /// <summary>The least share of its row that a new entry of the rough factors has: at first, and at last.</summary>
    private const double FirstFill = 0.02;
    private const double FinestFill = 1e-3;

    /// <summary>One round of iteration gains at most this share, which doubles can still resolve.</summary>
    private const double GainPerRound = 1e-12;

    /// <summary>A round that leaves more than this share of the residual calls for another method.</summary>
    private const double LeastGain = 0.1;
    private const int MostRounds = 40;

    private readonly Graph graph;
    private readonly int[] nodes;
    private readonly int[] rows;
    private readonly Workload workload;
    private readonly int[] first;
    private readonly List<int> columns = [];
    private readonly List<DoubleDouble> weights = [];

    /// <summary>For each node, the weight of what leaves the block.</summary>
    private readonly DoubleDouble[] leaks;

    /// <summary>For each node, the weight of all that leaves it.</summary>
    private readonly double[] exits;
    private Elimination<DoubleDouble>? elimination;
    private Krylov? krylov;
    private AnchoredBlock? anchored;

    /// <summary>Whether elimination has found that the block is left too rarely for a double to tell.</summary>
    private bool isHopeless;

    /// <summary>The methods that are left to try. Each says whether it can take over.</summary>
    private Queue<Func<bool>>? fallbacks;

    /// <summary>The places give each node's place in the block, and are below 0 for all others.</summary>
    public ChainBlock(Graph graph, int[] nodes, int[] picks, int[] places, Workload workload)
    {
        this.graph = graph;
        this.nodes = nodes;
        this.workload = workload;
        rows = Array.ConvertAll(nodes, node => picks[node]);
        first = new int[nodes.Length + 1];
        leaks = new DoubleDouble[nodes.Length];
        exits = new double[nodes.Length];
        var inside = new List<(int Column, double Weight)>();
        for (var place = 0; place < nodes.Length; place++)
        {
            AddEquation(place, places, inside);
        }

        elimination = Eliminate(CheapWork + (CheapWorkPerEntry * columns.Count));
    }

    /// <summary>Whether it may fall back on an <see cref="AnchoredBlock"/>, whose own blocks may not.</summary>
    public required bool MayAnchor { get; init; }

    /// <summary>
    /// Corrects the values until each equation is off by no more than the tolerance times its exit. False if it cannot.
    /// </summary>
    public bool Solve(Func<int, DoubleDouble> constantOf, DoubleDouble[] values, double tolerance)
    {
        var residuals = new DoubleDouble[nodes.Length];
        var before = double.PositiveInfinity;
        for (var round = 0; round < MostRounds && !isHopeless; round++)
        {
            var worst = Measure(constantOf, values, residuals);
            if (worst <= tolerance)
            {
                return true;
            }

            var hasStalled = !(worst <= LeastGain * before);
            if (!double.IsFinite(worst) || (hasStalled && (IsDownToRounding(worst, values) || !TryFallBack())))
            {
                return false;
            }

            before = worst;
            if (anchored is not null && elimination is null)
            {
                anchored.Correct(constantOf, values, tolerance);
                continue;
            }

            Correct(residuals, Math.Clamp(tolerance / worst / 2, GainPerRound, LeastGain / 2));
            for (var place = 0; place < nodes.Length; place++)
            {
                values[nodes[place]] += residuals[place];
            }
        }

        return false;
    }

    private bool IsDownToRounding(double residual, DoubleDouble[] values)
    {
        const double Rounding = 1e-30;
        return residual <= Rounding * nodes.Max(node => Math.Abs(values[node].High));
    }

    private bool TryFallBack()
    {
        fallbacks ??= new([
            () => TryElimination(FairWork),
            TryFinerFactors,
            TryAnchors,
            () => TryElimination(DearWork),
        ]);
        while (elimination is null && !isHopeless && fallbacks.TryDequeue(out var fallback))
        {
            if (fallback())
            {
                return true;
            }
        }

        return false;
    }

    private bool TryElimination(double allowed)
    {
        elimination = Eliminate(allowed);
        return elimination is not null;
    }

    private bool TryFinerFactors()
    {
        if (MayAnchor && krylov is { IsOutOfDigits: true })
        {
            return false;
        }

        krylov = new Krylov(Jumps(), FinestFill, workload);
        return true;
    }

    private bool TryAnchors()
    {
        anchored = MayAnchor ? AnchoredBlock.For(graph, nodes, rows, workload) : null;
        return anchored is not null;
    }

    private double Measure(Func<int, DoubleDouble> constantOf, DoubleDouble[] values, DoubleDouble[] residuals)
    {
        workload.Spend(DoubleDouble.Cost * columns.Count);
        var worst = 0.0;
        for (var place = 0; place < nodes.Length; place++)
        {
            residuals[place] = constantOf(rows[place]) + graph.Drift(rows[place], values);
            worst = Math.Max(worst, Math.Abs(residuals[place].High) / graph.Rows[rows[place]].Exit);
        }

        return worst;
    }

    /// <summary>Turns residuals into the changes that remove them, or all but a share of them.</summary>
    private void Correct(DoubleDouble[] residuals, double share)
    {
        if (elimination is not null)
        {
            elimination.Solve(residuals);
            return;
        }

        krylov ??= new Krylov(Jumps(), FirstFill, workload);
        double[] scaled = [.. residuals.Select((residual, place) => residual.High / exits[place])];
        var changes = krylov.Solve(scaled, share);
        for (var place = 0; place < nodes.Length; place++)
        {
            residuals[place] = changes[place];
        }
    }

    private JumpMatrix Jumps()
    {
        var odds = new double[weights.Count];
        for (var place = 0; place < nodes.Length; place++)
        {
            for (var at = first[place]; at < first[place + 1]; at++)
            {
                odds[at] = weights[at].High / exits[place];
            }
        }

        return new(first, [.. columns], odds, [.. leaks.Select((leak, place) => leak.High / exits[place])]);
    }

    private void AddEquation(int place, int[] places, List<(int Column, double Weight)> inside)
    {
        inside.Clear();
        leaks[place] = graph.Rows[rows[place]].Leak;
        var edges = graph.EdgesOf(rows[place]);
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            var column = places[graph.Targets[edge]];
            if (column < 0)
            {
                leaks[place] += graph.Weights[edge];
            }
            else if (column != place)
            {
                inside.Add((column, graph.Weights[edge]));
            }
        }

        inside.Sort();
        exits[place] = leaks[place].High;
        foreach (var (column, weight) in inside)
        {
            exits[place] += weight;
            if (columns.Count == first[place] || columns[^1] != column)
            {
                columns.Add(column);
                weights.Add(0);
            }

            weights[^1] += weight;
        }

        first[place + 1] = columns.Count;
    }

    /// <summary>Null if it would take more than this work, as a trial in plain doubles shows.</summary>
    private Elimination<DoubleDouble>? Eliminate(double allowed)
    {
        var trial = new Elimination<double>(nodes.Length);
        for (var place = 0; place < nodes.Length; place++)
        {
            for (var at = first[place]; at < first[place + 1]; at++)
            {
                trial.Add(columns[at], 1);
            }

            // Later rows seldom cost less than earlier ones, so the trial can end once it is well behind.
            trial.TryEndRow(leak: 1);
            var due = allowed * Math.Min(1, 0.05 + (2.0 * place / nodes.Length));
            if (trial.Work > due || trial.Size > Limits.EliminationEntries)
            {
                return null;
            }
        }

        workload.Spend(DoubleDouble.Cost * trial.Work);
        var system = new Elimination<DoubleDouble>(nodes.Length);
        for (var place = 0; place < nodes.Length; place++)
        {
            for (var at = first[place]; at < first[place + 1]; at++)
            {
                system.Add(columns[at], weights[at]);
            }

            if (!system.TryEndRow(leaks[place]))
            {
                isHopeless = true;
                return null;
            }
        }

        return system;
    }
}
