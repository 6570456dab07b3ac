using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// For several vectors of weights, the sum over many points of each kernel times a coefficient: the shape of every
/// gradient here. Each sum is kept in eight parts, whatever the width of vector, so that it rounds alike everywhere.
/// </summary>
internal sealed unsafe class KernelSums<T>(KernelLayout layout, int vectors) : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    /// <summary>The lanes of the widest vector.</summary>
    private const int Parts = 8;

    private readonly Frame sums = new(((layout.Size * vectors * Parts) + Lanes - 1) / Lanes);
    private readonly Frame scaled = new(KernelChunks<T>.Count);

    /// <summary>
    /// Adds to the vectors of several actions, counted from 1, whose rows of coefficients lie one after the other.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Add(ReadOnlySpan<int> actions, KernelLanes<T> kernels, double* coefficients)
    {
        if (!KernelChunks<T>.Pay(layout, actions.Length))
        {
            foreach (var action in actions)
            {
                Add(action - 1, kernels, coefficients + (action * Lanes));
            }

            return;
        }

        for (var from = 0; from < layout.Size; from += KernelChunks<T>.Count)
        {
            var first = KernelChunks<T>.Form(layout, kernels.Row(0), from, scaled.Start);
            foreach (var action in actions)
            {
                var target = sums.Start + ((((nint)(action - 1) * layout.Size) + first) * Parts);
                for (var i = 0; i < Parts; i += T.Count)
                {
                    AddPlane(
                        target + i,
                        kernels.Row(KernelLayout.Ones) + i,
                        1,
                        scaled.Start + i,
                        KernelChunks<T>.Count,
                        coefficients + (action * Lanes) + i
                    );
                }
            }
        }
    }

    /// <summary>Adds, to one vector, each lane's kernels times that lane's coefficient.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(int vector, KernelLanes<T> kernels, double* coefficients)
    {
        foreach (var grid in layout.Grids)
        {
            var target = sums.Start + ((((nint)vector * layout.Size) + grid.FirstKernel) * Parts);
            for (var o = 0; o < grid.Outer.Count; o++, target += grid.Middle.Count * grid.Inner.Count * Parts)
            {
                for (var i = 0; i < Lanes; i += T.Count)
                {
                    Product(kernels.Row(grid.Outer.First + o), coefficients, i).Store(scaled.Start + i);
                }

                for (var i = 0; i < Parts; i += T.Count)
                {
                    AddPlane(
                        target + i,
                        kernels.Row(grid.Middle.First) + i,
                        grid.Middle.Count,
                        kernels.Row(grid.Inner.First) + i,
                        grid.Inner.Count,
                        scaled.Start + i
                    );
                }
            }
        }
    }

    /// <summary>Writes the sums, vector by vector, and starts again from zero.</summary>
    [MethodImpl(Jit.Hot)]
    public void Drain(Span<double> totals)
    {
        var p = sums.Start;
        for (var k = 0; k < layout.Size * vectors; k++, p += Parts)
        {
            totals[k] = (p[0] + p[1] + (p[2] + p[3])) + (p[4] + p[5] + (p[6] + p[7]));
        }

        new Span<double>(sums.Start, layout.Size * vectors * Parts).Clear();
    }

    public void Dispose()
    {
        sums.Dispose();
        scaled.Dispose();
    }

    [MethodImpl(Jit.Hot)]
    private static void AddPlane(
        double* target,
        double* outer,
        int outerCount,
        double* inner,
        int innerCount,
        double* coefficients
    )
    {
        var innerEnd = inner + (innerCount * Lanes);
        for (; outerCount > 0; outerCount--, outer += Lanes)
        {
            var a = Product(outer, coefficients, 0);
            var b = Product(outer, coefficients, 8);
            var c = Product(outer, coefficients, 16);
            var d = Product(outer, coefficients, 24);
            var e = Product(outer, coefficients, 32);
            var f = Product(outer, coefficients, 40);
            var g = Product(outer, coefficients, 48);
            var h = Product(outer, coefficients, 56);
            for (var row = inner; row < innerEnd; row += Lanes, target += Parts)
            {
                var low = T.MultiplyAdd(b, T.Load(row + 8), T.MultiplyAdd(a, T.Load(row), T.Load(target)));
                var high = T.MultiplyAdd(f, T.Load(row + 40), e * T.Load(row + 32));
                low = T.MultiplyAdd(d, T.Load(row + 24), T.MultiplyAdd(c, T.Load(row + 16), low));
                high = T.MultiplyAdd(h, T.Load(row + 56), T.MultiplyAdd(g, T.Load(row + 48), high));
                (low + high).Store(target);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static T Product(double* left, double* right, int lane) => T.Load(left + lane) * T.Load(right + lane);
}
