using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>A basis evaluated at one point in each lane, and the weighted sums over its kernels.</summary>
internal sealed unsafe class KernelLanes<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    /// <summary>
    /// The recurrence starts afresh after so many widths, or its first factor would underflow on a long axis.
    /// </summary>
    private const int WidthsPerStretch = 20;

    /// <summary>So many widths away a kernel is below 1e-31, and need not get smaller.</summary>
    private const int FarthestWidths = 12;

    private readonly KernelLayout layout;
    private readonly Frame frame;
    private readonly double* position;
    private readonly double* ratio;

    public KernelLanes(KernelLayout layout)
    {
        this.layout = layout;
        frame = new Frame(layout.RowCount + KernelChunks<T>.Count);
        position = frame[layout.RowCount];
        ratio = frame[layout.RowCount + 1];
        frame.Rows(KernelLayout.Ones).Fill(1);
    }

    /// <summary>Moves to new points, whose inputs are in the given rows of a frame.</summary>
    [MethodImpl(Jit.Hot)]
    public void MoveTo(double* source, int[] inputRows)
    {
        foreach (var axis in layout.Axes)
        {
            var input = source + (inputRows[axis.Input] * Lanes);
            if (axis.Kind == AxisKind.Unordered)
            {
                Match(axis, input);
                continue;
            }

            Locate(axis, input);
            if (axis.Kind == AxisKind.Linear)
            {
                Interpolate(axis);
                continue;
            }

            var stretch = (int)(WidthsPerStretch * axis.Width);
            for (var first = 0; first < axis.Count; first += stretch)
            {
                var factors = frame[axis.FirstRow + first];
                StartFactors(factors, first, stretch, axis.Width);
                ContinueFactors(factors, Math.Min(stretch, axis.Count - first), axis.Shrink);
            }
        }

        foreach (var product in layout.Products)
        {
            Multiply(product);
        }
    }

    /// <summary>Adds to each of the first lanes the sum of its kernels times their weights.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddSum(double* weights, double* result, int lanes = Lanes)
    {
        foreach (ref var grid in layout.Grids.AsSpan())
        {
            GridSum<T>.Add(grid, frame.Start, weights, result, lanes);
        }
    }

    /// <summary>
    /// The same for some of so many actions, whose weights and rows of results lie one after the other. The way depends
    /// on that count alone, so that a lane rounds alike whichever actions the others need.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void AddSums(double* weights, ReadOnlySpan<int> actions, int among, double* results, int lanes = Lanes)
    {
        if (!KernelChunks<T>.Pay(layout, among))
        {
            foreach (var action in actions)
            {
                AddSum(weights + ((nint)action * layout.Size), results + (action * Lanes), lanes);
            }

            return;
        }

        // The rows that served to find the factors are free again.
        for (var from = 0; from < layout.Size; from += KernelChunks<T>.Count)
        {
            var first = KernelChunks<T>.Form(layout, frame.Start, from, position, lanes);
            KernelChunks<T>.AddSums(position, weights + first, layout.Size, actions, results, lanes);
        }
    }

    [MethodImpl(Jit.Inline)]
    public double* Row(int row) => frame[row];

    public void Dispose() => frame.Dispose();

    /// <summary>
    /// The factors of an axis without order: 1 for the value that the input has, and 0 for the others.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Match(KernelLayout.AxisRows axis, double* input)
    {
        for (var index = 0; index < axis.Count; index++)
        {
            var factors = frame[axis.FirstRow + index];
            var own = T.Of(index);
            for (nint i = 0; i < Lanes; i += T.Count)
            {
                var value = T.Load(input + i);
                var isEqual = T.LessOrEqual(value, own) & T.LessOrEqual(own, value);
                (isEqual & T.Of(1)).Store(factors + i);
            }
        }
    }

    /// <summary>The factors of a linear axis, from positions that go on past the last centre.</summary>
    [MethodImpl(Jit.Hot)]
    private void Interpolate(KernelLayout.AxisRows axis)
    {
        var factors = frame[axis.FirstRow];
        var one = T.Of(1);
        for (nint i = 0; i < Lanes; i += T.Count)
        {
            // A kernel is the share passed of the segment before its centre, less that of the segment after.
            var ahead = T.Load(position + i);
            var before = one;
            var row = factors + i;
            for (var segment = 1; segment < axis.Count; segment++, row += Lanes)
            {
                var begun = T.Max(ahead, default);
                var passed = segment == axis.Count - 1 ? begun : T.Min(begun, one);
                (before - passed).Store(row);
                before = passed;
                ahead -= one;
            }

            before.Store(row);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Locate(KernelLayout.AxisRows axis, double* input)
    {
        // Each piece adds how far along it the value is. Four vectors at a time share the loads of a piece.
        for (nint from = 0; from < Lanes; from += 4 * T.Count)
        {
            var a = T.Load(input + from);
            var b = T.Load(input + from + T.Count);
            var c = T.Load(input + from + (2 * T.Count));
            var d = T.Load(input + from + (3 * T.Count));
            T e = default;
            T f = default;
            T g = default;
            T h = default;
            foreach (ref var piece in axis.Pieces.AsSpan())
            {
                var low = T.Of(piece.Low);
                var high = T.Of(piece.High);
                var slope = T.Of(piece.Slope);
                e = T.MultiplyAdd(T.Min(T.Max(a, low), high) - low, slope, e);
                f = T.MultiplyAdd(T.Min(T.Max(b, low), high) - low, slope, f);
                g = T.MultiplyAdd(T.Min(T.Max(c, low), high) - low, slope, g);
                h = T.MultiplyAdd(T.Min(T.Max(d, low), high) - low, slope, h);
            }

            e.Store(position + from);
            f.Store(position + from + T.Count);
            g.Store(position + from + (2 * T.Count));
            h.Store(position + from + (3 * T.Count));
        }
    }

    // With d the distance to a kernel, the next one is larger by exp((d - 1/2) / width²), and that ratio shrinks by a
    // constant.
    [MethodImpl(Jit.Hot)]
    private void StartFactors(double* factors, int first, int stretch, double width)
    {
        var offset = T.Of(first);
        var least = T.Of(-FarthestWidths * width);
        var most = T.Of(stretch + (FarthestWidths * width));
        var precision = T.Of(1 / (width * width));
        var half = T.Of(-0.5) * precision;
        var places = position;
        var ratios = ratio;
        for (nint i = 0; i < Lanes; i += T.Count)
        {
            var distance = T.Min(T.Max(T.Load(places + i) - offset, least), most);
            (distance * distance * half).Store(factors + i);
            T.MultiplyAdd(distance, precision, half).Store(ratios + i);
        }

        LaneMath<T>.ExpOfRow(factors);
        LaneMath<T>.ExpOfRow(ratio);
    }

    [MethodImpl(Jit.Hot)]
    private void ContinueFactors(double* factors, int count, double shrink)
    {
        var steps = ratio;
        var end = factors + (count * Lanes);
        for (var last = steps + Lanes; steps < last; steps += 2 * T.Count, factors += 2 * T.Count)
        {
            var a = T.Load(factors);
            var b = T.Load(factors + T.Count);
            var stepA = T.Load(steps);
            var stepB = T.Load(steps + T.Count);
            var by = T.Of(shrink);
            for (var row = factors + Lanes; row < end; row += Lanes)
            {
                a *= stepA;
                b *= stepB;
                stepA *= by;
                stepB *= by;
                a.Store(row);
                b.Store(row + T.Count);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Multiply(KernelLayout.Product product)
    {
        var result = frame[product.Result.First];
        var leftEnd = frame[product.Left.First + product.Left.Count];
        var rightEnd = frame[product.Right.First + product.Right.Count];
        for (var left = frame[product.Left.First]; left < leftEnd; left += Lanes)
        {
            for (var right = frame[product.Right.First]; right < rightEnd; right += Lanes, result += Lanes)
            {
                for (var i = 0; i < Lanes; i += T.Count)
                {
                    (T.Load(left + i) * T.Load(right + i)).Store(result + i);
                }
            }
        }
    }
}
