using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>Single runs to look at. For means over many runs, <see cref="Estimator"/> is far faster.</summary>
public static class Simulator
{
    /// <summary>The runs that show a typical span.</summary>
    private const int TrialRuns = 9;

    /// <summary>They are followed for at most so many events.</summary>
    private const int TrialEvents = 10_000;

    /// <summary>A discount leaves a twentieth of the weight after so many times its inverse.</summary>
    private const double DiscountSpans = 3;

    /// <summary>
    /// One run, which stops once its verdict is known. It is the run of that index in an estimate with the same seed.
    /// </summary>
    /// <remarks>
    /// Its value counts the transitions that fired. An estimate counts what each was expected to earn. Without a
    /// deadline it also stops where it is proved that no verdict can come, or where the discount leaves a weight of
    /// exp(-20). For a long-run average it has 1,000 events, and is worth what it earned per unit of time.
    /// </remarks>
    public static Run Run(Problem problem, Scheduler scheduler, Seed seed, long index = 0, RunOptions? options = null)
    {
        var simulator = For(problem, scheduler, options, lastEvent: null);
        Require.InRange(index, 0, Limits.Runs);
        return simulator.Record(seed, index);
    }

    /// <summary>
    /// A time up to which runs are worth looking at: the deadline, or three times the inverse of the discount.
    /// Otherwise it is about where a typical <see cref="Run"/> ends or has had 10,000 events, rounded up.
    /// </summary>
    public static double TypicalSpan(Problem problem, Scheduler scheduler, Seed seed, RunOptions? options = null)
    {
        var objective = problem.Objective;
        if (!objective.Window.IsEndless)
        {
            return objective.Window.End;
        }

        if (objective.Kind == ObjectiveKind.Discounted)
        {
            return DiscountSpans / objective.Discount;
        }

        var simulator = For(problem, scheduler, options, TrialEvents);
        double[] ends = [.. Enumerable.Range(0, TrialRuns).Select(EndOf).Order()];
        var span = Math.Max(objective.Window.Start, ends[3 * TrialRuns / 4]);
        return span > 0 ? RoundedUp(span) : 1;

        double EndOf(int run)
        {
            var end = 0.0;
            simulator.Walk(seed, run, (_, entered, _, _) => end = entered);
            return end;
        }
    }

    /// <summary>
    /// Runs 0, 1, 2 and so on, without an objective, each up to the given time. The sequence is lazy and endless.
    /// </summary>
    public static IEnumerable<ValueList<Visit>> Paths(
        ControlledSystem system,
        Scheduler scheduler,
        double until,
        Seed seed,
        RunOptions? options = null
    )
    {
        var simulator = Sampler.ForPaths(system, until, scheduler, options ?? new());
        return Enumerable.InfiniteSequence(0L, 1L).Select(run => simulator.Record(seed, run).Visits);
    }

    private static OneRunSimulator For(Problem problem, Scheduler scheduler, RunOptions? options, long? lastEvent)
    {
        var objective = problem.Objective;
        return new(problem.System, objective, scheduler, options ?? new())
        {
            LastEvent = objective.Kind == ObjectiveKind.Average ? EndlessRun.Stretch : lastEvent,
            Successors = EndlessRun.AwaitsVerdict(objective)
                ? Successors.Of(problem.System, objective, scheduler)
                : null,
        };
    }

    /// <summary>The next number that has only one digit.</summary>
    private static double RoundedUp(double number)
    {
        var exponent = (int)Math.Floor(Math.Log10(number));
        var digit = Math.Ceiling(number / Math.Pow(10, exponent));
        return double.Parse(Invariant($"{digit}E{exponent}"), System.Globalization.CultureInfo.InvariantCulture);
    }
}
