using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>What a batch of runs tells the learner. Its blocks add up in a fixed order.</summary>
internal sealed class Batch
{
    /// <summary>The largest batch, which bounds the work that a kill can lose.</summary>
    public const long MostRuns = 200_000;

    private Batch(SampleRows rows) => Sample = new(BatchCut.SampledDecisions * rows.Count);

    /// <summary>The runs' values under the real objective.</summary>
    public Tally Values { get; private set; }

    /// <summary>The runs' scores: their values turned so that higher is better, less any penalty.</summary>
    public Tally Scores { get; private set; }

    /// <summary>The runs' penalties, before they are weighted.</summary>
    public Tally Penalties { get; private set; }

    /// <summary>The number of decisions recorded.</summary>
    public double Recorded { get; private set; }

    /// <summary>The likelihood-ratio gradient of the score, summed over the runs, in units of the spread.</summary>
    public double[] Gradient { get; private set; } = [];

    /// <summary>Some decisions, one after another, each laid out by <see cref="SampleRows"/>.</summary>
    public List<double> Sample { get; }

    /// <summary>The cells of the next table, taught with this batch's lessons.</summary>
    public double[] Cells { get; private set; } = [];

    /// <summary>The number of marked states.</summary>
    public double Marks { get; private set; }

    /// <summary>The table's trust in the marked states, added up.</summary>
    public double Trust { get; private set; }

    /// <summary>Whether a decision was open and the runs' scores differed. If not, there is no gradient.</summary>
    public bool HasSignal => Sample.Count > 0 && Scores.Variance > 0;

    /// <summary>Simulates runs under a scheduler.</summary>
    public static Batch Simulate(Sampler sampler, KernelScheduler scheduler, Scoring scoring, long runs, Seed seed)
    {
        var problem = sampler.Problem;
        var plan = sampler.PlanOf(scheduler);
        var settings = SettingsFor(sampler, plan, scoring);
        var cut = BatchCut.For(problem.System, plan, (int)runs, scoring.EventsPerRun);
        var simulate = sampler.Recording(scheduler, runs);
        var store = sampler.Remember(() => new Workshop.Store());
        var workshop = new Workshop(store, plan.Differences.Length, cut.HasLaterBlocks && scoring.MarkRate > 0);
        var stints = new Stints(new Block(seed, 0, cut.Runs), cut.BlockSize, cut.LongestStint, sampler.Options);
        var summaries = stints.Map(stint => workshop.Benches.Lend(bench => Summarise(stint, bench)));

        var total = new Batch(SampleRows.For(plan.Layout, problem.System.Options.Count));
        workshop.Close(sampler.Options, ReadSums);
        Array.ForEach(summaries, total.Add);
        return total;

        double[][] Summarise(Block stint, Workbench bench)
        {
            using ITapeReader reader = sampler.IsWide
                ? new TapeReader<Wide>(problem, plan, scoring, bench.Sums)
                : new TapeReader<Portable>(problem, plan, scoring, bench.Sums);
            var scorer = new RunScorer(problem, scoring, PageRows.For(plan), bench.Sums);
            var collator = new Collator(stint, cut, scorer, reader, bench);
            using var tape = new Tape(Rows.For(problem.System), settings, bench.Logs, collator.Take);
            simulate(stint, tape);
            return collator.Summaries;
        }

        void ReadSums(BatchSums sums)
        {
            total.Gradient = sums.Gradient();
            total.Cells = scoring.Table.Next(sums, scoring.Spread, sampler.Options.Workers);
        }
    }

    private static TapeSettings SettingsFor(Sampler sampler, KernelPlan plan, Scoring scoring)
    {
        var problem = sampler.Problem;
        var tracker = scoring.MeasuresPenalties
            ? sampler.Remember(() => Closeness.Tracker(problem, sampler.FrameRows, sampler.IsWide))
            : null;
        var periodsPerTime = StateValues.PeriodsPerTime(new Timeline(problem));
        return new(plan, scoring.KeepRate, scoring.FullyKeptOdds, scoring.MarkRate, periodsPerTime, tracker);
    }

    private void Add(double[] numbers)
    {
        var block = BlockSummary.FromNumbers(numbers);
        Values += block.Values;
        Scores += block.Scores;
        Penalties += block.Penalties;
        Recorded += block.Recorded;
        Marks += block.Marks;
        Trust += block.Trust;
        Sample.AddRange(block.Sample);
        StateValues.Teach(Cells, block.Lessons);
    }
}
