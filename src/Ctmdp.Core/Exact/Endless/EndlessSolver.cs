namespace Ctmdp.Exact;

/// <summary>The value of each node from both sides, and a scheduler that has the achieved ones at least.</summary>
internal sealed record EndlessValues(Graph Graph, double[] Achieved, double[] Optimistic, int[] Picks)
{
    /// <summary>The greatest distance between the two sides of a probability.</summary>
    public double Widest => Achieved.Zip(Optimistic, (achieved, optimistic) => Math.Abs(optimistic - achieved)).Max();
}

/// <summary>Solves an objective without a deadline on one state space.</summary>
internal sealed class EndlessSolver
{
    private readonly StateSpace space;
    private readonly Objective objective;
    private readonly Workload workload;
    private readonly double sign;
    private readonly Graph graph;
    private readonly int[] picks;
    private readonly Lazy<EndComponents> components;
    private readonly Dictionary<int, AverageIteration> averages = [];

    public EndlessSolver(StateSpace space, Objective objective, Graph graph, Workload workload)
    {
        this.space = space;
        this.objective = objective;
        this.workload = workload;
        sign = space.Problem.Sign;
        this.graph = graph;
        picks = [.. Enumerable.Range(0, graph.Nodes).Select(node => graph.RowsOf(node).First)];
        var largest = graph.Rows.Select(row => Math.Abs(row.Constant) / row.Exit).DefaultIfEmpty().Max();
        Scale = largest > 0 ? largest : 1;
        components = new(() => new EndComponents(graph, mayUse: _ => true, Cancellation));
        if (objective.Kind is ObjectiveKind.Average or ObjectiveKind.Discounted)
        {
            CheckTimePasses();
        }
    }

    /// <summary>About the size of what a jump can earn, against which a bonus is small.</summary>
    public double Scale { get; }

    /// <summary>
    /// For each node a row that is likely to be good, or -1. The search for the optimum starts there.
    /// </summary>
    public int[]? Hints { get; set; }

    private int BestVerdict => sign > 0 ? 1 : 0;

    private CancellationToken Cancellation => workload.Options.Cancellation;

    /// <summary>The values with a bonus and a fine for each jump; null if they could not be proved.</summary>
    public EndlessValues? Solve(double bonus) =>
        objective.Kind switch
        {
            ObjectiveKind.Total => Total(bonus),
            ObjectiveKind.Average => Average(bonus),
            ObjectiveKind.Discounted => Both(new Quotient(graph, Known(_ => 0), null, null, earns: true), bonus),
            _ => Probability(bonus),
        };

    /// <summary>
    /// Picks that pass the frontier as often as any can, where every run ends. Null if none are found.
    /// </summary>
    public int[]? Escaping(double bonus)
    {
        var known = Known(state => space.Is(state, Traits.CutOff) ? 1 : 0);
        return Both(new Quotient(graph, known, components.Value, null, earns: false), bonus)?.Picks;
    }

    /// <summary>The values of the nodes without rows, and NaN for the others.</summary>
    private double[] Known(Func<int, double> ending) =>
        [.. Enumerable.Range(0, graph.Nodes).Select(node => graph.RowsOf(node).Count == 0 ? ending(node) : double.NaN)];

    private EndlessValues? Probability(double bonus)
    {
        var optimistic = Probability(new ObjectivePayoff(space, BeyondFrontier: BestVerdict), bonus);
        if (!space.IsTruncated || optimistic is null)
        {
            return optimistic;
        }

        var achieved = Probability(new ObjectivePayoff(space, BeyondFrontier: 1 - BestVerdict), bonus);
        return achieved is null ? null : achieved with { Optimistic = optimistic.Optimistic };
    }

    private EndlessValues? Probability(Payoff payoff, double bonus)
    {
        const double ManyJumps = 1e8;
        var known = Decided(payoff);
        var plain = Both(Undecided(known), bonus);
        if (plain?.Widest <= ManyJumps * bonus || !graph.HasChoices)
        {
            return plain;
        }

        var brisk = WithoutLingering(Decided(payoff), bonus);
        return brisk is null || plain?.Widest < brisk.Widest ? plain : brisk;
    }

    /// <summary>
    /// Where the verdict is all but sure, a scheduler loses nothing by lingering, and can pile up the bonus without
    /// end. So the scheduler is chosen under the fine, and the optimistic side takes those nodes as sure.
    /// </summary>
    private EndlessValues? WithoutLingering(double[] known, double bonus)
    {
        var quotient = Undecided(known);
        var iteration = new TotalIteration(quotient.Graph, sign, workload, HintsIn(quotient.Graph));
        iteration.Optimise(-bonus);
        if (!iteration.TryAchieved(bonus))
        {
            return null;
        }

        var achieved = quotient.Expand(iteration.Values, upward: sign < 0);
        quotient.Expand(iteration.Picks, picks);
        int[] chosen = [.. picks];
        Hints = chosen;

        // The margin shrinks with the bonus, but more slowly than what the fines add up to.
        const double ShareOfRoot = 1e-2;
        var margin = ShareOfRoot * Math.Sqrt(bonus);
        double[] hoped =
        [
            .. known.Zip(achieved, (own, value) => Math.Abs(value - BestVerdict) <= margin ? BestVerdict : own),
        ];
        return Both(Undecided(hoped), bonus) is { } best ? new(graph, achieved, best.Optimistic, chosen) : null;
    }

    private Quotient Undecided(double[] known)
    {
        double[] staying = [.. components.Value.Members.Select(_ => objective.Undecided)];
        return new(graph, known, components.Value, staying, earns: false);
    }

    /// <summary>The values of the nodes where the best verdict is sure or impossible, and NaN for the others.</summary>
    private double[] Decided(Payoff payoff)
    {
        var best = BestVerdict;
        var known = Known(state => payoff.Ending(state, inWindow: true));
        var goals = Array.ConvertAll(known, value => value == best);
        PickStaying();
        foreach (
            var member in objective.Undecided == best ? components.Value.Members.SelectMany(members => members) : []
        )
        {
            goals[member] = true;
        }

        var isSure = Certainties.SurelyReach(graph, goals, picks, Cancellation);
        var isPossible = Certainties.MayReach(graph, goals, picks: null);
        for (var node = 0; node < graph.Nodes; node++)
        {
            if (isSure[node] || !isPossible[node])
            {
                known[node] = isSure[node] ? best : 1 - best;
            }
        }

        return known;
    }

    private EndlessValues? Total(double bonus)
    {
        var known = Known(_ => 0);
        var goals = Array.ConvertAll(known, value => value == 0);
        if (sign > 0)
        {
            // A run that can be kept from the goal makes the greatest value infinite.
            PickStaying();
            var isTrapped = Array.ConvertAll(components.Value.ComponentOf, component =>
                component != EndComponents.None
            );
            MarkInfinite(known, Certainties.MayReach(graph, isTrapped, picks));
            return Both(new Quotient(graph, known, null, null, earns: true), bonus);
        }

        var isSure = Certainties.SurelyReach(graph, goals, picks, Cancellation);
        MarkInfinite(known, Array.ConvertAll(isSure, sure => !sure));
        CheckNoGainingLoop(isSure);

        // A scheduler may wander for free in some components, but must leave them in the end.
        var free = new EndComponents(
            graph,
            row => graph.Rows[row].Constant == 0 && isSure[graph.Rows[row].Node],
            Cancellation
        );
        var costs = graph.Rows.Where(row => row.Constant > 0 && row.Exit > 0).Select(row => row.Constant / row.Exit);
        return Both(new Quotient(graph, known, free, null, earns: true), Math.Min(bonus, costs.Append(1).Min() / 2));
    }

    private static void MarkInfinite(double[] known, bool[] isInfinite)
    {
        for (var node = 0; node < known.Length; node++)
        {
            known[node] = isInfinite[node] ? double.PositiveInfinity : known[node];
        }
    }

    private EndlessValues? Average(double bonus)
    {
        var count = components.Value.Members.Count;
        var most = new double[count];
        var sure = new double[count];
        for (var component = 0; component < count; component++)
        {
            if (AverageIn(component, bonus) is not var (achieved, optimistic))
            {
                return null;
            }

            sure[component] = achieved;
            most[component] = optimistic;
        }

        // With one component every run ends up there, whatever is chosen on the way.
        if (count == 1)
        {
            return new(graph, [.. picks.Select(_ => sure[0])], [.. picks.Select(_ => most[0])], [.. picks]);
        }

        var reachBonus = Math.Max(bonus, bonus * Math.Max(most.Max(), -most.Min()) / Scale);
        int[] insidePicks = [.. picks];
        var upper = Both(new Quotient(graph, Known(_ => 0), components.Value, most, earns: false), reachBonus);
        insidePicks.CopyTo(picks, 0);
        var lower = Both(new Quotient(graph, Known(_ => 0), components.Value, sure, earns: false), reachBonus);
        return upper is null || lower is null ? null : lower with { Optimistic = upper.Optimistic };
    }

    private (double Achieved, double Optimistic)? AverageIn(int component, double bonus)
    {
        var members = components.Value.Members[component];
        var rows = members
            .SelectMany(member => graph.RowsOf(member).Indices())
            .Where(row => components.Value.IsInside[row]);
        if (members.Length == 1)
        {
            return AverageAlone(members[0], rows);
        }

        if (!averages.TryGetValue(component, out var iteration))
        {
            var inside = Inside(members);
            iteration = averages[component] = new AverageIteration(inside, sign, workload, HintsIn(inside));
        }

        var isProved = iteration.TryOptimistic(bonus);
        var optimistic = iteration.Average;
        isProved = isProved && iteration.TryAchieved(bonus);
        for (var place = 0; place < members.Length; place++)
        {
            picks[members[place]] = iteration.OriginOfPick(place);
        }

        return isProved ? (iteration.Average, optimistic) : null;
    }

    /// <summary>A run that stays in one state earns that state's rate.</summary>
    private (double, double) AverageAlone(int node, IEnumerable<int> rows)
    {
        picks[node] = rows.MaxBy(row => sign * graph.Rows[row].Constant);
        return (graph.Rows[picks[node]].Constant, graph.Rows[picks[node]].Constant);
    }

    private Graph Inside(int[] members)
    {
        var inside = new Graph();
        foreach (var member in members)
        {
            foreach (var row in graph.RowsOf(member).Indices().Where(row => components.Value.IsInside[row]))
            {
                foreach (var edge in graph.EdgesOf(row).Indices())
                {
                    inside.AddEdge(Array.BinarySearch(members, graph.Targets[edge]), graph.Weights[edge]);
                }

                inside.EndRow(graph.Rows[row].Constant, leak: 0, graph.Rows[row].TakesTime, origin: row);
            }

            inside.EndNode();
        }

        return inside;
    }

    private EndlessValues? Both(Quotient quotient, double bonus)
    {
        var iteration = new TotalIteration(quotient.Graph, sign, workload, HintsIn(quotient.Graph));
        var isProved = iteration.TryOptimistic(bonus);
        var optimistic = quotient.Expand(iteration.Values, upward: sign > 0);
        if (!isProved || !iteration.TryAchieved(bonus))
        {
            return null;
        }

        quotient.Expand(iteration.Picks, picks);
        Hints = [.. picks];
        return new(graph, quotient.Expand(iteration.Values, upward: sign < 0), optimistic, Hints);
    }

    /// <summary>Whether a row of a graph that was made from the whole one is among the hints.</summary>
    private Func<int, bool> HintsIn(Graph made) =>
        row =>
        {
            var origin = made.Rows[row].Origin;
            return origin >= 0 && Hints?[graph.Rows[origin].Node] == origin;
        };

    private void PickStaying()
    {
        for (var row = graph.Rows.Count - 1; row >= 0; row--)
        {
            if (components.Value.IsInside[row])
            {
                picks[graph.Rows[row].Node] = row;
            }
        }
    }

    private void CheckTimePasses()
    {
        var loops = new EndComponents(graph, row => !graph.Rows[row].TakesTime, Cancellation);
        if (loops.Members.Count > 0)
        {
            var state = space.Describe(loops.Members[0][0]);
            throw new ModelException($"An endless loop in zero time is possible, through the state {state}.");
        }
    }

    private void CheckNoGainingLoop(bool[] isSure)
    {
        var isInside = components.Value.IsInside;
        if (graph.Rows.Where((row, index) => row.Constant < 0 && isSure[row.Node] && isInside[index]).Any())
        {
            throw new ModelException(
                "The least reward until a goal is not found where a scheduler can keep from the goal and earn "
                    + "a negative reward. Use a deadline or a discount."
            );
        }
    }
}
