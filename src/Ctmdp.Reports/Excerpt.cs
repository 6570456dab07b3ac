namespace Ctmdp.Reports;

/// <summary>
/// The first stretch of runs that have no deadline, long enough to be typical and short enough to draw.
/// </summary>
internal static class Excerpt
{
    private const int Probes = 10;

    /// <summary>About the most events of a run to show.</summary>
    private const int MostEvents = 4000;

    /// <summary>After so many times the inverse of the discount, only 2% of the weight is left.</summary>
    private const double DiscountSpans = 4;

    /// <summary>A problem with a deadline whose runs are the same up to it, and end at the same verdicts.</summary>
    public static Problem Of(Problem problem, Scheduler scheduler, Seed seed, RunOptions options)
    {
        var discount = problem.Objective.Discount;
        var longest = discount > 0 ? Math.Min(DiscountSpans / discount, Limits.Time) : Limits.Time;
        var brief = options with { MaxEvents = Math.Min(options.MaxEvents, MostEvents) };
        var simulator = new OneRunSimulator(problem.System, UpTo(longest, problem.Objective), scheduler, brief);
        var probes = Enumerable.Range(0, Probes).Select(run => Probe(simulator, seed, run)).ToList();

        // The span lasts until all probes are over, unless one of them has had too many events by then.
        var unfinished = probes.Where(probe => !probe.IsOver).Select(probe => probe.Time);
        var span = unfinished.DefaultIfEmpty(probes.Max(probe => probe.Time)).Min();
        return Problem.Maximise(problem.System, UpTo(Rounded(span), problem.Objective));
    }

    public static bool HasVerdict(Objective objective) => !objective.Wins.Is(0) || !objective.Loses.Is(0);

    private static Objective UpTo(double span, Objective objective)
    {
        var window = new Window(Math.Min(objective.Window.Start, span), span);
        return Objective.Until(window, !objective.LosesEarly, objective.Wins | objective.Loses);
    }

    /// <summary>When a run last changed its state, and whether it had ended then.</summary>
    private static (double Time, bool IsOver) Probe(OneRunSimulator simulator, Seed seed, int run)
    {
        var time = 0.0;
        try
        {
            simulator.Walk(seed, run, (_, entered, _, _) => time = entered);
            return (time, IsOver: true);
        }
        catch (ModelException)
        {
            // Too many events. A real fault comes up again when the run is repeated without that limit.
            return (time, IsOver: false);
        }
    }

    /// <summary>Up to two digits.</summary>
    private static double Rounded(double span)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(span)) - 1);
        return unit > 0 ? Math.Min(Math.Ceiling(span / unit) * unit, Limits.Time) : 1;
    }
}
