using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// Sorts the logs of a stint's runs, which end in any order, into their blocks. Each block is read as soon as it is
/// whole, while its logs are still in the cache.
/// </summary>
internal sealed class Collator
{
    private readonly int blockSize;
    private readonly int firstBlock;
    private readonly ITapeReader reader;
    private readonly Stack<RunLog> spare;
    private readonly RunLog[] logs;

    /// <summary>For each block, the number of its runs that have ended.</summary>
    private readonly int[] ended;

    public Collator(Block stint, int blockSize, ITapeReader reader, Stack<RunLog> spare)
    {
        this.blockSize = blockSize;
        this.reader = reader;
        this.spare = spare;
        firstBlock = (int)(stint.First / blockSize);
        logs = new RunLog[stint.Count];
        ended = new int[(stint.Count + blockSize - 1) / blockSize];
        Summaries = new double[ended.Length][];
    }

    /// <summary>Each block's <see cref="BlockSummary"/> as numbers, once all runs have ended.</summary>
    public double[][] Summaries { get; }

    /// <summary>Takes the log of a run, which is counted from the stint's first.</summary>
    public void Take(int run, RunLog log)
    {
        var block = run / blockSize;
        var first = block * blockSize;
        var own = logs.AsSpan(first, Math.Min(blockSize, logs.Length - first));
        logs[run] = log;
        if (++ended[block] < own.Length)
        {
            return;
        }

        Summaries[block] = reader.Read(firstBlock + block, own);
        foreach (var read in own)
        {
            spare.Push(read);
        }
    }
}
