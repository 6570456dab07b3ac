namespace Ctmdp.Endless;

/// <summary>
/// The normal equations of a weighted fit, as numbers that add up over blocks: for each unknown, its row of the matrix
/// up to the diagonal, and then its right side.
/// </summary>
internal sealed class LeastSquares(int unknowns)
{
    /// <summary>Each unknown is held back by this share of its own weight, since shapes are nearly dependent.</summary>
    private const double Ridge = 1e-6;

    /// <summary>So many equations are added together, while a row of the matrix stays in the cache.</summary>
    private const int Bundle = 32;

    private readonly List<(double[] Factors, double Target, double Weight)> waiting = [];
    private readonly double[] sums = new double[StartOf(unknowns)];

    /// <summary>The unknowns that fit best, from the sums of all blocks, by Cholesky's method.</summary>
    /// <remarks>It is written out so that it rounds alike on every machine.</remarks>
    public static double[] Solve(ReadOnlySpan<double> sums, int unknowns)
    {
        var factor = new double[unknowns][];
        var solution = new double[unknowns];
        for (var row = 0; row < unknowns; row++)
        {
            var own = factor[row] = sums.Slice(StartOf(row), row + 1).ToArray();
            for (var column = 0; column < row; column++)
            {
                var known = Vectors.Dot(own.AsSpan(0, column), factor[column]);
                own[column] = (own[column] - known) / factor[column][column];
            }

            // An unknown that no equation has touched gets an infinite pivot, and so stays 0.
            var pivot = ((1 + Ridge) * own[row]) - Vectors.Dot(own.AsSpan(0, row), own);
            own[row] = pivot > 0 ? Math.Sqrt(pivot) : double.PositiveInfinity;
            var rightSide = sums[StartOf(row) + row + 1];
            solution[row] = (rightSide - Vectors.Dot(own.AsSpan(0, row), solution)) / own[row];
        }

        for (var row = unknowns - 1; row >= 0; row--)
        {
            solution[row] /= factor[row][row];
            Vectors.AddScaled(solution.AsSpan(0, row), -solution[row], factor[row].AsSpan(0, row));
        }

        return solution;
    }

    /// <summary>Asks that the factors times the unknowns come to the target. It keeps the array.</summary>
    public void Add(double[] factors, double target, double weight)
    {
        waiting.Add((factors, target, weight));
        if (waiting.Count == Bundle)
        {
            AddWaiting();
        }
    }

    public double[] Sums()
    {
        AddWaiting();
        return sums;
    }

    private static int StartOf(int row) => row * (row + 3) / 2;

    private void AddWaiting()
    {
        for (var row = 0; row < unknowns; row++)
        {
            var entries = sums.AsSpan(StartOf(row), row + 2);
            foreach (var (factors, target, weight) in waiting)
            {
                if (factors[row] != 0)
                {
                    Vectors.AddScaled(entries[..^1], weight * factors[row], factors.AsSpan(0, row + 1));
                    entries[^1] += weight * factors[row] * target;
                }
            }
        }

        waiting.Clear();
    }
}
