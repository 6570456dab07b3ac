namespace Ctmdp.Branching;

/// <summary>
/// Gives each sponsor the share of the places that its runs had of the signal, which is the update of a mixture in
/// Cappé and others, "Adaptive importance sampling in general mixture classes" (2008).
/// </summary>
internal static class Sponsoring
{
    /// <summary>This part of the places is spread evenly, so that no sponsor is lost for good.</summary>
    private const double EvenPart = 0.1;

    /// <summary>With full trust in the critic, this part goes to the states, so that it learns all of them.</summary>
    private const double StatePart = 0.4;

    /// <summary>While there is no signal, each population gives this part to one view, and they take turns.</summary>
    private const double FocusPart = 0.7;

    private const double NewestShare = 0.3;

    public static ValueList<double> Even(int sponsors) => [.. Enumerable.Repeat(1.0 / sponsors, sponsors)];

    /// <summary>The shares for one of many populations.</summary>
    public static double[] SharesFor(BranchingMemory memory, long turn)
    {
        var shares = memory.Credits.Span.ToArray();
        Vectors.Mix(1 - EvenPart, shares, EvenPart, Even(shares.Length).Span);
        if (memory.HasSignal)
        {
            return Favouring(shares, Allotment.ByState, StatePart * memory.Familiarity);
        }

        var focus = Allotment.ByState + (int)(turn % (shares.Length - Allotment.ByState));
        return Favouring(shares, focus, FocusPart);
    }

    public static ValueList<double> CreditsAfter(ValueList<double> credits, double[] earned)
    {
        var total = WeightedChoice.Total(earned);
        return total > 0
            ? [.. credits.Zip(earned, (old, own) => old + (NewestShare * ((own / total) - old)))]
            : credits;
    }

    private static double[] Favouring(double[] shares, int sponsor, double part)
    {
        var result = Vectors.Scaled(1 - part, shares);
        result[sponsor] += part;
        return result;
    }
}
