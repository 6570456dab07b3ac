namespace Ctmdp;

/// <summary>
/// What ever larger pilots have cost, in any unit. A part of each is the same for every size, such as a search of the
/// model's graph, so the next size follows from the part that grew.
/// </summary>
internal sealed class PilotCosts
{
    private const double LeastGrowth = 2;
    private const double MostGrowth = 8;

    /// <summary>A pilot whose growing part takes this share of what is left is the last.</summary>
    private const double GrowingShare = 0.06;

    /// <summary>
    /// So is one that takes this share in all. The first also pays for compiling, and may take twice that.
    /// </summary>
    private const double WholeShare = 0.25;

    /// <summary>Costs are noisy, so the growing part is taken to be at least this share of a pilot's cost.</summary>
    private const double LeastPartForPilot = 0.25;

    /// <summary>The same for the size of the estimate itself, where a mistake costs more.</summary>
    private const double LeastPartForEstimate = 0.5;

    /// <summary>The share of what is left to plan for. The rest allows for a change of pace.</summary>
    private const double PlannedShare = 0.75;

    private int pilots;
    private double cost;
    private double growingCost;

    /// <summary>By how much the last pilot had more runs than the one before; null if it had no more.</summary>
    private double? growth;
    private double left;

    public PilotCosts(double allowance) => left = allowance;

    /// <summary>Whether no further pilot can be afforded.</summary>
    public bool AreSpent =>
        pilots == 1 ? cost >= 2 * WholeShare * left : cost >= WholeShare * left || growingCost >= GrowingShare * left;

    /// <summary>
    /// How many times the size of the last pilot an estimate can have: at least 1, and perhaps infinite.
    /// </summary>
    public double Room
    {
        get
        {
            // The second is compared with the first, whose cost says little.
            var perPilot = pilots > 2 ? Math.Max(growingCost, LeastPartForEstimate * cost) : cost;
            return left > 0 ? Math.Max(1, PlannedShare * left / perPilot) : 1;
        }
    }

    /// <summary>
    /// By how much the next pilot's runs may be longer, or null if that is not worth another. It is bold, since runs
    /// that reach their verdict do not use all their length.
    /// </summary>
    public double? LongerRuns => Room >= LeastGrowth * LeastGrowth ? Math.Min(Room / LeastGrowth, MostGrowth) : null;

    /// <summary>Notes a pilot by what it has left of the allowance.</summary>
    public void Add(double leftAfter)
    {
        var latest = left - leftAfter;
        var grown = growth is { } factor ? (latest - cost) * factor / (factor - 1) : latest;
        growingCost = Math.Min(Math.Max(grown, LeastPartForPilot * latest), latest);
        cost = latest;
        left = leftAfter;
        growth = null;
        pilots++;
    }

    /// <summary>By how much to multiply the runs of the next pilot.</summary>
    public double MoreRuns()
    {
        growth = Math.Clamp(LeastGrowth * GrowingShare * left / growingCost, LeastGrowth, MostGrowth);
        return growth.Value;
    }
}
