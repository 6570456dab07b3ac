namespace Ctmdp;

/// <summary>Where a run ends if its objective has no deadline and no verdict comes.</summary>
internal static class EndlessRun
{
    /// <summary>The events in one run of a long-run average.</summary>
    public const int Stretch = 1000;

    /// <summary>A discounted run ends at this many times the inverse of the discount.</summary>
    public const double DiscountSpans = 20;

    /// <summary>The weight that is left there, rounded up: exp(-20).</summary>
    public const double LastWeight = 2.062e-9;

    /// <summary>Below this x, two terms of its series give 1 - exp(-x) better than the difference does.</summary>
    public const double SmallDecay = 1e-5;

    /// <summary>The deadline, or else the cut-off. It is finite, so that a wait without an end passes it.</summary>
    public static double EndOf(Objective objective) =>
        objective.Kind == ObjectiveKind.Discounted
            ? Math.Min(DiscountSpans / objective.Discount, double.MaxValue)
            : Math.Min(objective.Window.End, double.MaxValue);

    /// <summary>The worth of a run that is proved never to reach a verdict.</summary>
    public static double WorthIfTrapped(Objective objective) =>
        objective.IsProbability ? objective.Undecided : double.PositiveInfinity;

    /// <summary>Whether runs go on until a verdict.</summary>
    public static bool AwaitsVerdict(Objective objective) =>
        objective.Window.IsEndless && (objective.IsProbability || objective.Kind == ObjectiveKind.Total);
}
