using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// The memory with which one thread records and reads runs. Getting it afresh for each stint would cost a quarter of
/// the learner's time, so a sampler keeps it from step to step.
/// </summary>
internal sealed class Workbench(int weights)
{
    /// <summary>What the thread's blocks have added up to in this batch.</summary>
    public BatchSums Sums { get; } = new(weights);

    /// <summary>One for each lane.</summary>
    public RunLog[] Logs { get; } = [.. Enumerable.Range(0, Frame.Lanes).Select(_ => new RunLog())];

    /// <summary>For each <see cref="Shelf"/>.</summary>
    public Stack<double[]> SpareSlabs { get; } = [];
}
