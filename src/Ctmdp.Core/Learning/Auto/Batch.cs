using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>What a batch of runs tells the learner. Its blocks add up in a fixed order.</summary>
internal sealed class Batch
{
    /// <summary>The largest batch, which bounds the work that a kill can lose.</summary>
    public const long MostRuns = 200_000;

    /// <summary>The decisions from which the curvature and the baseline are fitted.</summary>
    private const int SampledDecisions = 1024;

    /// <summary>The most runs in a block, which bounds a tape's memory.</summary>
    private const int LongestBlock = 1024;

    /// <summary>So many events repay a block's own costs. Longer runs make more blocks, for more workers.</summary>
    private const double EventsPerBlock = 150_000;

    /// <summary>With two runs for each lane, a short run and a long one can share it.</summary>
    private const double ShortestHeavyBlock = 2 * Frame.Lanes;

    /// <summary>Few and long blocks keep the lanes full, and so the messages to another program.</summary>
    private static readonly Split ModelSplit = new(Blocks: 8, ShortestBlock: 384);

    /// <summary>A black box spends its time outside the lanes, and gains more from many blocks to share out.</summary>
    private static readonly Split BlackBoxSplit = new(Blocks: 32, ShortestBlock: 32);

    private Batch(int weights, StateValues table)
    {
        Gradient = new double[weights];
        Cells = table.Faded();
    }

    /// <summary>The runs' values under the real objective.</summary>
    public Tally Values { get; private set; }

    /// <summary>The runs' scores: their values turned so that higher is better, less any penalty.</summary>
    public Tally Scores { get; private set; }

    /// <summary>The runs' penalties, before they are weighted.</summary>
    public Tally Penalties { get; private set; }

    /// <summary>The number of decisions recorded.</summary>
    public double Recorded { get; private set; }

    /// <summary>The likelihood-ratio gradient of the score, summed over the runs, in units of the spread.</summary>
    public double[] Gradient { get; }

    /// <summary>Some decisions, one after another, each laid out by <see cref="SampleRows"/>.</summary>
    public List<double> Sample { get; } = [];

    /// <summary>The cells of the next table, taught with this batch's lessons.</summary>
    public double[] Cells { get; }

    /// <summary>The number of marked states.</summary>
    public int Marks { get; private set; }

    /// <summary>The table's trust in the marked states, added up.</summary>
    public double Trust { get; private set; }

    /// <summary>Whether a decision was open and the runs' scores differed. If not, there is no gradient.</summary>
    public bool HasSignal => Sample.Count > 0 && Scores.Variance > 0;

    /// <summary>Simulates runs under a scheduler.</summary>
    public static Batch Simulate(Sampler sampler, KernelScheduler scheduler, Scoring scoring, long runs, Seed seed)
    {
        var problem = sampler.Problem;
        var plan = new KernelPlan(scheduler, problem.System);
        var tracker = scoring.MeasuresPenalties
            ? sampler.Remember(() => Closeness.Tracker(problem, sampler.FrameRows, sampler.IsWide))
            : null;
        var periodsPerTime = StateValues.PeriodsPerTime(new Timeline(problem));
        var settings = new TapeSettings(
            plan,
            scoring.KeepRate,
            scoring.FullyKeptOdds,
            scoring.MarkRate,
            periodsPerTime,
            tracker
        );
        var simulate = sampler.Recording(scheduler, runs);
        var total = new Batch(plan.Differences.Length, scoring.Table);
        Blocks.Fold(
            seed,
            runs,
            BlockSize(problem.System, runs, scoring.EventsPerRun),
            sampler.Options,
            Summarise,
            total.Add,
            isBulky: true
        );
        return total;

        double[] Summarise(Block block)
        {
            using var tape = new Tape(Rows.For(problem.System), settings, block.Count, sampler.Tapes);
            var outcome = simulate(block, tape);
            var tally = Tally.Of(outcome);
            var sampled = (int)Math.Ceiling((double)SampledDecisions * block.Count / runs);
            return sampler.IsWide
                ? new TapeReader<Wide>(problem, plan, scoring).Read(tape, outcome.Values, tally, sampled)
                : new TapeReader<Portable>(problem, plan, scoring).Read(tape, outcome.Values, tally, sampled);
        }
    }

    /// <summary>The size that gives an even number of equal blocks, so that workers finish together.</summary>
    private static int BlockSize(ControlledSystem system, long runs, double eventsPerRun)
    {
        var split = system is BlackBox ? BlackBoxSplit : ModelSplit;
        var byCount = Math.Clamp(runs / split.Blocks, split.ShortestBlock, LongestBlock);
        var byWork = Math.Max(ShortestHeavyBlock, EventsPerBlock / (1 + eventsPerRun));
        var aim = (long)Math.Min(byCount, byWork);
        var blocks = 2 * DivideUp(runs, 2 * aim);
        return (int)DivideUp(runs, blocks);
    }

    private static long DivideUp(long dividend, long divisor) => (dividend + divisor - 1) / divisor;

    private void Add(double[] numbers)
    {
        var block = BlockSummary.FromNumbers(numbers);
        Values += block.Values;
        Scores += block.Scores;
        Penalties += block.Penalties;
        Recorded += block.Recorded;
        Trust += block.Trust;
        Vectors.AddScaled(Gradient, 1, block.Gradient);
        Sample.AddRange(block.Sample);
        StateValues.Teach(Cells, block.Lessons);
        Marks += block.Lessons.Length;
    }

    /// <summary>How many blocks to aim at, and how short they may get.</summary>
    private sealed record Split(int Blocks, int ShortestBlock);
}
