namespace Ctmdp.Reports;

/// <summary>How likely a scheduler is to take an option, counted from the first of its choice.</summary>
internal readonly record struct OptionOdds(int Option, double Probability)
{
    private const double Negligible = 0.001;

    public static OptionOdds[] Of(double[] weights)
    {
        var total = weights.Sum();
        var all = weights.Select((weight, option) => new OptionOdds(option, weight / total));
        return [.. all.Where(odds => odds.Probability > Negligible)];
    }

    /// <summary>The sum of the probabilities of each option that occurs.</summary>
    public static IEnumerable<KeyValuePair<int, double>> Totals(IEnumerable<OptionOdds> odds) =>
        odds.AggregateBy(each => each.Option, 0.0, (sum, each) => sum + each.Probability);
}

/// <summary>One choice among several options: the whole state, what was observed of it, and the odds there.</summary>
internal sealed record Decision(double[] State, double[] Seen, int Period, OptionOdds[] Odds)
{
    /// <summary>
    /// A number from 0 to 1 that is spread evenly over the decisions. Those with low ones outlast thinning.
    /// </summary>
    public double Lot { get; init; }
}
