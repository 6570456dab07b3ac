using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ctmdp;

/// <summary>Vector arithmetic in a fixed order, so that it rounds alike on every machine.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>
    /// Learning spends most of its time here, often on short vectors, so no bounds are checked inside.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> addend)
    {
        ref var to = ref MemoryMarshal.GetReference(target);
        ref var from = ref MemoryMarshal.GetReference(addend[..target.Length]);
        var length = (nuint)target.Length;
        var width = (nuint)Vector<double>.Count;
        nuint at = 0;
        for (; at + width <= length; at += width)
        {
            (Vector.LoadUnsafe(ref to, at) + (factor * Vector.LoadUnsafe(ref from, at))).StoreUnsafe(ref to, at);
        }

        for (; at < length; at++)
        {
            Unsafe.Add(ref to, at) += factor * Unsafe.Add(ref from, at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<long> target, ReadOnlySpan<long> addend)
    {
        var targets = MemoryMarshal.Cast<long, Vector<long>>(target);
        var addends = MemoryMarshal.Cast<long, Vector<long>>(addend);
        for (var i = 0; i < targets.Length; i++)
        {
            targets[i] += addends[i];
        }

        for (var i = targets.Length * Vector<long>.Count; i < target.Length; i++)
        {
            target[i] += addend[i];
        }
    }

    /// <summary>target = own × target + other × source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(double own, Span<double> target, double other, ReadOnlySpan<double> source)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var sources = MemoryMarshal.Cast<double, Vector<double>>(source);
        for (var i = 0; i < targets.Length; i++)
        {
            targets[i] = (own * targets[i]) + (other * sources[i]);
        }

        for (var i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] = (own * target[i]) + (other * source[i]);
        }
    }

    /// <summary>The largest size of any entry, or 0 if there is none.</summary>
    public static double Largest(ReadOnlySpan<double> vector)
    {
        var (least, greatest) = Extremes(vector);
        return Math.Max(Math.Abs(least), greatest);
    }

    /// <summary>The least and the greatest of the entries and 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Least, double Greatest) Extremes(ReadOnlySpan<double> vector)
    {
        var whole = MemoryMarshal.Cast<double, Vector<double>>(vector);
        var lows = Vector<double>.Zero;
        var highs = Vector<double>.Zero;
        foreach (var part in whole)
        {
            lows = Vector.Min(lows, part);
            highs = Vector.Max(highs, part);
        }

        var least = 0.0;
        var greatest = 0.0;
        for (var i = 0; i < Vector<double>.Count; i++)
        {
            least = Math.Min(least, lows[i]);
            greatest = Math.Max(greatest, highs[i]);
        }

        foreach (var entry in vector[(whole.Length * Vector<double>.Count)..])
        {
            least = Math.Min(least, entry);
            greatest = Math.Max(greatest, entry);
        }

        return (least, greatest);
    }

    public static double[] Scaled(double factor, ReadOnlySpan<double> vector)
    {
        var result = new double[vector.Length];
        AddScaled(result, factor, vector);
        return result;
    }
}
