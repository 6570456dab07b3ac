using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ctmdp.Engine;

/// <summary>Aligned memory, zero at first, in rows of one number for each run in flight.</summary>
internal sealed unsafe class Frame : IDisposable
{
    /// <summary>
    /// The runs in flight. It is the same for every width of vector, so that the order of work is too.
    /// </summary>
    public const int Lanes = 64;

    /// <summary>The numbers in a stretch of memory that holds an aligned row wherever it begins.</summary>
    public const int RoomForRow = Lanes + (Alignment / sizeof(double));

    public static readonly double True = BitConverter.Int64BitsToDouble(-1);

    /// <summary>The bytes of the widest vector, and of a cache line.</summary>
    private const int Alignment = 64;

    public Frame(int rows)
    {
        RowCount = rows;
        var bytes = (nuint)Math.Max(rows, 1) * Lanes * sizeof(double);
        Start = (double*)NativeMemory.AlignedAlloc(bytes, Alignment);
        NativeMemory.Clear(Start, bytes);
    }

    ~Frame() => Dispose();

    public int RowCount { get; }

    public double* Start { get; private set; }

    public double* this[int row]
    {
        [MethodImpl(Jit.Inline)]
        get => Start + ((nint)row * Lanes);
    }

    [MethodImpl(Jit.Inline)]
    public static double Mask(bool holds) => BitConverter.Int64BitsToDouble(holds ? -1 : 0);

    [MethodImpl(Jit.Inline)]
    public static bool IsSet(double mask) => BitConverter.DoubleToInt64Bits(mask) != 0;

    /// <summary>The first address from a given one on at which no vector straddles two cache lines.</summary>
    [MethodImpl(Jit.Inline)]
    public static double* Aligned(double* start) => (double*)(((nint)start + Alignment - 1) & -Alignment);

    /// <summary>Takes the lowest lane out of a set of lanes.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Pop(ref ulong lanes)
    {
        var lane = System.Numerics.BitOperations.TrailingZeroCount(lanes);
        lanes &= lanes - 1;
        return lane;
    }

    public Span<double> Rows(int first, int count = 1) => new(this[first], count * Lanes);

    public void Dispose()
    {
        NativeMemory.AlignedFree(Start);
        Start = null;
        GC.SuppressFinalize(this);
    }
}
