using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>The sine and the cosine, to within a few roundings. Seasonal rates need several in each event.</summary>
internal static class LaneWaves<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Up to this size, taking away a multiple of π leaves all digits.</summary>
    private const double Reach = 1e9;

    // π in three parts, each of which is what rounding took from those before.
    private const double PiMiddle = 1.2246467991473532e-16;
    private const double PiLow = -2.9947698097183397e-33;

    /// <summary>The lanes that are finite, and small enough for the functions below.</summary>
    [MethodImpl(Jit.Inline)]
    public static T InReach(T x) => T.Less(x * x, T.Of(Reach * Reach));

    [MethodImpl(Jit.Inline)]
    public static T Sin(T x) => Shifted(x, halfTurns: 0);

    [MethodImpl(Jit.Inline)]
    public static T Cos(T x) => Shifted(x, halfTurns: 0.5);

    /// <summary>The sine of x plus so many times π.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Shifted(T x, double halfTurns)
    {
        // Adding this rounds to a whole number n, whose last bit then says whether the sign changes.
        const double Rounder = 1.5 * LaneMath<T>.TwoTo52;
        const int SignBit = 63;
        var rounded = T.MultiplyAdd(x, T.Of(1 / Math.PI), T.Of(halfTurns)) + T.Of(Rounder);
        var back = T.Of(Rounder) - rounded + T.Of(halfTurns);
        var rest = T.MultiplyAdd(back, T.Of(Math.PI), x);
        rest = T.MultiplyAdd(back, T.Of(PiLow), T.MultiplyAdd(back, T.Of(PiMiddle), rest));

        // A rate such as 1 + sin must not fall below 0 by rounding.
        return T.Max(T.Min(NearZero(rest), T.Of(1)), T.Of(-1)) ^ (rounded << SignBit);
    }

    /// <summary>The Taylor series to the 21st power, which misses 1e-18 at π / 2.</summary>
    [MethodImpl(Jit.Inline)]
    private static T NearZero(T x)
    {
        var z = x * x;
        var high = LaneMath<T>.Horner(
            z,
            T.Of(1 / 51090942171709440000.0),
            -1 / 121645100408832000.0,
            1 / 355687428096000.0,
            -1 / 1307674368000.0
        );
        var middle = LaneMath<T>.Horner(z, high, 1 / 6227020800.0, -1 / 39916800.0, 1 / 362880.0);
        var low = LaneMath<T>.Horner(z, middle, -1 / 5040.0, 1 / 120.0, -1 / 6.0);
        return T.MultiplyAdd(x * z, low, x);
    }
}
