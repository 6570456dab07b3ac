namespace Ctmdp.Exact;

/// <summary>
/// The distribution of a Poisson count N. The table is made only once a count near the mean is asked for.
/// </summary>
internal sealed class PoissonWeights
{
    /// <summary>More than the weight of the tails that are left out, by Bernstein's inequality.</summary>
    public const double LeftOut = 1e-30;

    private const double ReachInDeviations = 12;
    private const long LeastReach = 60;

    private readonly long first;
    private Entry[]? table;

    public PoissonWeights(double mean)
    {
        var reach = ReachFor(mean);
        Mean = mean;
        first = Math.Max(0, (long)mean - reach);
        Last = (long)mean + reach;
    }

    public double Mean { get; }

    /// <summary>The greatest count that has any weight.</summary>
    public long Last { get; }

    /// <summary>The distance from the mean beyond which less than <see cref="LeftOut"/> lies.</summary>
    public static long ReachFor(double variance) => (long)(ReachInDeviations * Math.Sqrt(variance)) + LeastReach;

    /// <summary>The probability that N is the count.</summary>
    public double Exactly(long count) => count < first ? 0 : At(count).Exactly;

    /// <summary>The probability that N is above the count.</summary>
    public double Above(long count) => count < first ? 1 : At(count).Above;

    /// <summary>The mean of max(0, N - count).</summary>
    public double Excess(long count) => count < first ? Mean - count : At(count).Excess;

    private Entry At(long count)
    {
        table ??= Tabulate();
        return table[count - first];
    }

    private Entry[] Tabulate()
    {
        var weights = new double[Last - first + 1];
        var mode = (long)Mean;
        weights[mode - first] = 1;
        for (var count = mode; count > first; count--)
        {
            weights[count - first - 1] = weights[count - first] * count / Mean;
        }

        for (var count = mode + 1; count <= Last; count++)
        {
            weights[count - first] = weights[count - first - 1] * Mean / count;
        }

        var total = weights.Sum();
        var entries = new Entry[weights.Length];
        var above = 0.0;
        var excess = 0.0;
        for (var i = weights.Length - 1; i >= 0; i--)
        {
            excess += above;
            entries[i] = new Entry(weights[i] / total, above, excess);
            above += entries[i].Exactly;
        }

        return entries;
    }

    private readonly record struct Entry(double Exactly, double Above, double Excess);
}
