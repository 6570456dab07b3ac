using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// Solves (leak + Σ weight) V = b + Σ weight × V(column), one equation a row, by sparse Gaussian elimination. Pivots
/// are found as sums and never as differences (Grassmann, Taksar and Heyman, 1985), so rates far apart lose no digits.
/// </summary>
internal sealed class Elimination<T>(int size)
    where T : struct,
        IEquatable<T>,
        IAdditionOperators<T, T, T>,
        IMultiplyOperators<T, T, T>,
        IDivisionOperators<T, T, T>
{
    /// <summary>The work that a row costs however short it is.</summary>
    public const int WorkPerRow = 50;

    private readonly T[] row = new T[size];
    private readonly T[] leaks = new T[size];
    private readonly T[] pivots = new T[size];
    private readonly (int Column, T Value)[][] lower = new (int, T)[size][];
    private readonly (int Column, T Value)[][] upper = new (int, T)[size][];
    private readonly List<(int Column, T Value)> entries = [];
    private int current;
    private int firstColumn;
    private int lastColumn;

    /// <summary>About the multiplications spent so far.</summary>
    public double Work { get; private set; }

    /// <summary>The entries in the factors so far.</summary>
    public long Size { get; private set; }

    /// <summary>Adds a weight to the row being built.</summary>
    public void Add(int column, T weight)
    {
        row[column] += weight;
        firstColumn = Math.Min(firstColumn, column);
        lastColumn = Math.Max(lastColumn, column);
    }

    /// <summary>
    /// Finishes the row. False if it closes a set of rows that nothing leaks from, which has no solution.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryEndRow(T leak)
    {
        leak += EliminateEarlierColumns();

        // The row's weight on itself stands on both sides of its equation.
        row[current] = default;
        var pivot = leak + TakeLaterColumns();
        if (pivot.Equals(default))
        {
            return false;
        }

        var scaled = entries.ToArray();
        for (var i = 0; i < scaled.Length; i++)
        {
            scaled[i].Value /= pivot;
        }

        upper[current] = scaled;
        leaks[current] = leak / pivot;
        pivots[current] = pivot;
        Size += lower[current].Length + scaled.Length;
        Work += lastColumn - firstColumn + WorkPerRow;
        current++;
        firstColumn = current;
        lastColumn = current;
        return true;
    }

    /// <summary>Turns b into V.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(T[] values)
    {
        for (var i = 0; i < size; i++)
        {
            values[i] = Sum(values[i], lower[i], values) / pivots[i];
        }

        for (var i = size - 1; i >= 0; i--)
        {
            values[i] = Sum(values[i], upper[i], values);
        }
    }

    /// <summary>Substitutes the earlier rows, and returns the leak that comes with them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T EliminateEarlierColumns()
    {
        T leak = default;
        entries.Clear();
        for (var earlier = firstColumn; earlier < current; earlier++)
        {
            var factor = row[earlier];
            if (factor.Equals(default))
            {
                continue;
            }

            entries.Add((earlier, factor));
            row[earlier] = default;
            leak += factor * leaks[earlier];
            foreach (var (column, value) in upper[earlier])
            {
                row[column] += factor * value;
            }

            Work += upper[earlier].Length;
            if (upper[earlier].Length > 0)
            {
                lastColumn = Math.Max(lastColumn, upper[earlier][^1].Column);
            }
        }

        lower[current] = [.. entries];
        return leak;
    }

    /// <summary>Moves what is left of the row into the entries, and returns their sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T TakeLaterColumns()
    {
        T sum = default;
        entries.Clear();
        for (var column = current + 1; column <= lastColumn; column++)
        {
            if (!row[column].Equals(default))
            {
                entries.Add((column, row[column]));
                sum += row[column];
                row[column] = default;
            }
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Sum(T sum, (int Column, T Value)[] terms, T[] values)
    {
        foreach (var (column, value) in terms)
        {
            sum += value * values[column];
        }

        return sum;
    }
}
