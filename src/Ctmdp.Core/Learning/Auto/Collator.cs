using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// Scores a stint's runs, which end in any order, and sorts them into their blocks. Each block is read as soon as it is
/// whole, while it is still in the cache.
/// </summary>
internal sealed class Collator(Block stint, BatchCut cut, RunScorer scorer, ITapeReader reader, Workbench bench)
{
    private readonly int firstBlock = (int)(stint.First / cut.BlockSize);
    private readonly OpenBlock?[] open = new OpenBlock?[cut.BlocksIn(stint.Count)];

    /// <summary>Each block's <see cref="BlockSummary"/> as numbers, once all runs have ended.</summary>
    public double[][] Summaries { get; } = new double[cut.BlocksIn(stint.Count)][];

    /// <summary>Takes the log of a run, which is counted from the stint's first.</summary>
    public void Take(int run, RunLog log)
    {
        var (index, place) = Math.DivRem(run, cut.BlockSize);
        var block = open[index] ??= Open(index);
        block.Runs[place] = scorer.Score(log, cut.SendsLessons(firstBlock + index), block.Shelf);
        block.Ended++;
        if (block.Ended == block.Runs.Length)
        {
            Summaries[index] = reader.Read(block.Runs, cut.SampledIn(firstBlock + index));
            block.Shelf.Clear();
            open[index] = null;
        }
    }

    private OpenBlock Open(int index)
    {
        var runs = Math.Min(cut.BlockSize, stint.Count - (index * cut.BlockSize));
        return new OpenBlock(new ScoredRun[runs], new Shelf(bench.SpareSlabs));
    }

    private sealed record OpenBlock(ScoredRun[] Runs, Shelf Shelf)
    {
        public int Ended { get; set; }
    }
}
