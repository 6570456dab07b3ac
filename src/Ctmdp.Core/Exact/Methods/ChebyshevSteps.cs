namespace Ctmdp.Exact;

/// <summary>
/// For a large chain with some fast rates. A step over n events takes a multiple of the square root of n terms, but
/// the terms grow where values travel in one direction, and that limits the step. Their signs differ, so a tiny value
/// can drown in rounding. Where the method does not pay, or leaves too few digits, it changes nothing.
/// </summary>
internal sealed class ChebyshevSteps(Equations equations, int stretches) : IMethod
{
    /// <summary>With fewer events in all, the first steps would cost more than the later ones save.</summary>
    private const double LeastEvents = 5_000;

    private const double FirstMean = 256;
    private const double GreatestMean = 1e6;

    /// <summary>A step may make this many times the error that it would if its terms did not grow.</summary>
    private const double Growth = 16;

    /// <summary>Or so many roundings of the largest value, if that is more.</summary>
    private const double RoundingsOfRows = 4_000;

    private const double Lengthening = 1.25;
    private const double Shortening = 0.6;

    /// <summary>It gives up once it has had this many terms for each event, and a share of all events on top.</summary>
    private const double TermsPerEvent = 0.7;
    private const double ShareOnTrial = 0.04;

    /// <summary>An error counts on both sides, and in both phases.</summary>
    private const double ShareOfTolerance = 0.25;

    /// <summary>The share of that for the time that is left once the rows change evenly.</summary>
    private const double ShareForEvenRest = 0.25;

    private bool isWanted = true;

    /// <summary>Whether the equations are those of a chain, with enough events in each of its stretches.</summary>
    public static bool Suits(Equations equations, int stretches) =>
        equations.IsPlain && equations.MaxExit * equations.Phase.Time.Length >= LeastEvents * stretches;

    public double Cross(TrackPair tracks, Stretch stretch, Demand demand)
    {
        if (!isWanted)
        {
            return 0;
        }

        var series = new ChebyshevSeries(equations);
        var crossed = Array.ConvertAll(tracks.Distinct, track => track.Copy());
        if (!Array.TrueForAll(crossed, track => TryFollow(track, series, stretch, demand)))
        {
            return 0;
        }

        foreach (var (track, result) in tracks.Distinct.Zip(crossed))
        {
            track.Rows = result.Rows;
            track.Error = result.Error;
            track.Largest = result.Largest;
        }

        return stretch.Length;
    }

    /// <summary>It is as exact as it can be already.</summary>
    public void Tighten(double share) => isWanted = false;

    private static void Add(Track track, double[] increment, double error)
    {
        Vectors.AddScaled(track.Rows, 1, increment);
        track.Largest = Math.Max(track.Largest, Vectors.Largest(track.Rows));
        track.Error += error + (Track.UnitRoundoff * track.Largest);
    }

    private bool TryFollow(Track track, ChebyshevSeries series, Stretch stretch, Demand demand)
    {
        var errorBefore = track.Error;
        var termsAllowed = series.Terms + (ShareOnTrial * equations.MaxExit * stretch.Length);
        var planned = FirstMean / equations.MaxExit;
        var left = stretch.Length;
        while (left > 0 && series.Terms <= termsAllowed)
        {
            // The time that is left is a whole number of steps, for the sake of an even rest.
            var steps = Math.Ceiling(left / planned);
            var length = left / steps;
            var floor = RoundingsOfRows * Track.UnitRoundoff * track.Largest;
            var error = series.Sum(track, length, unavoidable => Math.Max(Growth * unavoidable, floor));
            if (!error.IsAcceptable)
            {
                planned = Shortening * length;
                continue;
            }

            // The clock is rounded too.
            var clockError = 2 * Track.UnitRoundoff * steps * Vectors.Largest(series.Increment);
            Add(track, series.Increment, error.Bound + clockError);
            left = steps > 1 ? left - length : 0;
            termsAllowed += TermsPerEvent * equations.MaxExit * length;
            equations.Workload.Reach(stretch.Back(stretch.Length - left));

            var errorOfIncrement = error.Bound + (clockError / steps);
            if (left > 0 && TryEvenRest(track, series.Increment, errorOfIncrement, steps - 1, demand))
            {
                left = 0;
            }

            planned = NextLength(planned, error);
        }

        // Runs end only once, so the rounding in the sums of the rates that end them does not grow with the time.
        track.Error += equations.RoundingsPerStep * Track.UnitRoundoff * track.Largest;
        return left == 0 && track.Error - errorBefore <= Allowed(track, demand, stillToCome: 0);
    }

    /// <summary>A step grows while its error stays well within the limit.</summary>
    private double NextLength(double planned, SeriesError error)
    {
        var hasRoom = error.Bound <= 2 * SeriesError.Negligible * error.Limit;
        var wanted = hasRoom ? Lengthening * planned : planned;
        return Math.Min(wanted, GreatestMean / equations.MaxExit);
    }

    /// <summary>Each later step adds averages of what this one added. If those are alike, the rest is known.</summary>
    private bool TryEvenRest(Track track, double[] increment, double error, double steps, Demand demand)
    {
        var change = Change.Of(increment.AsSpan(0, equations.Phase.Rows), equations.Phase.HasEndings);
        var doubt = steps * (change.Doubt + error);
        var rest = steps * change.Typical;
        if (doubt > ShareForEvenRest * Allowed(track, demand, rest))
        {
            return false;
        }

        increment.AsSpan(0, equations.Phase.Rows).Fill(rest);
        Add(track, increment, doubt + (Track.UnitRoundoff * Math.Abs(rest)));
        return true;
    }

    /// <summary>Uniformisation would give even a tiny value its digits, so this must too.</summary>
    private double Allowed(Track track, Demand demand, double stillToCome)
    {
        var initialSlot = equations.Phase.SlotOf[0];
        var value = initialSlot < 0 ? 0 : track.Rows[initialSlot] + stillToCome;
        return ShareOfTolerance * Math.Min(demand.Tolerance, demand.Precision * Math.Abs(value)) / stretches;
    }
}
