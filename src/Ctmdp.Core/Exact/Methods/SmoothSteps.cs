namespace Ctmdp.Exact;

/// <summary>For a scheduler that varies smoothly with time: uniformisation under <see cref="CubicOdds"/>.</summary>
internal sealed class SmoothSteps(Equations equations, PoissonSeries series, SchedulerOdds odds) : IMethod
{
    private const int FirstSteps = 64;

    /// <summary>The error falls with this power of the step.</summary>
    private const int Order = 4;

    /// <summary>Enough events that the terms which the cubic reaches all have weight.</summary>
    private const double LeastMean = 1;

    /// <summary>
    /// Terms can grow, and cancel, by about the exponential of the swing of the odds times the transitions.
    /// </summary>
    private const double MostGrowth = 16;

    private const double ShareForEndingEarly = 1e-3;

    private readonly CubicOdds cubic = new(equations);
    private double longest = equations.Phase.Time.Length / FirstSteps;
    private int stepsOfPass;

    public double Cross(TrackPair tracks, Stretch stretch, Demand demand)
    {
        tracks.Split();
        var planned = longest;
        var followsLastFit = false;
        for (var rest = stretch; rest.Length > 0; )
        {
            var gone = stretch.Later - rest.Later;
            var step = series.Prepare(rest with { Earlier = rest.Back(planned) }, demand);
            cubic.Fit((share, into) => odds.Sample(stretch, gone + (share * step.Length), into), followsLastFit);
            var growth = cubic.Swing * series.MaxExit * step.Length;
            followsLastFit = growth <= MostGrowth;
            if (growth > MostGrowth)
            {
                planned = step.Length / 2;
                continue;
            }

            var tolerance = ShareForEndingEarly * demand.Tolerance * step.Length / equations.Phase.Time.Length;
            Step(tracks.Optimistic, step, equations.Phase.Sign, tolerance);
            Step(tracks.Achieved, step, -equations.Phase.Sign, tolerance);
            stepsOfPass++;

            // Twice the step has twice the swing and twice the transitions.
            planned = 4 * growth < MostGrowth ? Math.Min(longest, 2 * planned) : planned;
            rest = rest with { Later = step.Earlier };
        }

        return stretch.Length;
    }

    /// <summary>
    /// Firm odds keep steps far below the longest, so it is the steps that were taken that must shrink.
    /// </summary>
    public void Tighten(double share)
    {
        var usual = equations.Phase.Time.Length / Math.Max(1, stepsOfPass);
        longest = Math.Min(longest, usual) * Math.Pow(share, 1.0 / Order);
        stepsOfPass = 0;
    }

    private void Step(Track track, Stretch step, double direction, double tolerance)
    {
        var counts = series.WeightsFor(step.Length, LeastMean);
        cubic.Begin(counts, direction);
        series.Sum(track, step, counts, cubic, _ => tolerance);
        series.Accept(track);
    }
}
