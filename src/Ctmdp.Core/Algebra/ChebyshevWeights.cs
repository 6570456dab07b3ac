namespace Ctmdp.Exact;

/// <summary>
/// The weights in exp(x (P - 1)) = Σ c_k(x) T_k(P), where T_k are the Chebyshev polynomials. c_k(x) is the probability
/// that a fair walk with a Poisson number of steps, of mean x, ends k away from its start. So only about the square
/// root of x terms have any weight.
/// </summary>
internal sealed class ChebyshevWeights
{
    /// <summary>The recurrence starts this many times as far out, so that its start is forgotten.</summary>
    private const int RunUp = 2;

    /// <summary>The roundings that each entry of the table adds to a weight.</summary>
    private const int RoundingsPerEntry = 12;

    public ChebyshevWeights(double mean)
    {
        // The walk has a Poisson count's variance, and steps of 1, so the same bound holds for its tails.
        Last = (int)PoissonWeights.ReachFor(mean);
        Once = Integrated(Distances(mean, RunUp * Last));
        Twice = Integrated(Once);
    }

    /// <summary>The last term that may be used.</summary>
    public int Last { get; }

    /// <summary>Each c_k, integrated from 0 to the mean.</summary>
    public double[] Once { get; }

    /// <summary>The same, integrated once more.</summary>
    public double[] Twice { get; }

    /// <summary>The most roundings in a weight, and in a sum of all terms.</summary>
    public double Roundings => (double)RoundingsPerEntry * Last;

    /// <summary>By Miller's backward recurrence for the ratios of the Bessel functions I_k.</summary>
    private static double[] Distances(double mean, int count)
    {
        var ratios = new double[count + 1];
        for (var k = count - 1; k > 0; k--)
        {
            ratios[k] = 1 / ((2 * k / mean) + ratios[k + 1]);
        }

        var weights = new double[count];
        weights[0] = 1;
        var bothSides = 2.0;
        for (var k = 1; k < count; k++)
        {
            bothSides *= ratios[k];
            weights[k] = bothSides;
        }

        return Vectors.Scaled(1 / weights.Sum(), weights);
    }

    /// <summary>The time that the walk spends at a distance is twice the mean by which it ends beyond it.</summary>
    private static double[] Integrated(double[] weights)
    {
        var integrals = new double[weights.Length];
        var above = 0.0;
        var excess = 0.0;
        for (var k = weights.Length - 1; k >= 0; k--)
        {
            excess += above;
            integrals[k] = k == 0 ? excess : 2 * excess;
            above += weights[k];
        }

        return integrals;
    }
}
