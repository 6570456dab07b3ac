namespace Ctmdp.Exact;

/// <summary>
/// Where the walls of a frontier go next, from the <see cref="WallPressure"/> on each. That is taken to fall by the
/// same factor with each step outward, as in a stable queue.
/// </summary>
/// <param name="Frontier">The walls.</param>
/// <param name="Pressures">The pressure on each, or 0 for one that no state is next to.</param>
/// <param name="Bearable">The pressure that the precision allows.</param>
internal sealed record WallPlan(Frontier Frontier, double[] Pressures, double Bearable)
{
    public const double LongestStride = 1.4;

    /// <summary>Each wall moves far enough to cut its pressure by this, so that the move shows its effect.</summary>
    private const double LeastCut = 0.1;

    /// <summary>
    /// A long stride aims this far below what is bearable, since a wall does more than its pressure says.
    /// </summary>
    private const double Margin = 1e-3;

    /// <summary>
    /// The wall under the greatest pressure, if that is too high and has fallen little since an earlier plan.
    /// </summary>
    public Wall? RunawayAfter(WallPlan before)
    {
        // On the verge of stability, the pressure falls as 1 over the reach.
        const double LeastFall = 1.1 * LongestStride;
        var index = Array.IndexOf(Pressures, Pressures.Max());
        var isStuck = Pressures[index] > Bearable && LeastFall * Pressures[index] > before.Pressures[index];
        return isStuck ? Frontier.Walls[index] : null;
    }

    public Frontier Next()
    {
        var aim = Math.Max(Math.Pow(Pressures.Max(), LongestStride), Margin * Bearable);
        return new([.. Frontier.Walls.Select((wall, index) => wall.Moved(Stride(Pressures[index], aim)))]);
    }

    /// <summary>
    /// By what factor the space must grow to cut the pressure to a share, if it goes on falling as since an earlier
    /// plan.
    /// </summary>
    public double GrowthAfter(WallPlan before, double share)
    {
        // An optimum can swing the pressure from one wall to another, so only their sum is steady.
        var fall = Math.Log(before.Pressures.Sum() / Pressures.Sum());
        var moves = fall > 0 ? -Math.Log(share) / fall : 1;
        var growth = 1.0;
        foreach (var (wall, earlier) in Frontier.Walls.Zip(before.Frontier.Walls))
        {
            growth *= 1 + (moves * (1 - (earlier.Reach / wall.Reach)));
        }

        return growth;
    }

    private static double Stride(double pressure, double aim)
    {
        if (pressure == 0)
        {
            return 1;
        }

        var wanted = Math.Log(Math.Min(aim, LeastCut * pressure)) / Math.Log(pressure);
        return pressure < LeastCut ? Math.Min(wanted, LongestStride) : LongestStride;
    }
}
