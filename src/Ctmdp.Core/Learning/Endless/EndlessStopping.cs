namespace Ctmdp.Endless;

/// <summary>When the learner without a deadline stops. A run is <see cref="EndlessRun.Stretch"/> events.</summary>
internal static class EndlessStopping
{
    /// <summary>
    /// Without a budget or a time limit, it stops at the latest after this much work, which is a minute or so. An event
    /// costs the next number, and more for each weight that it reads and each transition.
    /// </summary>
    private const double MostWork = 2e10;
    private const double WorkPerEvent = 200;
    private const double WorkPerTransition = 10;

    /// <summary>
    /// It does not stop by itself before this, since a curve can be flat while rare states are learned.
    /// </summary>
    private const long FewestRuns = 10_000;

    /// <summary>However dear the events, it takes so many steps.</summary>
    private const int FewestSteps = 40;

    /// <summary>It stops once twice the work has changed the value by less than this share, noise included.</summary>
    private const double Tolerance = 0.006;

    /// <summary>The noise counts with this many standard errors.</summary>
    private const double Caution = 2;

    /// <summary>The trials of the last step take one run in this many.</summary>
    private const long RunsPerTrialRun = 10;

    /// <summary>The runs that further steps may take; 0 if it is time to conclude.</summary>
    public static long RunsLeft(LearningMethod method, ControlledSystem system, LearningState state)
    {
        if (method.Runs is { } budget)
        {
            return budget - (budget / RunsPerTrialRun) - state.Runs;
        }

        var transitions = (system as Model)?.Transitions.Count ?? 0;
        var weights = (double)state.Scheduler.Basis.Grids.Count * system.Options.Count;
        var work = state.Events * (WorkPerEvent + weights + (WorkPerTransition * transitions));
        var isSpent = !method.HasTimeLimit && work >= MostWork && state.Iteration >= FewestSteps;
        return isSpent || (state.Runs >= FewestRuns && HasSettled(state)) ? 0 : long.MaxValue;
    }

    public static long TrialRuns(LearningMethod method, LearningState state) =>
        method.Runs - state.Runs ?? state.Runs / RunsPerTrialRun;

    private static bool HasSettled(LearningState state)
    {
        var recent = Between(state.Runs / 2, state.Runs);
        var earlier = Between(state.Runs / 4, state.Runs / 2);
        var noise = Math.Sqrt((recent.Variance / recent.Runs) + (earlier.Variance / earlier.Runs));
        return Math.Abs(recent.Mean - earlier.Mean) + (Caution * noise) <= Tolerance * Math.Abs(recent.Mean);

        Tally Between(long first, long last) =>
            Tally.Of([
                .. state.Curve.Where(point => point.Runs > first && point.Runs <= last).Select(point => point.Value),
            ]);
    }
}
