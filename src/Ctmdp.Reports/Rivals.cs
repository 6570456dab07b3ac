namespace Ctmdp.Reports;

/// <summary>Finds the values that a report sets side by side, with little work for each.</summary>
internal sealed class Rivals(Report report, RunOptions options)
{
    private const long OwnRuns = 100_000;
    private const long FewestRuns = 100;
    private const long MostRuns = 20_000;

    /// <summary>A run of a long-run average has a thousand events.</summary>
    private const long MostAverageRuns = 5000;

    /// <summary>The work for a value without a deadline: just enough to show that a scheduler is unstable.</summary>
    private const double EventsEach = 1e8;

    private const double DefaultConfidence = 0.95;

    private Problem Problem => report.Problem;

    private bool IsEndless => Problem.Objective.Window.IsEndless;

    /// <summary>The value of the report's own scheduler, for this share of any time that is left.</summary>
    public IValue Own(double share) => report.Value ?? Estimate(report.Scheduler, OwnRuns, DefaultConfidence, share);

    public Estimate Alone(Scheduler scheduler, IValue own, double share) =>
        Estimate(scheduler, RunsFor(own), ConfidenceOf(own), share);

    /// <summary>A rule on common runs with the report's own scheduler.</summary>
    public Compared Paired(Rule rule, IValue own, double share)
    {
        List<(string, Scheduler)> pair = [("own", report.Scheduler), (rule.Name, rule)];
        var both = AllowanceFor(share) is { } allowance
            ? Sized(RunsFor(own), ConfidenceOf(own)).Compare(pair, allowance)
            : Comparison.ByRuns(Problem, pair, RunsFor(own), report.Seed, ConfidenceOf(own), options);
        return both[1];
    }

    private static double ConfidenceOf(IValue own) => (own as Estimate)?.Confidence ?? DefaultConfidence;

    private Estimate Estimate(Scheduler scheduler, long runs, double confidence, double share) =>
        AllowanceFor(share) is { } allowance
            ? Sized(runs, confidence).Estimate(scheduler, allowance)
            : Estimator.ByRuns(Problem, scheduler, runs, report.Seed, confidence, options);

    /// <summary>Another scheduler gets no more effort than went into the report's own.</summary>
    private long RunsFor(IValue own)
    {
        var most = Problem.Objective.Kind == ObjectiveKind.Average ? MostAverageRuns : MostRuns;
        return Math.Clamp((own as Estimate)?.Runs ?? most, FewestRuns, most);
    }

    /// <summary>Null where a deadline bounds the work of a run, and there is no hurry.</summary>
    private Allowance? AllowanceFor(double share)
    {
        if (report.TimeLimit is { } limit)
        {
            return Allowance.OfTime(limit.Part(share), options);
        }

        return IsEndless ? Allowance.OfEvents(EventsEach) : null;
    }

    private SizedEvaluation Sized(long runs, double confidence) =>
        new(Problem, report.Seed, confidence, options) { MostRuns = runs };
}
