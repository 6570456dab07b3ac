using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ctmdp.Exact;

/// <summary>One turn of the recurrence next = factor × P term - previous, where P is an Euler step.</summary>
/// <param name="Length">The length of the Euler step.</param>
/// <param name="Factor">1 for the first term, and 2 after it.</param>
/// <param name="Weight">The term's weight in the sum.</param>
internal readonly record struct ChebyshevStep(double Length, double Factor, double Weight);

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
    public SlicedMatrix(int rows, Action<int, List<(int Column, double Value)>> list, Workload workload)
    {
        firstEntry = new int[(Padded(rows) / Height) + 1];
        workload.Share(Slices, rows, (first, end) => Measure(new(first * Height, Math.Min(rows, end * Height)), list));
        for (var slice = 0; slice < Slices; slice++)
        {
            firstEntry[slice + 1] += firstEntry[slice];
        }

        columns = workload.Filled<int>(firstEntry[^1]);
        values = workload.Filled<double>(firstEntry[^1]);
        workload.Share(Slices, rows, (first, end) => Fill(new(first * Height, Math.Min(rows, end * Height)), list));
    }

    public int Size => values.Length;

    public int Slices => firstEntry.Length - 1;

    public static int Padded(int rows) => (rows + Height - 1) / Height * Height;

    /// <summary>The entries in the first slices.</summary>
    public int SizeOf(int slices) => firstEntry[slices];

    /// <summary>One more than the greatest column in some rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int ColumnsOf(IndexRange rows)
    {
        var greatest = 0;
        for (var row = rows.First; row < rows.End; row++)
        {
            var slice = row / Height;
            for (var at = firstEntry[slice] + (row % Height); at < firstEntry[slice + 1]; at += Height)
            {
                greatest = Math.Max(greatest, columns[at]);
            }
        }

        return greatest + 1;
    }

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

    /// <summary>
    /// For some slices, adds a term to the sum, and puts the next in place of the previous one. Returns its largest
    /// size.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double NextTerm(
        int first,
        int end,
        ChebyshevStep step,
        double[] exits,
        double[] term,
        double[] previous,
        double[] sum
    )
    {
        var (h, factor, weight) = step;
        var sizes = Vector256<double>.Zero;
        fixed (double* input = term)
        fixed (double* exit = exits)
        fixed (double* other = previous)
        fixed (double* total = sum)
        fixed (double* entries = values)
        fixed (int* places = columns)
        fixed (int* starts = firstEntry)
        {
            for (nint slice = first; slice < end; slice++)
            {
                var row = slice * Height;
                var own = Vector256.Load(input + row);
                var flow = Sum(Vector256<double>.Zero, starts + slice, entries, places, input);
                var stepped = own + (h * (flow - (Vector256.Load(exit + row) * own)));
                var next = (factor * stepped) - Vector256.Load(other + row);
                next.Store(other + row);
                (Vector256.Load(total + row) + (weight * own)).Store(total + row);
                sizes = Vector256.MaxNative(sizes, Vector256.Abs(next));
            }
        }

        return Vectors.Largest([sizes[0], sizes[1], sizes[2], sizes[3]]);
    }

    /// <summary>
    /// slope = constant - leak × q + Σ a (q' - q), for some slices. The terms all but cancel, so they have 31 digits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Slope(int first, int end, double[] q, double[] constants, double[] leaks, double[] slope)
    {
        for (var row = first * Height; row < end * Height; row++)
        {
            var own = (DoubleDouble)q[row];
            var sum = constants[row] - (leaks[row] * own);
            var slice = row / Height;
            for (var at = firstEntry[slice] + (row % Height); at < firstEntry[slice + 1]; at += Height)
            {
                sum += values[at] * (q[columns[at]] - own);
            }

            slope[row] = sum.High;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Gathered(double* x, int* columns) =>
        Vector256.Create(x[columns[0]], x[columns[1]], x[columns[2]], x[columns[3]]);

    /// <summary>Adds the products of one slice, whose entries run from its start to the next slice's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Sum(Vector256<double> sum, int* start, double* values, int* columns, double* x)
    {
        nint end = start[1];
        for (nint at = start[0]; at < end; at += Height)
        {
            sum += Vector256.Load(values + at) * Gathered(x, columns + at);
        }

        return sum;
    }

    /// <summary>Notes the size of each slice where its end will be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(IndexRange rows, Action<int, List<(int Column, double Value)>> list)
    {
        var entries = new List<(int Column, double Value)>();
        for (var row = rows.First; row < rows.End; row++)
        {
            entries.Clear();
            list(row, entries);
            ref var size = ref firstEntry[(row / Height) + 1];
            size = Math.Max(size, entries.Count * Height);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(IndexRange rows, Action<int, List<(int Column, double Value)>> list)
    {
        var entries = new List<(int Column, double Value)>();
        for (var row = rows.First; row < rows.End; row++)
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
}
