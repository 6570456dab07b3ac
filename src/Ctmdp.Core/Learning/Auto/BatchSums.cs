using System.Runtime.CompilerServices;

namespace Ctmdp.Auto;

/// <summary>
/// The long vectors of a batch, kept as whole numbers. Those add up to the same in any order, so each thread and each
/// rank adds up its own blocks, and only the sums travel.
/// </summary>
internal sealed class BatchSums(int weights)
{
    /// <summary>Gradients are in units of the spread, and their noise is about 1 in every block.</summary>
    private const double GradientUnit = 1.0 / (1 << 24);

    /// <summary>A score is kept as its distance from a mean, in these shares of the spread.</summary>
    private const double ScoreUnit = 1.0 / (1 << 16);

    // More than these only come of a spread that is far too small. They leave room for the most blocks and lessons.
    private const double MostGradientUnits = 1L << 48;
    private const double MostScoreUnits = 1L << 36;

    /// <summary>The gradient, and then for each cell of the table a count and a sum.</summary>
    private readonly long[] numbers = new long[weights + (2 * StateValues.Size)];

    public int Weights => weights;

    /// <summary>The numbers that a batch can have touched.</summary>
    public Memory<long> InUse(bool hasRecurrences) => numbers.AsMemory(0, hasRecurrences ? numbers.Length : weights);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(ReadOnlySpan<double> gradient)
    {
        for (var weight = 0; weight < gradient.Length; weight++)
        {
            numbers[weight] += Whole(gradient[weight] / GradientUnit, MostGradientUnits);
        }
    }

    /// <summary>Notes that a cell's state came again, and scored so many spreads above the cell's mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRecurrence(int cell, double surprise)
    {
        numbers[weights + (2 * cell)]++;
        numbers[weights + (2 * cell) + 1] += Whole(surprise / ScoreUnit, MostScoreUnits);
    }

    public double[] Gradient() => Array.ConvertAll(numbers[..weights], units => units * GradientUnit);

    /// <summary>How often a cell's state came again, and the sum of those surprises.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (long Count, double Surprise) Recurrences(int cell) =>
        (numbers[weights + (2 * cell)], numbers[weights + (2 * cell) + 1] * ScoreUnit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Whole(double units, double most) =>
        double.ConvertToIntegerNative<long>(Math.Round(units > -most ? double.MinNative(units, most) : -most));
}
