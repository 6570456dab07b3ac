namespace Ctmdp.Exact;

/// <summary>
/// For the optimum. In each step the optimistic track has <see cref="Foresight"/>, and the achieved one keeps to one
/// pick in each state. They part only where a best row changes, by the square of the step, so only there are steps
/// short.
/// </summary>
/// <param name="equations">The equations.</param>
/// <param name="series">The series of each step.</param>
/// <param name="picks">The achieved track's picks at the time reached.</param>
internal sealed class TwoSidedSteps(Equations equations, PoissonSeries series, Picks picks) : IMethod
{
    /// <summary>The first pass often has four digits, and tells how short the steps of the next must be.</summary>
    private const int FirstSteps = 128;

    /// <summary>
    /// More events a step tell less to the foresight but cost more terms. Around this, the two balance.
    /// </summary>
    private const double LeastMean = 4;

    private const double ShareForCalmSteps = 0.1;
    private const double ShareForEndingEarly = 0.02;

    private readonly Foresight foresight = new(equations);
    private readonly FixedTerms<PickedRow> following = new(equations, new PickedRow(picks));

    /// <summary>The length of a step in which a best row changes.</summary>
    private double shortest = equations.Phase.Time.Length / FirstSteps;

    public double Cross(TrackPair tracks, Stretch stretch, Demand demand)
    {
        tracks.Split();
        var planned = shortest;
        for (var rest = stretch; rest.Length > 0; )
        {
            var step = series.Prepare(rest with { Earlier = rest.Back(planned) }, demand);
            var tolerance = demand.Tolerance * step.Length / equations.Phase.Time.Length;
            var counts = series.WeightsFor(step.Length, LeastMean);
            foresight.Begin(picks, counts, series.MaxExit * step.Length, ShareForCalmSteps * tolerance);
            series.Sum(tracks.Optimistic, step, counts, foresight, _ => ShareForEndingEarly * tolerance);
            if (!foresight.IsCalm && planned > shortest)
            {
                planned = Math.Max(shortest, step.Length / 4);
                continue;
            }

            series.Accept(tracks.Optimistic);
            picks.CopyFrom(foresight.Proposal);
            demand.Log?.Note(equations.Phase, picks, until: step.Later);
            series.Sum(tracks.Achieved, step, counts, following, _ => ShareForEndingEarly * tolerance);
            series.Accept(tracks.Achieved);

            planned = Math.Min(stretch.Length, foresight.IsCalm ? 2 * planned : planned);
            planned = Math.Max(shortest, planned);
            rest = rest with { Later = step.Earlier };
        }

        return stretch.Length;
    }

    public void Tighten(double share)
    {
        const double Shrink = 0.97;

        // A step must still move the clock.
        var least = 1024 * Track.UnitRoundoff * equations.Phase.Time.Later;
        var wanted = share * Parting(shortest);
        while (Parting(shortest) > wanted && shortest > least)
        {
            shortest *= Shrink;
        }
    }

    /// <summary>
    /// How far the tracks part at a switch, up to a factor. The foresight gains half the variance of the time that it
    /// foresees, and a switch at the edge of a step is off by a time that is uniform over the step.
    /// </summary>
    private double Parting(double length)
    {
        var events = Math.Max(LeastMean, series.MaxExit * length);
        return length * length * ((1 / (2 * events)) + (1.0 / 24));
    }
}
