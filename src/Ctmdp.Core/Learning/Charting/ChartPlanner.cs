using Ctmdp.Exact;

namespace Ctmdp.Charting;

/// <summary>
/// Finds the best route in each state of a chart, by policy iteration. Runs fade so slowly that this changes no choice
/// that matters, and yet it gives every objective finite values.
/// </summary>
internal sealed class ChartPlanner
{
    /// <summary>Runs fade once in about so many events where they may end by themselves.</summary>
    private const double EndingLife = 1e14;

    /// <summary>And once in so many for an average, whose equations get harder the longer it is.</summary>
    private const double AverageLife = 1e9;

    /// <summary>A step that takes no time is given up with this chance, so that a loop of them has a value.</summary>
    private const double InstantLeak = 1 / EndingLife;

    /// <summary>
    /// A total that never ends counts as if each moment had cost this share of the usual amount more.
    /// </summary>
    private const double WaitingShare = 1e-5;

    /// <summary>Changes below this share of the largest value count as rounding.</summary>
    private const double Resolution = 1e-21;

    /// <summary>Equations are solved this many times finer.</summary>
    private const double Margin = 1e3;

    private const int MostRounds = 200;

    /// <summary>About the multiplications of a few seconds.</summary>
    private const double MostWork = 6e9;

    private readonly Graph graph = new();
    private readonly int[] picks;
    private readonly DoubleDouble[] values;
    private readonly Workload workload;

    private ChartPlanner(Chart chart, Problem problem, double fadeRate, RunOptions options)
    {
        var all = chart.Routes.SelectMany(routes => routes).ToList();
        var rates = all.Where(route => route.Time > 0).Select(route => Math.Abs(route.Earned) / route.Time).ToList();
        var isTotal = problem.Objective.Kind == ObjectiveKind.Total;
        var usualRate = UsualRate(all);
        var onFading = isTotal ? problem.Sign * WaitingShare * usualRate / fadeRate : 0;

        // Time must pass in the end, so looping for ever is worse than any rate of earning.
        var worst = -2 * rates.Append(usualRate).Max() / fadeRate;
        var onLooping = EndlessRun.AwaitsVerdict(problem.Objective) ? onFading : worst;
        foreach (var routes in chart.Routes)
        {
            routes.ForEach(route => Add(route, onFading, onLooping));
            graph.EndNode();
        }

        picks = [.. Enumerable.Range(0, graph.Nodes).Select(node => graph.RowsOf(node).First)];
        values = new DoubleDouble[graph.Nodes];
        workload = new Workload(options with { Progress = null }, horizon: 1, MostWork);
    }

    /// <summary>The rate of fading with which to draw a chart, given the events per unit of time.</summary>
    public static double FadeRate(Objective objective, double pace) =>
        objective.Kind switch
        {
            ObjectiveKind.Discounted => objective.Discount,
            ObjectiveKind.Average => pace / AverageLife,
            _ => pace / EndingLife,
        };

    /// <summary>Each state's best route, or null if finding them takes too much work.</summary>
    public static Route[]? BestRoutes(Chart chart, Problem problem, double fadeRate, RunOptions options)
    {
        var planner = new ChartPlanner(chart, problem, fadeRate, options);
        try
        {
            planner.Iterate();
        }
        catch (TooLargeException)
        {
            return null;
        }

        return
        [
            .. chart.Routes.Select((routes, state) => routes[planner.picks[state] - planner.graph.RowsOf(state).First]),
        ];
    }

    /// <summary>The size of what is earned per unit of time, over the routes on which something can happen.</summary>
    private static double UsualRate(List<Route> routes)
    {
        var moving = routes.Where(route => route.Steps.Length > 0 || route.Ending > 0).ToList();
        var rate = moving.Sum(route => Math.Abs(route.Earned)) / moving.Sum(route => route.Time);
        return rate > 0 && double.IsFinite(rate) ? rate : 1;
    }

    private void Add(Route route, double onFading, double onLooping)
    {
        foreach (var (state, chance) in route.Steps)
        {
            graph.AddEdge(state, chance);
        }

        var looping = route.Time > 0 ? 0 : InstantLeak;
        var constant = route.Earned + (route.Fading * onFading) + (looping * onLooping);
        graph.EndRow(constant, route.Fading + route.Ending + looping, takesTime: route.Time > 0, origin: -1);
    }

    private void Iterate()
    {
        // No value is larger than this. From the second round on, their size is known.
        var size = graph.Rows.Max(row => Math.Abs(row.Constant) / row.Leak);
        for (var round = 0; round < MostRounds; round++)
        {
            var chain = new Chain(graph, picks, workload);
            chain.Solve(row => graph.Rows[row].Constant, values, Resolution * size / Margin);
            size = values.Max(value => Math.Abs(value.High));
            if (!Improve(Resolution * size) && round > 0)
            {
                return;
            }
        }
    }

    /// <summary>
    /// Takes the better routes, from the states found last to those found first. Each raises its state's value at once,
    /// so that news of a goal travels far in one round.
    /// </summary>
    private bool Improve(double threshold)
    {
        workload.Spend(DoubleDouble.Cost * graph.Targets.Count);
        var hasChanged = false;
        for (var node = graph.Nodes - 1; node >= 0; node--)
        {
            var best = GainOf(picks[node]);
            foreach (var row in graph.RowsOf(node).Indices())
            {
                var gain = GainOf(row);
                if (gain > best + threshold)
                {
                    best = gain;
                    picks[node] = row;
                    hasChanged = true;
                }
            }

            values[node] += best;
        }

        return hasChanged;
    }

    private double GainOf(int row) => (graph.Rows[row].Constant + graph.Drift(row, values)).High / graph.Rows[row].Exit;
}
