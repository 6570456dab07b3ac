using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// A number of about 31 digits, as the unevaluated sum of two doubles (Dekker, 1971). A stiff rate multiplies the
/// difference of two values that agree in most of a double's digits.
/// </summary>
internal readonly record struct DoubleDouble(double High, double Low)
    : IAdditionOperators<DoubleDouble, DoubleDouble, DoubleDouble>,
        IMultiplyOperators<DoubleDouble, DoubleDouble, DoubleDouble>,
        IDivisionOperators<DoubleDouble, DoubleDouble, DoubleDouble>
{
    /// <summary>About how many multiplications of doubles take as long as one of these.</summary>
    public const double Cost = 6;

    public static implicit operator DoubleDouble(double value) => new(value, 0);

    public static DoubleDouble operator -(DoubleDouble a) => new(-a.High, -a.Low);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b)
    {
        var sum = a.High + b.High;
        var takenFromB = sum - a.High;
        var lost = (a.High - (sum - takenFromB)) + (b.High - takenFromB);
        return Normalised(sum, lost + (a.Low + b.Low));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator -(DoubleDouble a, DoubleDouble b) => a + -b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b)
    {
        var product = a.High * b.High;
        var lost = Math.FusedMultiplyAdd(a.High, b.High, -product);
        return Normalised(product, lost + ((a.High * b.Low) + (a.Low * b.High)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator /(DoubleDouble a, DoubleDouble b)
    {
        var quotient = a.High / b.High;
        var remainder = a - (b * quotient);
        return Normalised(quotient, remainder.High / b.High);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DoubleDouble Normalised(double large, double small)
    {
        var sum = large + small;
        return new(sum, small - (sum - large));
    }
}
