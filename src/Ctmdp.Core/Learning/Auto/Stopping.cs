namespace Ctmdp.Auto;

/// <summary>
/// When to stop without a budget. It counts runs and events, never seconds, so that a seed fixes the result. Work is in
/// units of about a nanosecond of one core.
/// </summary>
internal static class Stopping
{
    /// <summary>Any event draws a time, an action and a transition.</summary>
    private const double WorkOfDraws = 20;

    /// <summary>A variable is updated, and placed among its kernels.</summary>
    private const double WorkPerVariable = 4;

    /// <summary>A transition's rate is computed and added up.</summary>
    private const double WorkPerTransition = 1.5;

    /// <summary>A larger model does not compute every rate at every event. A black box counts as this many.</summary>
    private const int MostTransitionsCounted = 100;

    /// <summary>A weight costs one multiplication, and a vector does eight.</summary>
    private const double WorkPerWeight = 1.0 / 8;

    /// <summary>
    /// Most periodic decisions are recorded, so the kernels serve for the gradient as well as the choice.
    /// </summary>
    private const double PassesPerEpoch = 2;

    /// <summary>About four seconds: until then, nobody minds waiting.</summary>
    private const double LightWork = 4e9;

    /// <summary>About half a minute: from then on, going on must pay more and more.</summary>
    private const double HeavyWork = 3e10;

    /// <summary>The fewest runs while work is light. A plateau can look like the end, so cheap runs go on.</summary>
    private const long LeastLightRuns = 1_500_000;

    /// <summary>The fewest runs between light and heavy work: still past the fading of penalties.</summary>
    private const long LeastMediumRuns = 500_000;

    /// <summary>The fewest runs of heavy work: enough steps for the curve to show a trend.</summary>
    private const long LeastHeavyRuns = 40_000;

    /// <summary>The runs after which to give up on ever meeting a choice.</summary>
    private const long LeastRunsWithoutChoice = 100_000;

    /// <summary>The gain, in standard deviations of a run's value, that is worth doubling the runs for.</summary>
    private const double WorthwhileGain = 0.004;

    /// <summary>The same where the time has been granted anyway.</summary>
    private const double WorthwhileGainInTime = 0.001;

    /// <summary>
    /// Stops once doubling the runs has gained little. The dearer the next doubling, the more the last must have
    /// gained. Under a time limit no work counts as dear.
    /// </summary>
    public static bool IsDue(Problem problem, LearningState state, AutoMemory memory, bool hasTimeLimit)
    {
        var work = hasTimeLimit ? 0 : WorkOf(problem, state);
        if (state.Runs < LeastRuns(memory, work))
        {
            return false;
        }

        var latest = MeanOfDoubling(state, upTo: state.Runs);
        var before = MeanOfDoubling(state, upTo: state.Runs / 2.0);
        var gain = problem.Sign * (latest - before);
        var dearness = Math.Max(1, Math.Pow(work / HeavyWork, 2));
        var worthwhile = hasTimeLimit ? WorthwhileGainInTime : WorthwhileGain;
        return gain <= worthwhile * Math.Sqrt(memory.Variance) * dearness;
    }

    private static double WorkOf(Problem problem, LearningState state)
    {
        var perEvent = WorkPerEvent(problem);
        var perDecision = state.Scheduler.Basis.Size * SoftMax.Of(problem).FreeCount * WorkPerWeight;
        if (new Timeline(problem).Epochs is not { } epochs)
        {
            return state.Events * (perEvent + perDecision);
        }

        // A run with a verdict can end early, so its decisions are not counted past its events.
        var decisions = state.Runs * epochs;
        var counted = problem.Objective.IsProbability ? Math.Min(decisions, state.Events + state.Runs) : decisions;
        return ((state.Events + counted) * perEvent) + (counted * PassesPerEpoch * perDecision);
    }

    private static double WorkPerEvent(Problem problem)
    {
        var transitions = problem.System is Model model ? model.Transitions.Count : MostTransitionsCounted;
        var ofVariables = problem.System.Variables.Count * WorkPerVariable;
        var ofTransitions = Math.Min(MostTransitionsCounted, transitions) * WorkPerTransition;
        return WorkOfDraws + ofVariables + ofTransitions;
    }

    private static long LeastRuns(AutoMemory memory, double work)
    {
        if (memory.Recorded == 0)
        {
            return LeastRunsWithoutChoice;
        }

        return work switch
        {
            > HeavyWork => LeastHeavyRuns,
            > LightWork => LeastMediumRuns,
            _ => LeastLightRuns,
        };
    }

    /// <summary>The curve's mean from half of some runs, excluded, to all of them, included.</summary>
    private static double MeanOfDoubling(LearningState state, double upTo) =>
        state
            .Curve.Where(point => point.Runs > upTo / 2 && point.Runs <= upTo)
            .Select(point => point.Value)
            .DefaultIfEmpty()
            .Average();
}
