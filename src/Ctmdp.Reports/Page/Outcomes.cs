namespace Ctmdp.Reports;

/// <summary>How a modest number of single runs turn out under one scheduler.</summary>
internal static class Outcomes
{
    /// <summary>A run without a deadline is given up after so many events.</summary>
    public const int LongestRun = 50_000;

    /// <summary>
    /// A number for each run, in rising order. For a condition it is the time of an early verdict, and otherwise what
    /// the run earned. It is infinite for a run without such a verdict, and for one that does not reach its goal.
    /// </summary>
    public static double[] Of(
        Problem problem,
        double span,
        Scheduler scheduler,
        Seed seed,
        RunOptions options,
        TimeLimit? limit
    )
    {
        var objective = UpTo(span, problem.Objective);
        var isOpen = objective.Window.IsEndless;
        var limited = isOpen ? options with { MaxEvents = Math.Min(options.MaxEvents, LongestRun) } : options;
        var simulator = new OneRunSimulator(problem.System, objective, scheduler, limited);
        var divisor = problem.Objective.Kind == ObjectiveKind.Average ? span : 1;
        var outcomes = new List<double>();
        var events = 0L;
        while (Sample.WantsAnother(outcomes.Count, events < Sample.EventsFor(problem.System), limit))
        {
            outcomes.Add(objective.IsProbability ? TimeOfVerdict(outcomes.Count) : Earned(outcomes.Count) / divisor);
        }

        return [.. outcomes.Order()];

        double TimeOfVerdict(int run)
        {
            var last = 0.0;
            var worth = simulator.Walk(seed, run, (_, entered, _, _) =>
            {
                last = entered;
                events++;
            });
            return worth == objective.Undecided ? double.PositiveInfinity : Math.Max(last, objective.Window.Start);
        }

        // A record counts what transitions earn as they fire. An estimate takes their mean, which spreads less.
        double Earned(int run)
        {
            try
            {
                var record = simulator.Record(seed, run);
                events += record.Visits.Count;
                return record.Value;
            }
            catch (ModelException) when (isOpen)
            {
                events += LongestRun;
                return double.PositiveInfinity;
            }
        }
    }

    /// <summary>The objective with a deadline, unless it is a total up to a goal.</summary>
    private static Objective UpTo(double span, Objective objective) =>
        objective.Kind switch
        {
            _ when !objective.Window.IsEndless => objective,
            ObjectiveKind.Average => Objective.Cumulative(objective.Reward!, span),
            ObjectiveKind.Discounted => Objective.Discounted(objective.Reward!, objective.Discount, span),
            ObjectiveKind.Until => Objective.Until(Until(span, objective), !objective.Loses, objective.Wins),
            ObjectiveKind.Always when objective.Wins.Is(0) => Objective.Always(
                Until(span, objective),
                !objective.Loses
            ),
            ObjectiveKind.Always => Objective.WeakUntil(span, !objective.Loses, objective.Wins),
            _ => objective,
        };

    private static Window Until(double span, Objective objective) =>
        new(objective.Window.Start, Math.Max(span, objective.Window.Start));
}
