using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>The odds of each jump among some nodes. No row has its own column, or a column twice.</summary>
/// <param name="First">Where each row's entries begin, and where the last one's end.</param>
/// <param name="Columns">The node that each entry leads to.</param>
/// <param name="Odds">Its probability.</param>
/// <param name="Leaks">For each row, the probability of leaving the nodes.</param>
internal sealed record JumpMatrix(int[] First, int[] Columns, double[] Odds, double[] Leaks)
{
    public int Size => Leaks.Length;

    /// <summary>Multiplies by 1 - P, by differences, so that a small leak is not lost against 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double[] vector, double[] image)
    {
        var first = First;
        var columns = Columns;
        var odds = Odds;
        for (var row = 0; row < vector.Length; row++)
        {
            var own = vector[row];
            var sum = Leaks[row] * own;
            for (var at = first[row]; at < first[row + 1]; at++)
            {
                sum += odds[at] * (own - vector[columns[at]]);
            }

            image[row] = sum;
        }
    }
}
