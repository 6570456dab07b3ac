namespace Ctmdp;

/// <summary>
/// Shares out a batch whose blocks are too short to fill the lanes well. A thread simulates a stint of consecutive
/// blocks in one frame, and still sums up each block alone. So stints can follow the number of workers, down to one
/// block each, and the result does not.
/// </summary>
/// <param name="batch">All the runs.</param>
/// <param name="blockSize">The runs in a block, of which the last may have fewer.</param>
/// <param name="longestStint">The most runs in a stint, where threads should finish together.</param>
/// <param name="options">The threads and the ranks.</param>
internal sealed class Stints(Block batch, int blockSize, int longestStint, RunOptions options)
{
    private readonly int blocks = DivideUp(batch.Count, blockSize);

    /// <summary>The summaries of all blocks, in order, from a function that gives those of a stint.</summary>
    public double[][] Map(Func<Block, double[][]> summarise)
    {
        if (options.Cluster is not { } cluster)
        {
            return MapOnThreads(new IndexRange(0, blocks), summarise);
        }

        var own = new IndexRange(0, blocks).Part(cluster.Rank, cluster.Size);
        return cluster.Pool(Blocks.MarkOf(batch.Seed, batch.First, batch.End), () => MapOnThreads(own, summarise));
    }

    private static int DivideUp(int dividend, int divisor) => (dividend + divisor - 1) / divisor;

    private double[][] MapOnThreads(IndexRange own, Func<Block, double[][]> summarise)
    {
        var byStint = Blocks.Map(Cut(own), options, stint => Summarise(stint, summarise));
        return [.. byStint.SelectMany(summaries => summaries)];
    }

    private double[][] Summarise(IndexRange stint, Func<Block, double[][]> summarise)
    {
        try
        {
            return summarise(RunsOf(stint));
        }
        catch (ModelException) when (stint.Count > 1)
        {
            // Which faulty run is met first depends on the cut, so the error is that of the first faulty block alone.
            foreach (var block in stint.Indices())
            {
                summarise(RunsOf(new IndexRange(block, block + 1)));
            }

            throw;
        }
    }

    /// <summary>Stints of about one length, and as many for each thread.</summary>
    private IndexRange[] Cut(IndexRange own)
    {
        var threads = options.ThreadCount;
        var mostBlocks = Math.Max(1, longestStint / blockSize);
        var rounds = threads == 1 ? 1 : DivideUp(own.Count, threads * mostBlocks);
        var count = Math.Min(own.Count, threads * rounds);
        return [.. Enumerable.Range(0, count).Select(stint => own.Part(stint, count))];
    }

    private Block RunsOf(IndexRange some)
    {
        var first = some.First * blockSize;
        var end = Math.Min(batch.Count, some.End * blockSize);
        return new Block(batch.Seed, batch.First + first, end - first);
    }
}
