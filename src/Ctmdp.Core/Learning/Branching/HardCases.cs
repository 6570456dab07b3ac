namespace Ctmdp.Branching;

/// <summary>When plain runs and smooth kernels are not enough, so that the branching stage follows.</summary>
internal static class HardCases
{
    /// <summary>Plain runs tell too little of an outcome that is rarer than this.</summary>
    private const double Rare = 0.002;

    /// <summary>So many runs without any signal, even with the hint of the distance, are enough.</summary>
    private const long MostBlindRuns = 300_000;

    /// <summary>A smaller budget is not shared between the stages.</summary>
    private const long LeastBudget = 50_000;

    /// <summary>A population of longer runs is too dear.</summary>
    private const double LongestRuns = 5_000;

    /// <summary>A start is blind if so many steps see no difference between runs.</summary>
    private const int BlindSteps = 3;

    /// <summary>Whether the first stage should end here, before its own rule or the budget would end it.</summary>
    public static bool CutsShort(Problem problem, AutoMethod method, LearningState state)
    {
        var half = (method.Runs ?? long.MaxValue) / 2;
        var isBlind = state.Runs >= Math.Min(half, MostBlindRuns) && IsFlat(state.Curve);
        return Allows(problem, method, state) && (isBlind || (state.Runs >= half && IsRare(problem, state)));
    }

    /// <summary>Whether the stage follows a first one that has ended in this state.</summary>
    public static bool Follows(Problem problem, AutoMethod method, LearningState state)
    {
        if (method.Runs is not null)
        {
            return CutsShort(problem, method, state);
        }

        var isHard = IsFlat(state.Curve) || IsRare(problem, state) || HasLabels(problem, state);
        return isHard && Allows(problem, method, state);
    }

    /// <summary>What to tell the user if the stage found nothing to learn from.</summary>
    public static string? AdviceAfterSearch(Terrain terrain, LearningState state)
    {
        if (state.Advice is null)
        {
            return state.Advice;
        }

        var search = terrain.CanSplit
            ? "Splitting the runs that reach rare states found no signal either."
            : "Runs could not be split in rare states, since the black box's state cannot be copied.";
        return $"{state.Advice} {search}";
    }

    /// <summary>A basis that the user has given is kept, and a run must fit many times into a step.</summary>
    private static bool Allows(Problem problem, AutoMethod method, LearningState state)
    {
        var choosesBasis = method.Basis is null && method.Start.Scheduler is null;
        var isAffordable = (method.Runs ?? long.MaxValue) >= LeastBudget && state.Events <= LongestRuns * state.Runs;
        return choosesBasis && isAffordable && problem.Horizon > 0;
    }

    private static bool IsFlat(ValueList<CurvePoint> curve) => curve.All(point => point.Value == curve[0].Value);

    /// <summary>Whether nearly all runs of the later half had the same verdict.</summary>
    private static bool IsRare(Problem problem, LearningState state)
    {
        var later = state.Curve.Where(point => point.Runs > state.Runs / 2).Select(point => point.Value);
        var chance = later.DefaultIfEmpty(0.5).Average();
        return problem.Objective.IsProbability && Math.Min(chance, 1 - chance) < Rare;
    }

    /// <summary>
    /// A black box does not show its labels, and named values have kernels of their own. There, a goal that took
    /// finding hints at several stages.
    /// </summary>
    private static bool HasLabels(Problem problem, LearningState state)
    {
        var labels = Labels.Of(problem);
        var beganBlind = IsFlat([.. state.Curve.Take(BlindSteps)]);
        var mayHaveLabels = problem.System is not Model || labels.Count > 0;
        return labels.Any(label => label.ValueNames.Count == 0) || (mayHaveLabels && beganBlind);
    }
}
