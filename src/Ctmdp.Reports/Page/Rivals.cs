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

    /// <summary>A rough value, which serves only to pick the best of many, gets this share of the work.</summary>
    private const double RoughShare = 0.05;

    private const double DefaultConfidence = 0.95;

    private Problem Problem => report.Problem;

    private bool IsEndless => Problem.Objective.Window.IsEndless;

    /// <summary>The share of the usual runs and events.</summary>
    private double Effort { get; init; } = 1;

    public static double ConfidenceOf(IValue own) => (own as Estimate)?.Confidence ?? DefaultConfidence;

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
    public ValueList<ConstraintCheck> Checks(double share) =>
        report.Checks.Count > 0 ? report.Checks : EachLimit(limit => limit.Own(share / Problem.Constraints.Count));

    /// <summary>The same with less work, on runs that play no part in any value that is shown.</summary>
    public Rivals Rough() =>
        new(report with { Seed = report.Seed.For(SeedUse.Selection) }, options) { Effort = RoughShare };

    /// <summary>The contender with its value and its standing to the limits, or else with an excuse.</summary>
    public Contender Measure(Contender contender, IValue own, double share)
    {
        if (report.TimeLimit?.Left == TimeSpan.Zero)
        {
            return contender with { Excuse = "no time was left for it" };
        }

        try
        {
            var each = share / (1 + Problem.Constraints.Count);
            var met = Constraints.Overall(EachLimit(limit => limit.Alone(contender.Scheduler, own, each)));

            // Without a deadline, common runs would cost those of the report's own scheduler again, which can be long.
            if (contender.Origin != Origin.UsersRule || IsEndless || Effort < 1)
            {
                return contender with { Found = Alone(contender.Scheduler, own, each), Met = met };
            }

            (string, Scheduler)[] pair = [("own", report.Scheduler), (contender.Name, contender.Scheduler)];
            var paired = Comparison.ByRuns(Problem, pair, RunsFor(own), report.Seed, ConfidenceOf(own), options)[1];
            return contender with { Found = paired.Estimate, Difference = paired.Difference, Met = met };
        }
        catch (ModelException)
        {
            return contender with { Excuse = "the model fails under it" };
        }
    }

    private ValueList<ConstraintCheck> EachLimit(Func<Rivals, IValue> measure) =>
        Constraints.Each(Problem, report.Seed, (part, seed) =>
            measure(new Rivals(report with { Problem = part, Seed = seed, Value = null }, options) { Effort = Effort })
        );

    private Estimate Alone(Scheduler scheduler, IValue own, double share) =>
        IsEndless
            ? Sized(scheduler, RunsFor(own), ConfidenceOf(own), share)
            : Estimator.ByRuns(Problem, scheduler, RunsFor(own), report.Seed, ConfidenceOf(own), options);

    /// <summary>Another scheduler gets no more effort than went into the report's own.</summary>
    private long RunsFor(IValue own)
    {
        var most = Problem.Objective.Kind == ObjectiveKind.Average ? MostAverageRuns : MostRuns;
        var runs = (own as Estimate)?.Runs ?? most;
        var isHurried = report.TimeLimit is not null && !IsEndless;
        var usual = Math.Min(isHurried ? runs / OwnRunsPerHurriedRun : runs, most);
        return Math.Max(FewestRuns, (long)(Effort * usual));
    }

    private Estimate Sized(Scheduler scheduler, long mostRuns, double confidence, double share)
    {
        var allowance = report.TimeLimit is { } limit
            ? Allowance.OfTime(limit.Part(share), options)
            : Allowance.OfEvents(Effort * EventsEach);
        var evaluation = new SizedEvaluation(Problem, report.Seed, confidence, options) { MostRuns = mostRuns };
        return evaluation.Estimate(scheduler, allowance);
    }
}
