namespace Ctmdp.Constrained;

/// <summary>The scheduler to keep if learning is broken off. Meeting the limits goes before any value.</summary>
internal static class BestSoFar
{
    /// <summary>
    /// A step counts as this many standard errors worse than it looked. Hundreds of steps lie close to a limit, and the
    /// luckiest of them must not pass for safe.
    /// </summary>
    private const double Caution = 4;

    /// <summary>The average of the weights has all but forgotten the steps before so many last ones.</summary>
    private const int RecentSteps = 48;

    /// <summary>Those steps hover at a limit if they pass it by at most this share of a step, on average.</summary>
    private const double MostExcess = 0.25;

    /// <summary>Their average is then moved so many steps to the safe side.</summary>
    private const double SafeTilt = 2;

    /// <summary>The state with its best scheduler, given what was found of its present one.</summary>
    public static LearningState In(LearningState state, Coach coach, List<Finding> findings)
    {
        var problem = coach.Problem;
        var memory = (ConstrainedMemory)state.Memory;
        if (state.Iteration > RecentSteps && problem.Constraints.Zip(memory.Accounts.Skip(1), Hovers).All(own => own))
        {
            double[] tilts = [.. memory.Accounts.Skip(1).Select(own => Multipliers.Binds(own) ? SafeTilt : 0)];
            var tilted = coach.ResultOf(state.Scheduler.Basis, memory.Tilted(memory.AverageWeights, tilts));
            return With(tilted, shortfall: 0, double.MaxValue);
        }

        var slacks = problem.Constraints.Zip(findings.Skip(1), CautiousSlack);
        var shortfall = Multipliers.Shortfall(problem.Constraints, slacks);
        var score = (problem.Sign * findings[0].Value) - (Caution * findings[0].Error);
        var isWorse = shortfall == memory.BestShortfall ? score < state.BestScore : shortfall > memory.BestShortfall;
        return isWorse ? state : With(state.Scheduler, shortfall, score);

        LearningState With(KernelScheduler best, double shortfall, double score) =>
            state with
            {
                Best = best,
                BestScore = score,
                Memory = memory with { BestShortfall = shortfall },
            };
    }

    private static bool Hovers(Constraint constraint, Account account)
    {
        var recent = account.Curve.TakeLast(RecentSteps).Average(point => point.Value);
        return Multipliers.Excess(constraint, account, recent) <= MostExcess;
    }

    private static double CautiousSlack(Constraint constraint, Finding finding) =>
        constraint.Slack(finding.Value) - (Caution * finding.Error);
}
