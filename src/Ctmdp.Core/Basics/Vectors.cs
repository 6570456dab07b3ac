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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Largest(ReadOnlySpan<double> vector)
    {
        var whole = MemoryMarshal.Cast<double, Vector<double>>(vector);
        var sizes = Vector<double>.Zero;
        foreach (var part in whole)
        {
            sizes = Vector.Max(sizes, Vector.Abs(part));
        }

        var largest = 0.0;
        for (var i = 0; i < Vector<double>.Count; i++)
        {
            largest = Math.Max(largest, sizes[i]);
        }

        foreach (var entry in vector[(whole.Length * Vector<double>.Count)..])
        {
            largest = Math.Max(largest, Math.Abs(entry));
        }

        return largest;
    }

    public static double[] Scaled(double factor, ReadOnlySpan<double> vector)
    {
        var result = new double[vector.Length];
        AddScaled(result, factor, vector);
        return result;
    }
}
