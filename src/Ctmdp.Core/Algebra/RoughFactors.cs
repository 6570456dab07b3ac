using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ctmdp.Exact;

/// <summary>
/// An elimination that leaves out the small entries which it would fill in (Saad's ILUT, 1994). What is left out counts
/// as a leak, so each pivot is a sum of positive terms.
/// </summary>
internal sealed class RoughFactors
{
    private readonly double leastFill;
    private readonly List<int> columns = [];
    private readonly List<double> entries = [];
    private readonly int[] first;

    /// <summary>For each row, where its columns after the diagonal begin.</summary>
    private readonly int[] firstLater;
    private readonly double[] inversePivots;
    private readonly double[] leaks;

    /// <summary>The row being eliminated, with its columns before and after the diagonal.</summary>
    private readonly double[] open;
    private readonly PriorityQueue<int, int> earlier = new();
    private readonly List<int> later = [];

    /// <summary>For each column, the last row that has it in the matrix itself, counted from 1.</summary>
    private readonly int[] ownedBy;

    /// <summary>A new entry is kept if it is at least this share of its row.</summary>
    public RoughFactors(JumpMatrix matrix, double leastFill, Workload workload)
    {
        this.leastFill = leastFill;
        first = new int[matrix.Size + 1];
        firstLater = new int[matrix.Size];
        inversePivots = new double[matrix.Size];
        leaks = new double[matrix.Size];
        open = new double[matrix.Size];
        ownedBy = new int[matrix.Size];
        for (var row = 0; row < matrix.Size; row++)
        {
            for (var at = matrix.First[row]; at < matrix.First[row + 1]; at++)
            {
                ownedBy[matrix.Columns[at]] = row + 1;
                Add(row, matrix.Columns[at], matrix.Odds[at]);
            }

            EndRow(row, matrix.Leaks[row] + EliminateEarlier(row));
            var length = first[row + 1] - first[row];
            workload.Spend((double)length * length);
        }
    }

    public int Entries => entries.Count;

    /// <summary>Roughly solves (1 - P) solution = vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] vector, double[] solution)
    {
        var places = CollectionsMarshal.AsSpan(columns);
        var factors = CollectionsMarshal.AsSpan(entries);
        for (var row = 0; row < vector.Length; row++)
        {
            var sum = vector[row];
            for (var at = first[row]; at < firstLater[row]; at++)
            {
                sum += factors[at] * solution[places[at]];
            }

            solution[row] = sum * inversePivots[row];
        }

        for (var row = vector.Length - 1; row >= 0; row--)
        {
            var sum = solution[row];
            for (var at = firstLater[row]; at < first[row + 1]; at++)
            {
                sum += factors[at] * solution[places[at]];
            }

            solution[row] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int row, int column, double weight)
    {
        // A row's weight on itself stands on both sides of its equation.
        if (column == row || weight == 0)
        {
            return;
        }

        if (open[column] == 0 && column < row)
        {
            earlier.Enqueue(column, column);
        }
        else if (open[column] == 0)
        {
            later.Add(column);
        }

        open[column] += weight;
    }

    /// <summary>Substitutes the earlier rows, and returns the leak that comes with them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double EliminateEarlier(int row)
    {
        var leak = 0.0;
        while (earlier.TryDequeue(out var column, out _))
        {
            var factor = open[column];
            if (!TryKeep(row, column, leastFill, scale: 1))
            {
                leak += factor;
                continue;
            }

            leak += factor * leaks[column];
            for (var at = firstLater[column]; at < first[column + 1]; at++)
            {
                Add(row, columns[at], factor * entries[at]);
            }
        }

        return leak;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndRow(int row, double leak)
    {
        var pivot = leak;
        foreach (var column in later)
        {
            pivot += open[column];
        }

        firstLater[row] = entries.Count;
        inversePivots[row] = 1 / pivot;
        foreach (var column in later)
        {
            var weight = open[column];
            leak += TryKeep(row, column, leastFill * pivot, inversePivots[row]) ? 0 : weight;
        }

        later.Clear();
        leaks[row] = leak / pivot;
        first[row + 1] = entries.Count;
    }

    /// <summary>Takes an entry out of the open row, and into the factors unless it is new and small.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryKeep(int row, int column, double least, double scale)
    {
        var isKept = open[column] >= least || ownedBy[column] == row + 1;
        if (isKept)
        {
            columns.Add(column);
            entries.Add(scale * open[column]);
        }

        open[column] = 0;
        return isKept;
    }
}
