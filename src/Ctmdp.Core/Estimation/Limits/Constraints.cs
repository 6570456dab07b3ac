namespace Ctmdp;

/// <summary>
/// Checks a problem's constraints under one scheduler, by simulation. Each has runs of its own, unrelated to those that
/// the same seed gives anywhere else.
/// </summary>
/// <remarks>
/// The confidence is that of each interval. To find all limits met while one is broken takes an error in that one's
/// interval, so that is no more likely with many limits than with one.
/// </remarks>
public static class Constraints
{
    /// <summary>A check of each constraint, in their order, from this many runs.</summary>
    public static ValueList<ConstraintCheck> Check(
        Problem problem,
        Scheduler scheduler,
        long runs,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    ) => Each(problem, seed, (part, own) => Estimator.ByRuns(part, scheduler, runs, own, confidence, options));

    /// <summary>Yes if all are met, no if any is not, and otherwise unsure.</summary>
    public static Met Overall(IEnumerable<ConstraintCheck> checks)
    {
        var verdicts = checks.Select(check => check.Met).ToList();
        if (verdicts.Contains(Met.No))
        {
            return Met.No;
        }

        return verdicts.Contains(Met.Unsure) ? Met.Unsure : Met.Yes;
    }

    /// <summary>Checks each constraint by your own function from its problem and a fresh seed to a value.</summary>
    public static ValueList<ConstraintCheck> Each(Problem problem, Seed seed, Func<Problem, Seed, IValue> measure)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(measure);
        return [.. problem.Constraints.Select(Checked)];

        ConstraintCheck Checked(Constraint constraint, int index)
        {
            var value = measure(constraint.On(problem.System), seed.For(SeedUse.Constraint, index));
            return ConstraintCheck.Of(constraint, value);
        }
    }
}
