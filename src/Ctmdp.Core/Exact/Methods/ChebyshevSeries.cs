namespace Ctmdp.Exact;

/// <summary>
/// What one step adds to the rows of a chain: the integral of exp(sQ) times their slope, as a series in the Chebyshev
/// polynomials of an Euler step. Cut off after the term K, its defect is half of c_(K+1) w_K - c_K w_(K+1), plus each
/// term's rounding times its weight. The terms w_k are measured, so the bound holds however they grow.
/// </summary>
internal sealed class ChebyshevSeries(Equations equations)
{
    /// <summary>Roundings in a term, beside those of its Euler step.</summary>
    private const int RoundingsPerTerm = 2;

    private double[] term = new double[equations.Length];
    private double[] previous = new double[equations.Length];

    /// <summary>The result of the last <see cref="Sum"/>.</summary>
    public double[] Increment { get; } = new double[equations.Length];

    /// <summary>The terms of all steps so far.</summary>
    public long Terms { get; private set; }

    private double Rounding => (equations.RoundingsPerStep + RoundingsPerTerm) * Track.UnitRoundoff;

    /// <summary>
    /// Sums the series until it is as exact as rounding allows, or until that is worse than is allowed.
    /// </summary>
    /// <param name="track">The values at the later end.</param>
    /// <param name="length">The time to cross.</param>
    /// <param name="allowed">The error allowed, given the one that terms which do not grow would make.</param>
    public SeriesError Sum(Track track, double length, Func<double, double> allowed)
    {
        var euler = 1 / equations.MaxExit;
        var mean = length / euler;
        var weights = new ChebyshevWeights(mean);
        equations.Slope(track.Rows, track.Constants, term);
        var size = Vectors.Largest(term);
        var unavoidable = size * length * ((Rounding * mean) + (weights.Roundings * Track.UnitRoundoff));
        var limit = allowed(unavoidable);
        Array.Clear(Increment);
        Array.Clear(previous);

        var rounding = length * size * Track.UnitRoundoff;
        var sizeBefore = 0.0;
        for (var k = 0; k < weights.Last && rounding <= limit; k++)
        {
            var step = new ChebyshevStep(euler, Factor: k == 0 ? 1 : 2, Weight: euler * weights.Once[k]);
            var sizeAfter = equations.Advance(step, term, previous, Increment);
            (term, previous) = (previous, term);
            Terms++;

            var twice = weights.Twice[k] + PoissonWeights.LeftOut;
            rounding += euler * twice * Rounding * (size + sizeBefore);
            rounding += step.Weight * weights.Roundings * Track.UnitRoundoff * size;

            // From the second term on, c_(K+1) is below c_K.
            var cutOff = euler * twice * (size + sizeAfter) / 2;
            if (k > 0 && cutOff <= Math.Max(rounding, limit * SeriesError.Negligible))
            {
                return new(rounding + cutOff, limit);
            }

            sizeBefore = size;
            size = sizeAfter;
        }

        return new(double.PositiveInfinity, limit);
    }
}

/// <summary>A bound on the error of a series in any row, and the most that it was allowed to be.</summary>
internal readonly record struct SeriesError(double Bound, double Limit)
{
    /// <summary>Below this share of the limit, an error is not worth another term, and a step may grow.</summary>
    public const double Negligible = 0.25;

    public bool IsAcceptable => double.IsFinite(Bound);
}
