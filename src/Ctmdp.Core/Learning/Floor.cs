using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>How far an option's odds may fall below the best while learning, so that it can recover.</summary>
/// <param name="widestGap">The logarithm of that ratio.</param>
internal sealed class Floor(double widestGap)
{
    private readonly double leastOdds = LaneMath<Portable>.ExpOf(-widestGap);

    /// <summary>The odds of an option whose score is this far above the best, which is 0 or less.</summary>
    public double OddsAt(double gap)
    {
        if (gap == 0)
        {
            return 1;
        }

        return gap < -widestGap ? leastOdds : LaneMath<Portable>.ExpOf(gap);
    }

    /// <summary>Whether an option's probability is held up by the floor, given the highest.</summary>
    public bool HoldsUp(double odds, double highest)
    {
        const double Rounding = 1 + 1e-9;
        return odds <= Rounding * leastOdds * highest;
    }

    /// <summary>The same for one of a choice's options.</summary>
    public bool HoldsUp(ReadOnlySpan<double> odds, int option)
    {
        var highest = 0.0;
        foreach (var own in odds)
        {
            highest = own > highest ? own : highest;
        }

        return HoldsUp(odds[option], highest);
    }
}
