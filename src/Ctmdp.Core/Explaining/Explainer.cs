using Ctmdp.Explaining;

namespace Ctmdp;

/// <summary>
/// Turns a scheduler into a rule that a person can read. Decision trees imitate the scheduler, also in the states to
/// which they lead themselves (Ross, Gordon and Bagnell, "A reduction of imitation learning and structured prediction
/// to no-regret online learning", 2011), and are then tuned on the real objective. It needs only simulation.
/// </summary>
public static class Explainer
{
    /// <summary>A short rule that does nearly as well as the scheduler, with what it loses.</summary>
    public static Explanation Explain(
        Problem problem,
        Scheduler scheduler,
        Seed seed,
        ExplainSettings? settings = null,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(scheduler);
        Require.That(problem.System.Choices.Count > 0, "The model has no choices, so there is nothing to explain.");
        problem.CheckDirected();
        settings ??= new();
        options = (options ?? new()) with { Cluster = null };

        var quiet = options with { Progress = null };
        var jury = new Jury(problem, scheduler, seed, quiet);
        var study = new Study(problem, scheduler, settings, seed, quiet);
        var finding = new RuleSearch(study.Run(), jury, settings, seed, options.Progress).Run();
        return Assess(problem, scheduler, finding, settings.Confidence, seed, quiet);
    }

    private static Explanation Assess(
        Problem problem,
        Scheduler scheduler,
        Finding finding,
        double confidence,
        Seed seed,
        RunOptions options
    )
    {
        var (rule, text, leaves, sizes, runs) = finding;
        (string, Scheduler)[] entrants = [("scheduler", scheduler), (rule.Name, rule)];
        var results = Comparison.ByRuns(problem, entrants, runs, seed, confidence, options);
        var gain = results[1].Difference;
        var loss = problem.Direction == Direction.Minimise ? gain : Negated(gain);
        return new(rule, text, leaves, results[1].Estimate, results[0].Estimate, loss)
        {
            Checks = Constraints.Check(problem, rule, runs, seed, confidence, options),
            Sizes = sizes,
        };
    }

    /// <summary>Subtracting from 0 never gives -0, which would show with a sign.</summary>
    private static Estimate Negated(Estimate gain) =>
        gain with
        {
            Value = 0 - gain.Value,
            Lower = 0 - gain.Upper,
            Upper = 0 - gain.Lower,
            Assumption = gain.IsApproximate ? $"For the rule's value less the scheduler's: {gain.Assumption}" : null,
        };
}
