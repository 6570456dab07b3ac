namespace Ctmdp.Rare;

/// <summary>A guide and a size of ensemble, fixed before the runs that count.</summary>
internal sealed record Splitter(Course Course, Guide Guide, int Size)
{
    /// <summary>An ensemble is given up after so many steps for each of its places.</summary>
    private const long MostStepsPerPlace = 200_000;

    /// <summary>It is also given up after so many steps in all.</summary>
    public double MostSteps { get; init; } = double.PositiveInfinity;

    /// <summary>Replications 0 to count - 1 of a seed. Each is a block, since it is much work.</summary>
    public Replications Replicate(long count, Seed seed, bool showsProgress = false)
    {
        var all = new List<Replication>();
        var sum = 0.0;
        Blocks.Fold(seed, count, size: 1, Course.Options, Simulate, Merge, isBulky: true);
        return new(all, Size);

        double[] Simulate(Block block)
        {
            var ensemble = new Ensemble(Course, Guide, Size, new Stepper(Course, block.Seed, block.First));
            return ensemble.Run((long)Math.Min(MostSteps, MostStepsPerPlace * Size)).ToNumbers();
        }

        void Merge(double[] numbers)
        {
            all.Add(Replication.FromNumbers(numbers));
            sum += all[^1].Won;
            if (showsProgress)
            {
                Course.Options.Progress?.Invoke(all.Count, count, sum / all.Count);
            }
        }
    }
}
