namespace Ctmdp.Reports;

/// <summary>The equal stretches of time by which decisions are grouped.</summary>
/// <param name="Count">How many there are.</param>
/// <param name="Length">The length of each.</param>
/// <param name="StartWithDecisions">Whether each starts with a periodic decision.</param>
internal readonly record struct Periods(int Count, double Length, bool StartWithDecisions)
{
    private const int Usual = 20;
    private const int Most = 30;

    /// <summary>A periodic decision that is this share of a period early was rounded.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Where a time axis ends. It needs a length even if the horizon is 0.</summary>
    public double End => Length > 0 ? Count * Length : 1;

    /// <summary>Periodic decisions are shared out evenly, so that no period is left without one.</summary>
    public static Periods Of(Problem problem)
    {
        if (problem.System is not Model { DecisionPeriod: { } period } || problem.Horizon == 0)
        {
            return new(Usual, problem.Horizon / Usual, StartWithDecisions: false);
        }

        var decisions = Math.Max(1, Math.Ceiling((problem.Horizon / period) - Rounding));
        var together = Math.Ceiling(decisions / Most);
        var length = Math.Min(together * period, problem.Horizon);
        return new((int)Math.Ceiling(decisions / together), length, StartWithDecisions: true);
    }

    public int At(double time) => Length == 0 ? 0 : (int)Math.Min(Count - 1, (time / Length) + Rounding);

    /// <summary>A time at which a decision of this period could be made.</summary>
    public double TypicalTime(int period) => (StartWithDecisions ? period : period + 0.5) * Length;

    public string Label(int period) => $"{Numbers.Short(period * Length)} to {Numbers.Short((period + 1) * Length)}";
}
