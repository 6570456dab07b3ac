namespace Ctmdp.Exact;

/// <summary>Which objectives the solver can weigh against each other.</summary>
internal static class SumRules
{
    /// <summary>The kind of reward that the objectives add up to.</summary>
    /// <exception cref="ModelException">There is none. The message names the cause.</exception>
    public static ObjectiveKind KindOf(Model model, IReadOnlyList<Objective> parts)
    {
        if (parts.FirstOrDefault(part => OpensLate(model, part)) is { } late)
        {
            throw Refusal($"a window that opens after time 0, as in [ {late} ]");
        }

        if (parts.All(part => !part.Window.IsEndless))
        {
            CheckEarlyEnds(model, parts);
            return ObjectiveKind.Cumulative;
        }

        if (parts.Any(part => !part.Window.IsEndless))
        {
            throw Refusal("parts with a deadline beside parts without one");
        }

        if (parts.Select(part => part.Discount).Distinct().Count() > 1)
        {
            throw Refusal("a discounted reward beside a part with another discount, or with none");
        }

        var kinds = parts.Where(part => !part.IsProbability).Select(part => part.Kind).Distinct().ToList();
        return kinds.Count > 1
            ? throw Refusal("a long-run average beside a reward until a goal")
            : kinds.FirstOrDefault(ObjectiveKind.Average);
    }

    public static ModelException Refusal(string cause) =>
        new($"The solver finds no optimum of multi with {cause}. Use learn, and check its scheduler with evaluate.");

    /// <summary>A window of one moment is no obstacle where a run is in just one state then.</summary>
    private static bool OpensLate(Model model, Objective part)
    {
        if (!part.IsProbability || part.Window.Start == 0)
        {
            return false;
        }

        var isMoment = part.Window.Start == part.Window.End && part.LosesEarly.Is(0);
        var hasAppointments =
            model.DecisionPeriod is not null || model.Transitions.Any(transition => transition.Timing is not null);
        return !isMoment || hasAppointments;
    }

    private static void CheckEarlyEnds(Model model, IReadOnlyList<Objective> parts)
    {
        var horizon = parts.Max(part => part.Window.End);
        foreach (var part in parts.Where(part => part.Window.End < horizon))
        {
            if (model.HasInstantTransitions)
            {
                throw Refusal("different deadlines, in a model with transitions that take no time");
            }

            var final = part.Kind == ObjectiveKind.Instant ? part.RewardRate : part.EndReward;
            if (final.ReadsControls || Expr.PostOrder([final]).Exists(node => node.Op == Op.Action))
            {
                throw Refusal(
                    $"a reward that reads the decision at one moment before the last deadline, as in [ {part} ]"
                );
            }
        }
    }
}
