namespace Ctmdp.Constrained;

/// <summary>Checks a learned scheduler's limits on as many fresh runs as its margins were sized for.</summary>
internal static class FinalChecks
{
    /// <summary>Each check has at least the runs that a function gives for its own problem.</summary>
    public static ValueList<ConstraintCheck> ByRuns(
        Problem problem,
        LearningState final,
        Func<Problem, long> leastRuns,
        Seed seed,
        double confidence,
        RunOptions? options
    )
    {
        var limit = 0;
        return Constraints.Each(problem, seed, Measure);

        Estimate Measure(Problem part, Seed own)
        {
            var runs = Math.Max(leastRuns(part), PlannedRuns(final, limit++));
            return Estimator.ByRuns(part, final.Scheduler, runs, own, confidence, options);
        }
    }

    /// <summary>The checks and one more estimate have equal shares of the time.</summary>
    public static ValueList<ConstraintCheck> Within(
        Problem problem,
        LearningState final,
        TimeLimit time,
        Seed seed,
        double confidence,
        RunOptions options
    )
    {
        var limit = 0;
        return Constraints.Each(problem, seed, Measure);

        Estimate Measure(Problem part, Seed own)
        {
            var share = time.Part(1.0 / (problem.Constraints.Count + 1 - limit));
            var wanted = PlannedRuns(final, limit++);
            var evaluation = new SizedEvaluation(part, own, confidence, options) { WantedRuns = wanted };
            return evaluation.Estimate(final.Scheduler, Allowance.OfTime(share, options));
        }
    }

    private static long PlannedRuns(LearningState final, int limit)
    {
        var account = (final.Memory as ConstrainedMemory)?.Accounts.ElementAtOrDefault(limit + 1);
        return Math.Min(Limits.Runs, account?.CheckRuns ?? 0);
    }
}
