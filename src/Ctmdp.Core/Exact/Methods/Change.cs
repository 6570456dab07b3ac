using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>How the rows change in one step: all by the typical amount, give or take the doubt.</summary>
internal readonly record struct Change(double Typical, double Doubt)
{
    public static Change Unknown => new(0, double.PositiveInfinity);

    /// <summary>From each row's own change. The states that end a run, if there are any, do not change.</summary>
    public static Change Of(ReadOnlySpan<double> changes, bool hasEndings) => Between([], changes, hasEndings);

    /// <summary>The same from the rows before and after. No rows before stand for zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Change Between(ReadOnlySpan<double> before, ReadOnlySpan<double> now, bool hasEndings)
    {
        var low = hasEndings ? 0 : double.MaxValue;
        var high = hasEndings ? 0 : double.MinValue;
        for (var row = 0; row < now.Length; row++)
        {
            var change = before.IsEmpty ? now[row] : now[row] - before[row];
            low = double.MinNative(low, change);
            high = double.MaxNative(high, change);
        }

        var typical = low > 0 || high < 0 ? (low + high) / 2 : 0;
        return new(typical, Math.Max(high - typical, typical - low));
    }
}
