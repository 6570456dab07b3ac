namespace Ctmdp.Exact;

/// <summary>The best way to share out a probability among some candidates.</summary>
/// <param name="Shares">The probability of each candidate.</param>
/// <param name="Prices">For each limit, what a unit more of room would save.</param>
/// <param name="Excess">By how much every limit had to be moved for any mixture to keep them. Usually 0.</param>
internal sealed record Sharing(double[] Shares, double[] Prices, double Excess);

/// <summary>
/// The simplex method for a mixture of a few candidates, each with a cost and an excess over each limit. No bound rests
/// on it: mixtures are checked afterwards, and any prices give a bound.
/// </summary>
internal sealed class Simplex
{
    private const double Tolerance = 1e-13;
    private const double LeastPivot = 1e-11;
    private const int PivotsPerColumn = 50;

    /// <summary>
    /// A row for each limit, and one for the sum of the shares. The columns are the candidates, the room under each
    /// limit, the common excess, and the right side.
    /// </summary>
    private readonly double[][] rows;
    private readonly int[] basis;
    private readonly int candidates;
    private readonly int limits;

    private Simplex(IReadOnlyList<double[]> excesses)
    {
        candidates = excesses.Count;
        limits = excesses[0].Length;
        rows = [.. Enumerable.Range(0, limits + 1).Select(_ => new double[Right + 1])];
        basis = [.. Enumerable.Range(candidates, limits + 1)];
        for (var limit = 0; limit < limits; limit++)
        {
            excesses.Select(own => own[limit]).ToArray().CopyTo(rows[limit], 0);
            rows[limit][candidates + limit] = 1;
            rows[limit][Excess] = -1;
        }

        Array.Fill(rows[limits], 1, 0, candidates);
        rows[limits][Right] = 1;
        Pivot(limits, Enumerable.Range(0, candidates).MinBy(candidate => excesses[candidate].Max()));
        var worst = Enumerable.Range(0, limits).MinBy(limit => rows[limit][Right]);
        if (rows[worst][Right] < 0)
        {
            Pivot(worst, Excess);
        }
    }

    private int Excess => candidates + limits;

    private int Right => Excess + 1;

    /// <summary>The mixture whose greatest excess is least, or any that has none.</summary>
    public static Sharing Closest(IReadOnlyList<double[]> excesses) => new Simplex(excesses).LeastExcess();

    /// <summary>The cheapest of the closest mixtures.</summary>
    public static Sharing Cheapest(IReadOnlyList<double> costs, IReadOnlyList<double[]> excesses)
    {
        var simplex = new Simplex(excesses);
        var excess = simplex.LeastExcess().Excess;
        simplex.FreezeExcess();
        var scale = Math.Max(costs.Max(Math.Abs), double.Epsilon);
        var found = simplex.Minimise([.. costs.Select(cost => cost / scale), .. new double[simplex.limits]]);
        return new(found.Shares, [.. found.Prices.Select(price => price * scale)], excess);
    }

    private Sharing LeastExcess() => Minimise([.. new double[Excess], 1]);

    /// <summary>Moves the limits by the excess that is left, and takes it out of the basis.</summary>
    private void FreezeExcess()
    {
        var row = Array.IndexOf(basis, Excess);
        if (row >= 0)
        {
            rows[row][Right] = 0;
            Pivot(row, Enumerable.Range(candidates, limits).MaxBy(column => Math.Abs(rows[row][column])));
        }
    }

    /// <summary>
    /// Only the columns that have a cost may enter. Bland's rule picks them, so that it cannot cycle.
    /// </summary>
    private Sharing Minimise(double[] costs)
    {
        for (var pivots = 0; pivots < PivotsPerColumn * costs.Length; pivots++)
        {
            var entering = Enumerable.Range(0, costs.Length).FirstOrDefault(Helps, -1);
            if (entering < 0)
            {
                break;
            }

            Pivot(Blocking(entering).MinBy(row => (Level(row) / rows[row][entering], basis[row])), entering);
        }

        double[] shares = [.. Enumerable.Range(0, candidates).Select(ValueOf)];
        var total = shares.Sum();
        var prices = Enumerable.Range(candidates, limits).Select(column => Math.Max(0, Reduced(column)));
        return new([.. shares.Select(share => share / total)], [.. prices], ValueOf(Excess));

        double Reduced(int column) => costs[column] - rows.Zip(basis, (row, own) => costs[own] * row[column]).Sum();

        bool Helps(int column) => Reduced(column) < -Tolerance && Blocking(column).Any();
    }

    private IEnumerable<int> Blocking(int column) =>
        Enumerable.Range(0, rows.Length).Where(row => rows[row][column] > LeastPivot);

    private double Level(int row) => Math.Max(0, rows[row][Right]);

    private double ValueOf(int column) => basis.Contains(column) ? Level(Array.IndexOf(basis, column)) : 0;

    private void Pivot(int row, int column)
    {
        var pivot = rows[row][column];
        var unit = Array.ConvertAll(rows[row], entry => entry / pivot);
        for (var other = 0; other < rows.Length; other++)
        {
            var factor = rows[other][column];
            rows[other] = other == row ? unit : [.. rows[other].Zip(unit, (entry, step) => entry - (factor * step))];
        }

        basis[row] = column;
    }
}
