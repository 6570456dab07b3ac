using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// Moves the weights along the natural gradient, as far as a bound on the change of the scheduler allows, and refits
/// the baseline.
/// </summary>
internal static class NaturalStep
{
    /// <summary>The Kullback-Leibler divergence of one step, for each unit of openness in the decisions.</summary>
    private const double Divergence = 0.04;

    /// <summary>Added to the curvature, so that kernels with little evidence move little.</summary>
    private const double Damping = 0.02;

    /// <summary>The share of its error that the baseline corrects in one step.</summary>
    private const double BaselineRate = 0.3;

    /// <summary>
    /// Steps of conjugate gradients. With fewer for the direction, an action that is rarely right dies out.
    /// </summary>
    private const int DirectionSteps = 12;

    /// <summary>The baseline is refitted in every step, so a rough solution is enough.</summary>
    private const int BaselineSteps = 4;

    /// <summary>A direction with no more slope than this is none, and scaling it up could overflow.</summary>
    private const double LeastSlope = 1e-200;

    /// <summary>Changes the weights and the baseline in place.</summary>
    public static void Take(
        Sampler sampler,
        KernelScheduler scheduler,
        Batch batch,
        double[] weights,
        double[] baseline
    )
    {
        using var curvature = CurvatureOf(sampler, scheduler, batch.Sample);
        Move(sampler.Problem, scheduler.Basis, curvature, batch.Gradient, weights);
        Refit(curvature, baseline);
    }

    /// <summary>The step along any gradient, with its length measured on a sample of decisions.</summary>
    public static double[] Along(Sampler sampler, KernelScheduler scheduler, List<double> sample, double[] gradient)
    {
        var step = new double[gradient.Length];
        if (sample.Count > 0)
        {
            using var curvature = CurvatureOf(sampler, scheduler, sample);
            Move(sampler.Problem, scheduler.Basis, curvature, gradient, step);
        }

        return step;
    }

    /// <summary>Changes the baseline alone, in place.</summary>
    public static void Refit(Sampler sampler, KernelScheduler scheduler, Batch batch, double[] baseline)
    {
        using var curvature = CurvatureOf(sampler, scheduler, batch.Sample);
        Refit(curvature, baseline);
    }

    private static SharedCurvature CurvatureOf(Sampler sampler, KernelScheduler scheduler, List<double> sample)
    {
        var means = sampler.Remember(() => SharedCurvature.Means.Of(sampler));
        return new(sampler.PlanOf(scheduler).Layout, SoftMax.Of(sampler.Problem), sample, means);
    }

    private static void Move(Problem problem, Basis basis, SharedCurvature curvature, double[] summed, double[] weights)
    {
        var gradient = Vectors.Scaled(1 / curvature.Mass, summed);

        // Each choice has only its share of the mass, and so of the curvature.
        var damping = Damping / SoftMax.Of(problem).Choices.Length;
        var direction = NaturalDirection(curvature, damping, gradient, new Freedom(problem.System, basis));
        var slope = Vectors.Dot(direction, gradient);
        var length = slope > LeastSlope ? Math.Sqrt(2 * Divergence / slope) : 0;
        Vectors.AddScaled(weights, length, direction);
    }

    private static void Refit(SharedCurvature curvature, double[] baseline)
    {
        var baselineError = ConjugateGradients.Solve(
            curvature.Gram,
            Damping,
            curvature.KernelsTimesAdvantage(),
            BaselineSteps
        );
        Vectors.AddScaled(baseline, BaselineRate, baselineError);
    }

    /// <summary>The gradient over the Fisher matrix, solved in units of the weights' freedom.</summary>
    private static double[] NaturalDirection(
        SharedCurvature curvature,
        double damping,
        double[] gradient,
        Freedom freedom
    )
    {
        var solution = ConjugateGradients.Solve(TimesFisher, damping, freedom.Times(gradient), DirectionSteps);
        return freedom.Times(solution);

        double[] TimesFisher(double[] vector) => freedom.Times(curvature.Fisher(freedom.Times(vector)));
    }
}
