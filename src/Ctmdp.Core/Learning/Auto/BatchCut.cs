using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>How a batch is cut into blocks, and what each contributes. It depends on the batch alone.</summary>
/// <param name="Runs">The runs in the batch.</param>
/// <param name="BlockSize">The runs in each block but the last.</param>
/// <param name="LongestStint">The most runs that one of several threads takes at a time.</param>
internal sealed record BatchCut(int Runs, int BlockSize, int LongestStint)
{
    /// <summary>The decisions from which the curvature and the baseline are fitted.</summary>
    public const int SampledDecisions = 1024;

    /// <summary>So many runs are enough to tell the table of the states that recur and that it lacks.</summary>
    private const int TeachingRuns = 1024;

    /// <summary>The most runs in a block, which bounds the memory for their decisions.</summary>
    private const int LongestBlock = 1024;

    /// <summary>A block that drains tables has so many times the events that would just repay them.</summary>
    private const double MarginForTables = 3;

    /// <summary>Fewer runs than lanes would take as long. Long stints keep the lanes, and any messages, full.</summary>
    private static readonly Grain OfModels = new(ShortestBlock: Frame.Lanes, EventsPerBlock: 2000, LongestStint: 2048);

    /// <summary>A black box spends its time outside the lanes, and gains more from being shared out finely.</summary>
    private static readonly Grain OfBlackBoxes = new(ShortestBlock: 16, EventsPerBlock: 500, LongestStint: 256);

    /// <summary>Whether some blocks send no lessons.</summary>
    public bool HasLaterBlocks => !SendsLessons(BlocksIn(Runs) - 1);

    /// <summary>The shortest blocks whose events repay their own costs.</summary>
    public static BatchCut For(ControlledSystem system, KernelPlan plan, int runs, double eventsPerRun)
    {
        var grain = system is BlackBox ? OfBlackBoxes : OfModels;
        var forTables = plan.Tables is { BreakEven: < double.PositiveInfinity } tables ? tables.BreakEven : 0;
        var events = Math.Max(grain.EventsPerBlock, MarginForTables * forTables);
        var size = Math.Clamp(events / (1 + eventsPerRun), grain.ShortestBlock, LongestBlock);
        return new(runs, (int)size, grain.LongestStint);
    }

    /// <summary>
    /// Whether a block's lessons go to the table one by one, and so can bring it new states. The later blocks only add
    /// to the sums of the states that it has, so what is sent does not grow with the batch.
    /// </summary>
    public bool SendsLessons(int block) => block * BlockSize < TeachingRuns;

    public int BlocksIn(int runs) => (runs + BlockSize - 1) / BlockSize;

    /// <summary>A block's share of the sampled decisions.</summary>
    public int SampledIn(int block) => SampledBefore(block + 1) - SampledBefore(block);

    private int SampledBefore(int block) => (int)((long)SampledDecisions * Math.Min(Runs, block * BlockSize) / Runs);

    private sealed record Grain(int ShortestBlock, double EventsPerBlock, int LongestStint);
}
