namespace Ctmdp.Endless;

/// <summary>
/// A natural-gradient step. Along a linear axis it moves ramps, which lift a kernel with all those after it, so that
/// what is learned of a short queue also holds for a longer one until that shows otherwise.
/// </summary>
internal sealed class RampStep(Course course, List<SampledDecision> sample, RunOptions options)
{
    private const int DirectionSteps = 24;

    /// <summary>The sample is cut into so many parts, whatever the number of threads.</summary>
    private const int Parts = 4;

    /// <summary>No gap between two scores moves further, since the divergence is blind to rare states.</summary>
    private const double WidestMove = 2;

    /// <summary>A grid without axes moves this much more easily than a ramp, as every state informs it.</summary>
    private const double ConstantEase = 4;

    private readonly Choice[] choices = [.. course.System.Choices];
    private readonly int optionCount = course.System.Options.Count;

    /// <summary>The change to the weights, with at most this divergence for each unit of openness.</summary>
    public double[] For(double[] gradient, double damping, double divergence)
    {
        var mass = sample.Sum(decision => decision.Weight * OpennessOf(decision));
        var largest = gradient.Max(Math.Abs);
        if (mass <= 0 || largest == 0)
        {
            return new double[gradient.Length];
        }

        var pull = ByRamp(Vectors.Scaled(1 / largest, gradient));
        var ramps = ConjugateGradients.Solve(Curve, damping / choices.Length, pull, DirectionSteps);
        var direction = ByKernel(ramps);
        var byDivergence = Math.Sqrt(2 * divergence / Vectors.Dot(ramps, pull));
        var length = Math.Min(byDivergence, WidestMove / WidestGap(direction));
        return Vectors.Scaled(double.IsFinite(length) ? length : 0, direction);

        double[] Curve(double[] own) => ByRamp(Vectors.Scaled(1 / mass, Fisher(ByKernel(own))));
    }

    private static double OpennessOf(SampledDecision decision) => decision.Odds.Sum(odds => odds * (1 - odds));

    private double[] Fisher(double[] weights)
    {
        var parts = Blocks.Map([.. Enumerable.Range(0, Parts)], options, part => Fisher(weights, part));
        foreach (var part in parts.Skip(1))
        {
            Vectors.AddScaled(parts[0], 1, part);
        }

        return parts[0];
    }

    private double[] Fisher(double[] weights, int part)
    {
        var image = new double[weights.Length];
        var scores = new double[optionCount];
        for (var index = part; index < sample.Count; index += Parts)
        {
            var decision = sample[index];
            Scorer.Score(decision.Kernels.All, weights, scores);
            foreach (var choice in choices)
            {
                var odds = choice.PartOf(decision.Odds);
                var own = choice.PartOf(scores);
                var mean = Vectors.Dot(odds, own);
                for (var option = 0; option < own.Length; option++)
                {
                    own[option] = odds[option] * (own[option] - mean);
                }
            }

            Scorer.Spread(decision.Kernels.All, decision.Weight, scores, image);
        }

        return image;
    }

    /// <summary>The most by which some weights set two enabled options apart, in the sample.</summary>
    private double WidestGap(double[] weights)
    {
        var scores = new double[optionCount];
        var widest = 0.0;
        foreach (var decision in sample)
        {
            Scorer.Score(decision.Kernels.All, weights, scores);
            foreach (var choice in choices)
            {
                var lowest = double.MaxValue;
                var highest = double.MinValue;
                for (var option = choice.First; option < choice.First + choice.Count; option++)
                {
                    lowest = decision.Odds[option] > 0 ? Math.Min(lowest, scores[option]) : lowest;
                    highest = decision.Odds[option] > 0 ? Math.Max(highest, scores[option]) : highest;
                }

                widest = Math.Max(widest, highest - lowest);
            }
        }

        return widest;
    }

    /// <summary>The kernels' weights that the ramps add up to.</summary>
    private double[] ByKernel(double[] ramps) => Accumulate(ramps, isUpwards: true);

    /// <summary>The transpose: a derivative by each kernel, as one by each ramp.</summary>
    private double[] ByRamp(double[] slopes) => Accumulate(slopes, isUpwards: false);

    private double[] Accumulate(double[] weights, bool isUpwards)
    {
        var sums = weights.ToArray();
        foreach (var (grid, first) in course.Basis.Grids.Zip(course.Basis.FirstKernels))
        {
            var own = sums.AsSpan(first * optionCount, (int)Basis.SizeOf(grid) * optionCount);
            if (grid.Count == 0)
            {
                Vectors.Mix(ConstantEase, own, 0, own);
            }

            var stride = own.Length;
            foreach (var axis in grid)
            {
                stride /= axis.Centres.Count;
                if (axis.IsLinear)
                {
                    AccumulateAlong(own, stride, axis.Centres.Count, isUpwards);
                }
            }
        }

        return sums;
    }

    private static void AccumulateAlong(Span<double> grid, int stride, int count, bool isUpwards)
    {
        for (var start = 0; start < grid.Length; start += stride * count)
        {
            for (var step = 1; step < count; step++)
            {
                var to = isUpwards ? step : count - 1 - step;
                var from = isUpwards ? to - 1 : to + 1;
                Vectors.AddScaled(
                    grid.Slice(start + (to * stride), stride),
                    1,
                    grid.Slice(start + (from * stride), stride)
                );
            }
        }
    }
}
