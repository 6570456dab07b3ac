using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ctmdp.Exact;

/// <summary>
/// A sparse matrix whose rows are interleaved four at a time, so that four short sums run as one vector loop.
/// </summary>
internal sealed unsafe class SlicedMatrix
{
    public const int Height = 4;

    private readonly int[] firstEntry;
    private readonly int[] columns;
    private readonly double[] values;

    /// <summary>Asks twice for the entries of each row: first to size the matrix, then to fill it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SlicedMatrix(int rows, Action<int, List<(int Column, double Value)>> list)
    {
        var entries = new List<(int Column, double Value)>();
        firstEntry = new int[(Padded(rows) / Height) + 1];
        for (var row = 0; row < rows; row++)
        {
            entries.Clear();
            list(row, entries);
            var slice = row / Height;
            var end = firstEntry[slice] + (entries.Count * Height);
            firstEntry[slice + 1] = Math.Max(firstEntry[slice + 1], end);
        }

        columns = new int[firstEntry[^1]];
        values = new double[firstEntry[^1]];
        for (var row = 0; row < rows; row++)
        {
            entries.Clear();
            list(row, entries);
            var at = firstEntry[row / Height] + (row % Height);
            foreach (var (column, value) in entries)
            {
                columns[at] = column;
                values[at] = value;
                at += Height;
            }
        }
    }

    public int Size => values.Length;

    public int Slices => firstEntry.Length - 1;

    public static int Padded(int rows) => (rows + Height - 1) / Height * Height;

    /// <summary>y = A x, for some slices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(int first, int end, double[] x, Span<double> y)
    {
        fixed (double* input = x)
        fixed (double* output = y)
        fixed (double* entries = values)
        fixed (int* places = columns)
        fixed (int* starts = firstEntry)
        {
            for (nint slice = first; slice < end; slice++)
            {
                var sum = Sum(Vector256<double>.Zero, starts + slice, entries, places, input);
                sum.Store(output + (slice * Height));
            }
        }
    }

    /// <summary>
    /// next = (1 - h exit) q + h (constant + A x), for some slices. In this form no term is negative, so none cancels.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EulerStep(
        int first,
        int end,
        double h,
        double[] x,
        double[] exits,
        double[] constants,
        double[] q,
        double[] next
    )
    {
        fixed (double* input = x)
        fixed (double* exit = exits)
        fixed (double* constant = constants)
        fixed (double* old = q)
        fixed (double* output = next)
        fixed (double* entries = values)
        fixed (int* places = columns)
        fixed (int* starts = firstEntry)
        {
            for (nint slice = first; slice < end; slice++)
            {
                var row = slice * Height;
                var flow = Sum(Vector256.Load(constant + row), starts + slice, entries, places, input);
                var stays = Vector256<double>.One - (h * Vector256.Load(exit + row));
                var result = (stays * Vector256.Load(old + row)) + (h * flow);
                result.Store(output + row);
            }
        }
    }

    /// <summary>Adds the products of one slice, whose entries run from its start to the next slice's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Sum(Vector256<double> sum, int* start, double* values, int* columns, double* x)
    {
        nint end = start[1];
        for (nint at = start[0]; at < end; at += Height)
        {
            var gathered = Vector256.Create(x[columns[at]], x[columns[at + 1]], x[columns[at + 2]], x[columns[at + 3]]);
            sum += Vector256.Load(values + at) * gathered;
        }

        return sum;
    }
}
