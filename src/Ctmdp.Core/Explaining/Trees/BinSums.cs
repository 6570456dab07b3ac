namespace Ctmdp.Explaining;

/// <summary>For each bin of a scale, some sums over the cases in it.</summary>
internal sealed class BinSums
{
    private readonly Scale scale;
    private readonly int width;
    private readonly double[] sums;

    /// <summary>Adds up rows of some width, of which each case has one.</summary>
    public BinSums(Casebook book, int index, int[] cases, double[] rows, int width)
    {
        scale = book.Scales[index];
        this.width = width;
        sums = new double[scale.Bins * width];
        var bins = book.BinsOn(index);
        foreach (var at in cases)
        {
            Add(sums.AsSpan(bins[at] * width, width), rows.AsSpan(at * width, width));
        }
    }

    public ReadOnlySpan<double> In(int bin) => sums.AsSpan(bin * width, width);

    /// <summary>The tests that the scale allows, with the sums where each holds. The plainest come first.</summary>
    /// <param name="sideOf">Sorts the bins of a label by their sums. Each side is one test.</param>
    public IEnumerable<(ulong Bins, double[] Sums)> Tests(Func<int, int> sideOf)
    {
        var below = new double[width];
        for (var bin = 0; scale.HasOrder && bin < scale.Bins - 1; bin++)
        {
            Add(below, In(bin));
            yield return (Scale.Below(bin + 1), below);
        }

        for (var bin = 0; scale.HasEquality && bin < scale.Bins; bin++)
        {
            yield return (1UL << bin, In(bin).ToArray());
        }

        var labelled = Enumerable.Range(0, scale.HasSets ? scale.Bins : 0).Where(bin => In(bin).ContainsAnyExcept(0));
        foreach (var side in labelled.GroupBy(sideOf).Where(side => side.Count() < scale.Bins))
        {
            yield return (side.Aggregate(0UL, (test, bin) => test | (1UL << bin)), SumOver(side));
        }
    }

    private static void Add(Span<double> total, ReadOnlySpan<double> row)
    {
        for (var column = 0; column < total.Length; column++)
        {
            total[column] += row[column];
        }
    }

    private double[] SumOver(IEnumerable<int> bins)
    {
        var total = new double[width];
        foreach (var bin in bins)
        {
            Add(total, In(bin));
        }

        return total;
    }
}
