using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ctmdp.Exact;

/// <summary>
/// Solves x = b + P x roughly, by van der Vorst's BiCGSTAB (1992) with <see cref="RoughFactors"/>. No bound rests on
/// it: its caller measures what is left.
/// </summary>
internal sealed class Krylov(JumpMatrix matrix, double leastFill, Workload workload)
{
    /// <summary>
    /// It gives up after so many steps without a better residual, and more for the root of the size: a walk on a square
    /// needs those. In all it takes a few times as many.
    /// </summary>
    private const int IdleSteps = 100;
    private const double IdleStepsPerRoot = 2;
    private const int StepsPerIdleStep = 4;

    /// <summary>Where x is this much larger than b, its rounding is nearly as large as b.</summary>
    private const double GreatestGrowth = 1e13;

    /// <summary>A smaller cosine would cost the next step its digits (Sleijpen and van der Vorst, 1995).</summary>
    private const double LeastCosine = 0.7;

    private readonly RoughFactors factors = new(matrix, leastFill, workload);

    /// <summary>A vector without a pattern, to which no residual is at right angles by a model's structure.</summary>
    private readonly double[] shadow = Draws(matrix.Size);

    /// <summary>Whether runs have turned out to stay for more jumps than doubles can resolve.</summary>
    public bool IsOutOfDigits { get; private set; }

    /// <summary>The best x that it finds until no residual is above a share of the largest b, or it gives up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(double[] b, double share)
    {
        var x = new double[b.Length];
        var best = new double[b.Length];
        var direction = new double[b.Length];
        var image = new double[b.Length];
        var smoothed = new double[b.Length];
        var second = new double[b.Length];
        double[] residual = [.. b];
        var firstNorm = Largest(b);
        var bestNorm = firstNorm;
        var patience = IdleSteps + (int)(IdleStepsPerRoot * Math.Sqrt(b.Length));
        var lastStep = patience;
        var overlap = 1.0;
        var length = 1.0;
        var damping = 1.0;
        for (var step = 0; step < lastStep && bestNorm > share * firstNorm; step++)
        {
            workload.Spend((2.0 * (matrix.Odds.Length + factors.Entries)) + (12.0 * b.Length));
            var overlapBefore = overlap;
            overlap = Dot(shadow, residual);
            Vectors.AddScaled(direction, -damping, image);
            Vectors.Mix(overlap / overlapBefore * length / damping, direction, 1, residual);

            factors.Solve(direction, smoothed);
            matrix.Apply(smoothed, image);
            length = overlap / Dot(shadow, image);
            Vectors.AddScaled(x, length, smoothed);
            Vectors.AddScaled(residual, -length, image);

            factors.Solve(residual, smoothed);
            matrix.Apply(smoothed, second);
            damping = Damping(residual, second);
            Vectors.AddScaled(x, damping, smoothed);
            Vectors.AddScaled(residual, -damping, second);

            var norm = Largest(residual);
            IsOutOfDigits = !(Largest(x) <= GreatestGrowth * firstNorm);
            if (!double.IsFinite(norm) || (IsOutOfDigits && step > IdleSteps))
            {
                break;
            }

            if (norm < bestNorm)
            {
                bestNorm = norm;
                lastStep = Math.Min(StepsPerIdleStep * patience, step + patience);
                x.CopyTo(best, 0);
            }
        }

        return best;
    }

    private static double Damping(double[] residual, double[] image)
    {
        var imageLength = Math.Sqrt(Dot(image, image));
        var residualLength = Math.Sqrt(Dot(residual, residual));
        if (imageLength == 0 || residualLength == 0)
        {
            return 1;
        }

        var cosine = Dot(image, residual) / imageLength / residualLength;
        return Math.CopySign(Math.Max(Math.Abs(cosine), LeastCosine), cosine) * residualLength / imageLength;
    }

    /// <summary>Four sums at once, in the same order on every machine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(double[] a, double[] b)
    {
        var sums = Vector256<double>.Zero;
        var whole = a.Length - (a.Length % 4);
        for (var i = 0; i < whole; i += 4)
        {
            sums += Vector256.Create(a, i) * Vector256.Create(b, i);
        }

        return sums[0] + sums[1] + sums[2] + sums[3] + Vectors.Dot(a.AsSpan(whole), b.AsSpan(whole));
    }

    /// <summary>The greatest size of an entry, or NaN if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Largest(double[] vector)
    {
        var sizes = Vector256<double>.Zero;
        var whole = vector.Length - (vector.Length % 4);
        for (var i = 0; i < whole; i += 4)
        {
            sizes = Vector256.Max(sizes, Vector256.Abs(Vector256.Create(vector, i)));
        }

        var largest = Math.Max(Math.Max(sizes[0], sizes[1]), Math.Max(sizes[2], sizes[3]));
        for (var i = whole; i < vector.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(vector[i]));
        }

        return largest;
    }

    private static double[] Draws(int count)
    {
        var stream = new RandomStream(default, 0);
        var draws = new double[count];
        for (var i = 0; i < count; i++)
        {
            draws[i] = stream.Next();
        }

        return draws;
    }
}
