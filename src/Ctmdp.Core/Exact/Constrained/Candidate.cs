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
        {
            // The precision of a probability is absolute, and a small limit needs its digits too.
            var size = constraint.Objective.IsProbability ? Outcome.Scale(constraint) : 1;
            return effort.Value(constraint.On(problem.System), scheduler, precision * Math.Min(1, size));
        });
        return new(scheduler, new Outcome(problem, [aim, .. limited]));
    }
}
