using System.Numerics;

namespace Ctmdp;

/// <summary>
/// One column at one time. Its quantiles are sought among whole numbers that have the order of its values.
/// </summary>
internal abstract class CensusCell(long runs, int firstBins, int mostBins)
{
    private static readonly int[] Percents = [5, 50, 95];

    private readonly RankSearch[] searches = [.. Percents.Select(percent => RankSearch.Anywhere(Rank(percent, runs)))];
    private readonly Histogram?[] inner = new Histogram?[Percents.Length];

    /// <summary>Of all values. Only the first pass has one.</summary>
    private Histogram? whole = new(firstBins);

    public bool IsSettled => Array.TrueForAll(searches, search => search.IsSettled);

    protected long Runs => runs;

    public void Add(double value)
    {
        var key = KeyOf(value);
        if (whole is not null)
        {
            whole.Add(key);
            AddToMoments(value);
            return;
        }

        for (var i = 0; i < searches.Length; i++)
        {
            if (searches[i].Holds(key))
            {
                inner[i]?.Add(key);
            }
        }
    }

    public void EndPass()
    {
        if (whole is not null)
        {
            SeeAll(whole);
        }

        for (var i = 0; i < searches.Length; i++)
        {
            searches[i] = (whole ?? inner[i])?.Find(searches[i].Rank) ?? searches[i];
            inner[i] = searches[i].IsSettled ? null : new Histogram(mostBins);
        }

        whole = null;
    }

    public Spread ToSpread() =>
        Moments() with
        {
            Low = ValueOf((int)searches[0].Least),
            Median = ValueOf((int)searches[1].Least),
            High = ValueOf((int)searches[2].Least),
        };

    protected abstract int KeyOf(double value);

    protected abstract double ValueOf(int key);

    protected abstract void AddToMoments(double value);

    /// <summary>The spread without its quantiles.</summary>
    protected abstract Spread Moments();

    /// <summary>Is shown the counts of the first pass.</summary>
    protected virtual void SeeAll(Histogram counts) { }

    private static long Rank(int percent, long runs) => ((percent * runs) + 99) / 100;
}

/// <summary>A variable, whose sums are exact.</summary>
internal sealed class CountCell(Variable variable, long runs, int mostBins)
    : CensusCell(runs, Math.Max(mostBins, variable.ValueNames.Count), mostBins)
{
    private ValueList<double> shares = [];
    private Int128 sum;
    private Int128 squares;

    protected override int KeyOf(double value) => (int)value;

    protected override double ValueOf(int key) => key;

    protected override void AddToMoments(double value)
    {
        var count = (long)value;
        sum += count;
        squares += count * count;
    }

    protected override void SeeAll(Histogram counts) =>
        shares = variable.IsBoolean
            ? []
            : [.. variable.ValueNames.Select((_, value) => (double)counts.CountOf(value) / Runs)];

    protected override Spread Moments()
    {
        var scatter = ((BigInteger)squares * Runs) - BigInteger.Pow(sum, 2);
        return new(variable.Name)
        {
            Mean = (double)sum / Runs,
            StandardDeviation = Runs > 1 ? Math.Sqrt((double)scatter / Runs / (Runs - 1)) : 0,
            Shares = shares,
        };
    }
}

/// <summary>A shown column, which may be any number. Its quantiles have the seven digits of single precision.</summary>
internal sealed class ShownCell(string name, long runs, int mostBins) : CensusCell(runs, mostBins, mostBins)
{
    private readonly MathNet.Numerics.Statistics.RunningStatistics moments = new();

    /// <summary>A running mean would leave the mean of whole numbers with a tail of rounding.</summary>
    private double sum;

    protected override int KeyOf(double value) => InOrder(BitConverter.SingleToInt32Bits((float)value));

    /// <summary>By way of its shortest text, so that 0.1 stays 0.1.</summary>
    protected override double ValueOf(int key) =>
        double.Parse(
            Invariant($"{BitConverter.Int32BitsToSingle(InOrder(key))}"),
            System.Globalization.CultureInfo.InvariantCulture
        );

    protected override void AddToMoments(double value)
    {
        moments.Push(value);
        sum += value;
    }

    protected override Spread Moments() =>
        new(name)
        {
            Mean = moments.Variance == 0 ? moments.Mean : sum / Runs,
            StandardDeviation = Runs > 1 ? moments.StandardDeviation : 0,
        };

    /// <summary>The bits of negative numbers count the wrong way. Turning them twice gives them back.</summary>
    private static int InOrder(int bits) => bits < 0 ? bits ^ int.MaxValue : bits;
}
