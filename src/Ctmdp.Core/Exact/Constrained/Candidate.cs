namespace Ctmdp.Exact;

/// <summary>A scheduler and its outcome.</summary>
internal sealed record Candidate(TableScheduler Scheduler, Outcome Outcome)
{
    /// <summary>Values are this much finer than the optimum that is made from them.</summary>
    private const double Fineness = 1e-3;

    public static Candidate Of(Problem problem, TableScheduler scheduler, Effort effort)
    {
        var precision = Fineness * effort.Settings.Precision;
        var aim = effort.Value(problem.Unconstrained, scheduler, precision);
        var limited = problem.Constraints.Select(constraint =>
            effort.Value(constraint, problem.System, scheduler, Outcome.PrecisionFor(constraint, precision))
        );
        return new(scheduler, new Outcome(problem, [aim, .. limited]));
    }
}
