namespace Ctmdp.Constrained;

/// <summary>How a scheduler stands to one limit.</summary>
/// <param name="Slack">How far its value is on the allowed side. It is minus infinity if there is no value.</param>
/// <param name="Margin">The slack that it should have.</param>
/// <param name="Tolerance">How much more than that is not worth another trial.</param>
internal readonly record struct Stance(double Slack, double Margin, double Tolerance)
{
    /// <summary>The slack beyond the margin.</summary>
    public double Room => Slack - Margin;

    public bool IsSafe => Room >= 0;

    public bool IsSnug => IsSafe && Room <= Tolerance;

    /// <summary>The distance from the middle of what is snug.</summary>
    public double Miss => Room - (Tolerance / 2);
}

/// <summary>A tilt, and how the scheduler with that tilt stands to the limit.</summary>
internal readonly record struct Probe(double Tilt, Stance Stance);

/// <summary>
/// Looks for the tilt at which a limit just holds. A higher tilt is taken to be safer, but the answer is always one
/// that was tried, so nothing rests on that.
/// </summary>
/// <param name="measure">Tries a tilt, or gives null once there are no runs left.</param>
internal sealed class TiltSearch(Func<double, Stance?> measure)
{
    /// <summary>Enough to widen a stride a hundredfold, or to find the edge of a nearly firm decision.</summary>
    private const int MostProbes = 12;

    /// <summary>Tilts count in steps of the learner. Past this, they are mostly magnified noise.</summary>
    private const double MostTilt = 64;

    /// <summary>The first stride is no longer than this.</summary>
    private const double LongestFirstStride = 2;

    /// <summary>A stride is at most this many times the last.</summary>
    private const double MostGrowth = 4;

    /// <summary>A probe stays this share of a bracket away from its ends, so that the bracket always shrinks.</summary>
    private const double EdgeShare = 0.2;

    private int probes;

    /// <summary>
    /// The least safe tilt that was found, or else the safest beyond noise. The slope is a guess at the slack
    /// per unit of tilt.
    /// </summary>
    public Probe From(Probe start, double slope)
    {
        var sign = start.Stance.IsSafe ? -1 : 1;
        var stride = Math.Min(LongestFirstStride, Math.Abs(start.Stance.Miss) / slope);
        var safest = start;
        var last = start;
        while (Math.Abs(last.Tilt + (sign * stride)) <= MostTilt && Try(last.Tilt + (sign * stride)) is { } next)
        {
            if (next.Stance.IsSnug)
            {
                return next;
            }

            if (next.Stance.IsSafe != start.Stance.IsSafe)
            {
                return next.Stance.IsSafe ? Between(next, last) : Between(last, next);
            }

            var stridesLeft = next.Stance.Miss / (last.Stance.Miss - next.Stance.Miss);
            stride *= stridesLeft > 0 ? Math.Min(stridesLeft, MostGrowth) : MostGrowth;
            safest = next.Stance.Room > safest.Stance.Room + next.Stance.Tolerance ? next : safest;
            last = next;
        }

        return start.Stance.IsSafe ? last : safest;
    }

    private Probe Between(Probe safe, Probe bold)
    {
        while (!safe.Stance.IsSnug)
        {
            var byLine = safe.Stance.Miss / (safe.Stance.Miss - bold.Stance.Miss);
            var share = double.IsNaN(byLine) ? EdgeShare : Math.Clamp(byLine, EdgeShare, 1 - EdgeShare);
            if (Try(safe.Tilt + (share * (bold.Tilt - safe.Tilt))) is not { } next)
            {
                break;
            }

            (safe, bold) = next.Stance.IsSafe ? (next, bold) : (safe, next);
        }

        return safe;
    }

    private Probe? Try(double tilt) =>
        probes++ < MostProbes && measure(tilt) is { } stance ? new Probe(tilt, stance) : null;
}
