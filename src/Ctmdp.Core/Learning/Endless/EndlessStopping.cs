namespace Ctmdp.Endless;

/// <summary>When the learner without a deadline stops. A run is <see cref="EndlessRun.Stretch"/> events.</summary>
internal static class EndlessStopping
{
    /// <summary>Without a budget or a time limit, it stops here at the latest.</summary>
    private const long MostRuns = 150_000;

    /// <summary>It does not stop by itself before this, since a curve can be flat while rare states are learned.</summary>
    private const long FewestRuns = 10_000;

    /// <summary>It stops once twice the work has changed the value by less than this share, noise included.</summary>
    private const double Tolerance = 0.006;

    /// <summary>The noise counts with this many standard errors.</summary>
    private const double Caution = 2;

    /// <summary>The trials of the last step take one run in this many.</summary>
    private const long RunsPerTrialRun = 10;

    /// <summary>The runs that further steps may take; 0 if it is time to conclude.</summary>
    public static long RunsLeft(LearningMethod method, LearningState state)
    {
        if (method.Runs is { } budget)
        {
            return budget - (budget / RunsPerTrialRun) - state.Runs;
        }

        var isSpent = !method.HasTimeLimit && state.Runs >= MostRuns;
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
