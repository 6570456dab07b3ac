using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>An exponential and a logarithm that inline, skip special cases, and round alike everywhere.</summary>
internal static class LaneMath<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A whole number added to this stands in the low bits of the sum.</summary>
    public const double TwoTo52 = 1L << FractionBits;

    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const double Ln2 = 0.6931471805599453;
    private const double Log2OfE = 1.4426950408889634;

    // Log 2 in two parts, of which the first has so few bits that its multiples are exact.
    private const double Ln2High = 0.6931471803691238;
    private const double Ln2Low = 1.9082149292705877e-10;

    /// <summary>The exponential of x from -700 to 700.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Exp(T x)
    {
        // Adding this rounds to a whole number n, and leaves n + 1023, the exponent field of 2^n, in the low bits.
        const double Rounder = (1.5 * TwoTo52) + ExponentBias;
        var shifted = T.MultiplyAdd(x, T.Of(Log2OfE), T.Of(Rounder));
        var n = shifted - T.Of(Rounder);
        var r = T.MultiplyAdd(n, T.Of(-Ln2Low), T.MultiplyAdd(n, T.Of(-Ln2High), x));

        // 1 + r p(r), where p interpolates (e^r - 1) / r at the Chebyshev points of |r| <= log(2) / 2.
        var high = Horner(
            r,
            T.Of(2.7620088445409746e-07),
            2.763265575933203e-06,
            2.4801521295954376e-05,
            0.0001984119061583585
        );
        var middle = Horner(r, high, 0.0013888888917213717, 0.008333333367332009, 0.04166666666662413);
        var p = Horner(r, middle, 0.16666666666615607, 0.5000000000000001, 1.0000000000000013);
        return T.MultiplyAdd(r, p, T.Of(1)) * (shifted << FractionBits);
    }

    /// <summary>
    /// The same for one number. The system's own exponential rounds differently from one machine to the next.
    /// </summary>
    public static unsafe double ExpOf(double x)
    {
        var lanes = Exp(T.Of(x));
        return *(double*)&lanes;
    }

    /// <summary>Likewise for <see cref="MinusLog"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static unsafe double MinusLogOf(double x)
    {
        var lanes = MinusLog(T.Of(x));
        return *(double*)&lanes;
    }

    [MethodImpl(Jit.Hot)]
    public static unsafe void ExpOfRow(double* row)
    {
        for (nint i = 0; i < Frame.Lanes; i += T.Count)
        {
            Exp(T.Load(row + i)).Store(row + i);
        }
    }

    /// <summary>One bit for each lane of a row of masks.</summary>
    [MethodImpl(Jit.Hot)]
    public static unsafe ulong BitsOfRow(double* row)
    {
        var bits = 0UL;
        for (var i = 0; i < Frame.Lanes; i += T.Count)
        {
            bits |= T.Bits(T.Load(row + i)) << i;
        }

        return bits;
    }

    /// <summary>Minus the natural logarithm of a positive, finite x that is not subnormal.</summary>
    [MethodImpl(Jit.Inline)]
    public static T MinusLog(T x)
    {
        // x = m 2^e with m between the square roots of 1/2 and 2.
        const long RootOfHalf = 0x3FE6A09E667F3BCD;
        var moved = T.AddBits(x, Raw((long)RandomStream.One - RootOfHalf));
        var e = ((moved >>> FractionBits) | T.Of(TwoTo52)) - T.Of(TwoTo52 + ExponentBias);
        var m = T.AddBits(moved & Raw((1L << FractionBits) - 1), Raw(RootOfHalf));

        // -log m = s p(s²), where p interpolates 2 atanh(s) / s at Chebyshev points.
        var s = (T.Of(1) - m) / (m + T.Of(1));
        var z = s * s;
        var high = Horner(z, T.Of(0.16837659970680488), 0.18121934431215214, 0.22223434547517906, 0.2857141602110767);
        var p = Horner(z, high, 0.40000000061741614, 0.6666666666655292, 2.0000000000000004);
        return T.MultiplyAdd(e, T.Of(-Ln2), s * p);
    }

    [MethodImpl(Jit.Inline)]
    public static T Raw(long bits) => T.Of(BitConverter.Int64BitsToDouble(bits));

    /// <summary>Three more steps of a polynomial, from its highest power down.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Horner(T x, T leading, double a, double b, double c) =>
        T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(leading, x, T.Of(a)), x, T.Of(b)), x, T.Of(c));
}
