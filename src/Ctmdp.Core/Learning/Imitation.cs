using Ctmdp.Auto;
using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// Fits kernel weights to examples: the greatest likelihood of what they want, by damped Newton steps.
/// </summary>
internal static class Imitation
{
    /// <summary>Where kernels can express the examples, a step cuts the odds of a wrong option about in half.</summary>
    private const int Steps = 30;

    /// <summary>Steps of conjugate gradients. A sharp boundary lies in the directions that they find last.</summary>
    private const int DirectionSteps = 20;

    /// <summary>Far less than the learner's, since examples have no noise.</summary>
    private const double Damping = 1e-3;

    /// <summary>The most Kullback-Leibler divergence of a step, for each unit of openness.</summary>
    private const double Divergence = 1;

    /// <summary>With no more openness than this in all the examples together, the match is as good as exact.</summary>
    private const double LeastMass = 1e-3;

    /// <summary>The weights, option by option. They are the same for every width of vector.</summary>
    public static double[] Fit(ControlledSystem system, Basis basis, List<Example> examples) =>
        Jit.HasWideVectors ? Fit<Wide>(system, basis, examples) : Fit<Portable>(system, basis, examples);

    private static double[] Fit<T>(ControlledSystem system, Basis basis, List<Example> examples)
        where T : unmanaged, ILanes<T>
    {
        var layout = new KernelLayout(basis);
        var softMax = new SoftMax(system);
        var weights = new double[basis.Size * softMax.Options];
        var means = new SharedCurvature.Means(Jit.HasWideVectors, new Crew(threads: 1));
        using var likelihood = new Likelihood<T>(system, layout, softMax);
        for (var step = 0; step < Steps; step++)
        {
            var (gradient, sample) = likelihood.At(weights, examples);
            using var curvature = new SharedCurvature(layout, softMax, sample, means);
            if (curvature.Mass <= LeastMass)
            {
                break;
            }

            gradient = Vectors.Scaled(1 / curvature.Mass, gradient);
            var damping = Damping / softMax.Choices.Length;
            var direction = ConjugateGradients.Solve(curvature.Fisher, damping, gradient, DirectionSteps);
            var slope = Vectors.Dot(direction, gradient);
            var length = slope > 2 * Divergence ? Math.Sqrt(2 * Divergence / slope) : 1;
            Vectors.AddScaled(weights, length, direction);
        }

        return weights;
    }
}
