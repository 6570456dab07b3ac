namespace Ctmdp.Reports;

/// <summary>Finds the values that a report sets side by side, with little work for each.</summary>
internal sealed class Rivals(Report report, RunOptions options)
{
    private const long OwnRuns = 100_000;
    private const long FewestRuns = 100;
    private const long MostRuns = 20_000;

    /// <summary>Under a time limit, all the others together should cost less than the report's own value did.</summary>
    private const long OwnRunsPerHurriedRun = 30;

    /// <summary>A run of a long-run average has a thousand events.</summary>
    private const long MostAverageRuns = 5000;

    /// <summary>The work for a value without a deadline: just enough to show that a scheduler is unstable.</summary>
    private const double EventsEach = 1e8;

    private const double DefaultConfidence = 0.95;

    private Problem Problem => report.Problem;

    private bool IsEndless => Problem.Objective.Window.IsEndless;

    /// <summary>The value of the report's own scheduler, for this share of any time that is left.</summary>
    public IValue Own(double share)
    {
        if (report.Value is { } known)
        {
            return known;
        }

        return IsEndless || report.TimeLimit is not null
            ? Sized(report.Scheduler, OwnRuns, DefaultConfidence, share)
            : Estimator.ByRuns(Problem, report.Scheduler, OwnRuns, report.Seed, options: options);
    }

    /// <summary>The checks of the report's own scheduler, for this share of any time that is left.</summary>
    public ValueList<ConstraintCheck> Checks(double share)
    {
        if (report.Checks.Count > 0)
        {
            return report.Checks;
        }

        return Constraints.Each(Problem, report.Seed, (part, seed) =>
            new Rivals(report with { Problem = part, Seed = seed, Value = null }, options).Own(
                share / Problem.Constraints.Count
            )
        );
    }

    public Estimate Alone(Scheduler scheduler, IValue own, double share) =>
        IsEndless
            ? Sized(scheduler, RunsFor(own), ConfidenceOf(own), share)
            : Estimator.ByRuns(Problem, scheduler, RunsFor(own), report.Seed, ConfidenceOf(own), options);

    /// <summary>A rule on common runs with the report's own scheduler.</summary>
    public Compared Paired(Rule rule, IValue own)
    {
        (string, Scheduler)[] pair = [("own", report.Scheduler), (rule.Name, rule)];
        return Comparison.ByRuns(Problem, pair, RunsFor(own), report.Seed, ConfidenceOf(own), options)[1];
    }

    private static double ConfidenceOf(IValue own) => (own as Estimate)?.Confidence ?? DefaultConfidence;

    /// <summary>Another scheduler gets no more effort than went into the report's own.</summary>
    private long RunsFor(IValue own)
    {
        var most = Problem.Objective.Kind == ObjectiveKind.Average ? MostAverageRuns : MostRuns;
        var runs = (own as Estimate)?.Runs ?? most;
        var isHurried = report.TimeLimit is not null && !IsEndless;
        return Math.Clamp(isHurried ? runs / OwnRunsPerHurriedRun : runs, FewestRuns, most);
    }

    private Estimate Sized(Scheduler scheduler, long mostRuns, double confidence, double share)
    {
        var allowance = report.TimeLimit is { } limit
            ? Allowance.OfTime(limit.Part(share), options)
            : Allowance.OfEvents(EventsEach);
        var evaluation = new SizedEvaluation(Problem, report.Seed, confidence, options) { MostRuns = mostRuns };
        return evaluation.Estimate(scheduler, allowance);
    }
}
