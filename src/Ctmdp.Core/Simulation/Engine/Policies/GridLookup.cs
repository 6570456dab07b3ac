using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The large grids in which few kernels are other than 0 at any point. Those are looked up lane by lane, where vectors
/// would go through them all.
/// </summary>
internal sealed unsafe class GridLookup(Basis basis, ValueList<string> inputs)
{
    private const int Lanes = Frame.Lanes;

    /// <summary>Vectors sum about so many kernels in the time of one look-up.</summary>
    private const int MostSummed = 64;

    private readonly int size = basis.Size;

    private readonly Grid[] grids =
    [
        .. basis
            .Grids.Zip(basis.FirstKernels)
            .Where(pair => Suits(pair.First))
            .Select(pair => new Grid([.. pair.First], [.. pair.First.Select(InputIn(inputs))], pair.Second)),
    ];

    public static bool Suits(ValueList<Axis> grid) =>
        Basis.SizeOf(grid) > MostSummed && grid.All(axis => axis.Kind != AxisKind.Gaussian);

    /// <summary>Adds the grids' weighted sums to the first lanes of some options' rows of scores.</summary>
    /// <param name="points">Where to look.</param>
    /// <param name="weights">For each option, a weight for each kernel of the whole basis.</param>
    /// <param name="options">The options that need a score.</param>
    /// <param name="scores">The first option's row.</param>
    /// <param name="terms">Room to work in.</param>
    [MethodImpl(Jit.Hot)]
    public void AddSums(Points points, double[] weights, ReadOnlySpan<int> options, double* scores, KernelTerms terms)
    {
        for (var lane = 0; grids.Length > 0 && lane < points.Lanes; lane++)
        {
            terms.Clear();
            foreach (var grid in grids)
            {
                terms.BeginGrid();
                for (var index = 0; index < grid.Axes.Length; index++)
                {
                    terms.Extend(grid.Axes[index], points.Frame[points.Rows[grid.Inputs[index]]][lane]);
                }

                terms.EndGrid(grid.FirstKernel);
            }

            foreach (var option in options)
            {
                scores[(option * Lanes) + lane] += terms.Dot(weights.AsSpan(option * size, size));
            }
        }
    }

    private static Func<Axis, int> InputIn(ValueList<string> inputs) =>
        axis => axis.Variable is { } name ? inputs.IndexOf(name) : inputs.Count;

    private sealed record Grid(Axis[] Axes, int[] Inputs, int FirstKernel);
}
