namespace Ctmdp.Endless;

/// <summary>
/// Makes scores level along the last segment of each axis that its observation can pass. Few paths get there, so that
/// slope is mostly noise, and followed for ever it can turn a server idle just when its queue is longest.
/// </summary>
internal static class Levelling
{
    /// <summary>The levelled weights, kernel by kernel like those given.</summary>
    public static double[] Of(ControlledSystem system, Basis basis, ReadOnlySpan<double> weights)
    {
        var highest = Feature.AllOf(system).ToDictionary(feature => feature.Name, feature => feature.Limits.High);
        var options = system.Options.Count;
        var levelled = weights.ToArray();
        foreach (var (grid, first) in basis.Grids.Zip(basis.FirstKernels))
        {
            var own = levelled.AsSpan(first * options, (int)Basis.SizeOf(grid) * options);
            var stride = own.Length;
            foreach (var axis in grid)
            {
                stride /= axis.Centres.Count;
                if (axis.IsLinear && axis.Centres.Count > 1 && axis.Centres[^1] < highest[axis.Variable!])
                {
                    LevelAlong(own, stride, axis.Centres.Count);
                }
            }
        }

        return levelled;
    }

    private static void LevelAlong(Span<double> grid, int stride, int count)
    {
        for (var last = (count - 1) * stride; last < grid.Length; last += count * stride)
        {
            grid.Slice(last - stride, stride).CopyTo(grid.Slice(last, stride));
        }
    }
}
