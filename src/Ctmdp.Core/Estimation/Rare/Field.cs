using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>The transitions in a race: the likely ones, and those with a small share of the best rate.</summary>
internal readonly struct Field
{
    private readonly double[] rates;
    private readonly double leastLikely;
    private readonly double unlikelyTotal;

    [MethodImpl(Jit.Inline)]
    public Field(double[] rates, double unlikelyShare)
    {
        var greatest = 0.0;
        foreach (var rate in rates)
        {
            greatest = rate > greatest ? rate : greatest;
        }

        this.rates = rates;
        leastLikely = Math.Max(greatest * unlikelyShare, double.Epsilon);
        foreach (var rate in rates)
        {
            if (rate >= leastLikely)
            {
                LikelyTotal += rate;
            }
            else if (rate > 0)
            {
                unlikelyTotal += rate;
                UnlikelyCount++;
            }
        }
    }

    public double LikelyTotal { get; }

    public int UnlikelyCount { get; }

    /// <summary>One of the likely transitions, each as often as its rate says.</summary>
    [MethodImpl(Jit.Inline)]
    public int DrawLikely(double uniform)
    {
        var rest = uniform * LikelyTotal;
        var drawn = 0;
        for (var i = 0; i < rates.Length && rest >= 0; i++)
        {
            if (rates[i] >= leastLikely)
            {
                drawn = i;
                rest -= rates[i];
            }
        }

        return drawn;
    }

    /// <summary>
    /// One of the others, and the chance that it had. Half of that goes by the rates and half evenly, so that the
    /// least of them is tried too.
    /// </summary>
    public (int Transition, double Chance) DrawUnlikely(double uniform)
    {
        var rest = uniform;
        var drawn = (Transition: 0, Chance: 0.0);
        for (var i = 0; i < rates.Length && rest >= 0; i++)
        {
            if (rates[i] > 0 && rates[i] < leastLikely)
            {
                drawn = (i, ((rates[i] / unlikelyTotal) + (1.0 / UnlikelyCount)) / 2);
                rest -= drawn.Chance;
            }
        }

        return drawn;
    }
}
