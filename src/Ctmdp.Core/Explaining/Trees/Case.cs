namespace Ctmdp.Explaining;

/// <summary>A decision that some run met.</summary>
/// <param name="State">The full state, with the controls as they were set and the time.</param>
/// <param name="Enabled">For each option, whether it could be chosen.</param>
/// <param name="Odds">For each option, its probability under the scheduler that is explained.</param>
/// <param name="Stay">How long the decision was in force.</param>
internal sealed record Case(double[] State, bool[] Enabled, double[] Odds, double Stay)
{
    /// <summary>How much it counts among all cases.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The share of the runs like its own that did worse, from 0 to 1.</summary>
    public double Rank { get; init; }

    /// <summary>Whether the scheduler that is explained led to it.</summary>
    public bool IsOriginal { get; init; }
}
