using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>The last three stages of one long path.</summary>
/// <param name="WarmUp">The stage that ends its first quarter.</param>
/// <param name="Early">Its second quarter.</param>
/// <param name="Late">Its second half.</param>
internal sealed record LongPath(PathStage WarmUp, PathStage Early, PathStage Late)
{
    /// <summary>All that follows the warm-up, in legs of equally many events.</summary>
    public Leg[] Legs { get; } = [.. Early.Legs.Chunk(2).Select(pair => Leg.Join(pair[0], pair[1])), .. Late.Legs];

    public double Earned => Legs.Sum(leg => leg.Earned);

    public double Time => Legs.Sum(leg => leg.Time);

    /// <summary>What it earns per unit of time.</summary>
    public double Rate => Late.IsHeld ? Late.HeldRate : Earned / Time;
}

/// <summary>
/// Independent paths whose length can be doubled again and again. Each frame of them stays with the rank that started
/// it.
/// </summary>
internal sealed class LongPaths : IDisposable
{
    private readonly RunOptions options;
    private readonly int variables;
    private readonly Func<Block, ILanePaths> start;
    private readonly Block all;
    private readonly ILanePaths?[] frames;

    /// <summary>Simulates the paths up to a first length. Their number must fill whole frames.</summary>
    public LongPaths(Sampler sampler, Func<Block, ILanePaths> start, Block all, long length)
    {
        this.start = start;
        this.all = all;
        options = sampler.Options;
        variables = sampler.Problem.System.Variables.Count;
        frames = new ILanePaths?[all.Count / Frame.Lanes];
        var warmUp = Advance(length / 4);
        var early = Advance(Length);
        Paths = [.. warmUp.Zip(early, Advance(Length)).Select(own => new LongPath(own.First, own.Second, own.Third))];
    }

    /// <summary>A first length is a multiple of this.</summary>
    public static int LengthUnit => 4 * PathStage.LegCount;

    public LongPath[] Paths { get; private set; }

    /// <summary>The events in each path that has not come to a state without a way out.</summary>
    public long Length { get; private set; }

    public long Events { get; private set; }

    public RuleCount Rule { get; private set; }

    public void Lengthen() =>
        Paths = [.. Paths.Zip(Advance(Length), (path, next) => new LongPath(path.Early, path.Late, next))];

    public void Dispose() => Array.ForEach(frames, frame => frame?.Dispose());

    private List<PathStage> Advance(long events)
    {
        var stages = new List<PathStage>();
        Events = 0;
        Rule = default;
        Blocks.Fold(all.Seed, all.Count, Frame.Lanes, options, Summarise, Merge);
        Length += events;
        return stages;

        double[] Summarise(Block block)
        {
            var frame = frames[block.First / Frame.Lanes] ??= start(block with { First = all.First + block.First });
            var outcome = frame.Advance(events / PathStage.LegCount);
            return [outcome.Events, .. outcome.Paths.SelectMany(path => path.ToNumbers()), .. outcome.Rule.ToNumbers()];
        }

        void Merge(double[] summary)
        {
            var each = PathStage.LengthFor(variables);
            Events += (long)summary[0];
            Rule += RuleCount.AtEndOf(summary);
            stages.AddRange(summary[1..].Chunk(each).Take(Frame.Lanes).Select(PathStage.FromNumbers));
        }
    }
}
