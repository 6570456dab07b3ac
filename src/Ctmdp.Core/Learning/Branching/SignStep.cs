namespace Ctmdp.Branching;

/// <summary>
/// Moves each weight by how sure its slope's sign is, and not by its size. So a state that is met once in 10²⁰ runs
/// is learned as fast as a common one.
/// </summary>
internal static class SignStep
{
    /// <summary>The length of an early step, over the kernels that tell one state from others.</summary>
    private const double FirstLength = 0.3;

    /// <summary>
    /// The share by which the weights shrink in an early step, so that an old lesson can be unlearned.
    /// </summary>
    private const double FirstDecay = 0.01;

    /// <summary>Steps and decay fall by this share over the stage.</summary>
    private const double Cooling = 0.7;

    /// <summary>A weight whose slope is this many standard errors from 0 moves at 70% of the full pace.</summary>
    private const double Conviction = 2;

    /// <summary>Even a kernel that every decision shares moves at this share of the pace.</summary>
    private const double LeastPace = 0.05;

    public static void Take(Basis basis, double[] weights, Harvest harvest, double progress)
    {
        // Many kernels are 1 in nearly all states. At the full pace they would together overshoot by far.
        var all = harvest.Masses[TableBasis.ConstantKernel];
        var shares = Array.ConvertAll(harvest.Masses, mass => all > 0 ? mass / all : 0);
        double[] paces = [.. shares.Zip(Boosts(basis), (share, boost) => boost * Math.Max(LeastPace, 1 - share))];
        var warmth = 1 - (Cooling * progress);
        var length = warmth * FirstLength / Math.Sqrt(Math.Max(1, Vectors.Dot(shares, paces)));
        var kept = 1 - (warmth * FirstDecay);
        var options = weights.Length / paces.Length;
        for (var index = 0; index < weights.Length; index++)
        {
            var direction = Direction(harvest.Slopes[index], harvest.Squares[index]);
            weights[index] = (kept * weights[index]) + (length * paces[index / options] * direction);
        }
    }

    /// <summary>
    /// For each kernel, how much faster it moves for having many axes. The few kernels that are one state's own must be
    /// able to outweigh the many that it shares with others.
    /// </summary>
    private static IEnumerable<double> Boosts(Basis basis) =>
        basis.Grids.SelectMany(grid => Enumerable.Repeat(Math.Max(1.0, grid.Count - 1), (int)Basis.SizeOf(grid)));

    /// <summary>From -1 to 1, given a sum and the sum of the squares of its terms.</summary>
    private static double Direction(double sum, double squares)
    {
        var size = Math.Sqrt((sum * sum) + (Conviction * Conviction * squares));
        return size > 0 ? Math.Clamp(sum / size, -1, 1) : 0;
    }
}
