using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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
    private const int Together = 4;

    private readonly List<Equation> waiting = [];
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
        waiting.Add(new Equation(factors, target, weight));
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

    /// <summary>Four equations at once, since reading and writing the sums is what takes the time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddToRow(Span<double> entries, int row, ReadOnlySpan<Equation> four)
    {
        var (a, b, c, d) = (four[0], four[1], four[2], four[3]);
        var (byA, byB, byC, byD) = (a.Share(row), b.Share(row), c.Share(row), d.Share(row));
        var at = 0;
        for (; at + Vector<double>.Count <= row + 1; at += Vector<double>.Count)
        {
            var first = (byA * new Vector<double>(a.Factors, at)) + (byB * new Vector<double>(b.Factors, at));
            var second = (byC * new Vector<double>(c.Factors, at)) + (byD * new Vector<double>(d.Factors, at));
            (new Vector<double>(entries[at..]) + (first + second)).CopyTo(entries[at..]);
        }

        for (; at <= row; at++)
        {
            var first = (byA * a.Factors[at]) + (byB * b.Factors[at]);
            var second = (byC * c.Factors[at]) + (byD * d.Factors[at]);
            entries[at] += first + second;
        }

        entries[row + 1] += (byA * a.Target) + (byB * b.Target) + (byC * c.Target) + (byD * d.Target);
    }

    private void AddWaiting()
    {
        while (waiting.Count % Together != 0)
        {
            waiting.Add(waiting[0] with { Weight = 0 });
        }

        var equations = CollectionsMarshal.AsSpan(waiting);
        for (var row = 0; row < unknowns; row++)
        {
            for (var first = 0; first < equations.Length; first += Together)
            {
                AddToRow(sums.AsSpan(StartOf(row), row + 2), row, equations.Slice(first, Together));
            }
        }

        waiting.Clear();
    }

    private readonly record struct Equation(double[] Factors, double Target, double Weight)
    {
        public double Share(int row) => Weight * Factors[row];
    }
}
