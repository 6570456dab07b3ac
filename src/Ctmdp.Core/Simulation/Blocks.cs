namespace Ctmdp;

/// <summary>Consecutive runs of one seed.</summary>
internal readonly record struct Block(Seed Seed, long First, int Count)
{
    /// <summary>The run after the last.</summary>
    public long End => First + Count;
}

/// <summary>
/// Cuts a batch of runs into blocks, sums each up, and merges the summaries in order. The cut depends on the batch
/// alone, so the result does not depend on who computed which block.
/// </summary>
internal static class Blocks
{
    /// <summary>
    /// Summaries are merged this many at a time, so that memory does not grow with the number of runs.
    /// </summary>
    private const int Wave = 256;

    /// <summary>The same for summaries that are large, such as gradients.</summary>
    private const int BulkyWave = 32;

    /// <summary>
    /// A wave has at least so many blocks for each thread or rank, so that few stand idle at its end.
    /// </summary>
    private const int BlocksPerWorker = 8;

    /// <summary>A batch is cut into about so many blocks, which is enough to share out.</summary>
    private const int BlocksPerBatch = 64;

    /// <summary>With so many runs in a block, the lanes are full most of the time.</summary>
    private const int EfficientSize = 512;

    /// <summary>One run for each lane.</summary>
    private const int SmallestSize = 64;

    /// <summary>Blocks long enough to keep the lanes full, and many enough to share out.</summary>
    public static int SizeFor(long runs, int largest = 4096)
    {
        var half = (runs + 1) / 2;
        var smallest = Math.Clamp(half, SmallestSize, EfficientSize);
        return (int)Math.Clamp(runs / BlocksPerBatch, smallest, largest);
    }

    public static void Fold(
        Seed seed,
        long runs,
        int size,
        RunOptions options,
        Func<Block, double[]> summarise,
        Action<double[]> merge,
        bool isBulky = false
    )
    {
        var wave = WaveFor(options, isBulky);
        for (long first = 0; first < runs; first += (long)size * wave)
        {
            var blocks = new List<Block>();
            for (var at = first; at < runs && blocks.Count < wave; at += size)
            {
                blocks.Add(new Block(seed, at, (int)Math.Min(size, runs - at)));
            }

            var summaries = options.Cluster is { } cluster
                ? Spread(cluster, blocks, options, summarise)
                : Map(blocks, options, summarise);
            Array.ForEach(summaries, merge);
        }
    }

    /// <summary>Maps on threads. Of several errors, the first item's is thrown, as it would be on one thread.</summary>
    public static TResult[] Map<TItem, TResult>(
        IReadOnlyList<TItem> items,
        RunOptions options,
        Func<TItem, TResult> map
    )
    {
        var results = new TResult[items.Count];
        options.Workers.Run(items.Count, MapOne);
        return results;

        void MapOne(int index)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            results[index] = map(items[index]);
        }
    }

    /// <summary>What ranks must agree on, or they would silently mix unlike runs.</summary>
    public static double[] MarkOf(Seed seed, long first, long end) => [(int)seed.Value, first, end];

    private static int WaveFor(RunOptions options, bool isBulky)
    {
        // Ranks can differ in their threads, and must still agree on the waves.
        if (options.Cluster is { } cluster)
        {
            return Math.Max(Wave, BlocksPerWorker * cluster.Size);
        }

        return Math.Max(isBulky ? BulkyWave : Wave, BlocksPerWorker * options.ThreadCount);
    }

    /// <summary>
    /// Each rank takes a run of consecutive blocks, so the lowest rank that fails has the error that one process would
    /// meet.
    /// </summary>
    private static double[][] Spread(
        Cluster cluster,
        List<Block> blocks,
        RunOptions options,
        Func<Block, double[]> summarise
    )
    {
        var own = new IndexRange(0, blocks.Count).Part(cluster.Rank, cluster.Size);
        var mark = MarkOf(blocks[0].Seed, blocks[0].First, blocks[^1].End);
        return cluster.Pool(mark, () => Map(blocks[own.First..own.End], options, summarise));
    }
}
