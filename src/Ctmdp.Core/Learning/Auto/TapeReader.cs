using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// Turns the recorded decisions of finished runs into a gradient: each decision's log-likelihood derivative times its
/// advantage.
/// </summary>
internal interface ITapeReader : IDisposable
{
    /// <summary>Adds a block to the bench's sums, and returns its <see cref="BlockSummary"/> as numbers.</summary>
    double[] Read(int block, ReadOnlySpan<RunLog> logs);
}

/// <inheritdoc/>
internal sealed unsafe class TapeReader<T> : ITapeReader
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly Problem problem;
    private readonly KernelPlan plan;
    private readonly Scoring scoring;
    private readonly BatchCut cut;
    private readonly Workbench bench;
    private readonly PageRows rows;
    private readonly SoftMax softMax;
    private readonly RestOfRun rest;
    private readonly KernelLanes<T> kernels;
    private readonly Lazy<KernelSums<T>> plainSums;
    private readonly Lazy<TabledSums<T>> tabledSums;
    private readonly Frame baselines = new(1);
    private readonly Frame slopes;
    private readonly List<int> possible = [];
    private readonly List<Lesson> lessons = [];

    /// <summary>A run's score as it counts after none of its marks, after one, and so on.</summary>
    private readonly List<double> scoresAfterMarks = [];

    public TapeReader(Problem problem, KernelPlan plan, Scoring scoring, BatchCut cut, Workbench bench)
    {
        this.problem = problem;
        this.plan = plan;
        this.scoring = scoring;
        this.cut = cut;
        this.bench = bench;
        rows = new(plan.InputRows.Length, problem.System.Options.Count, plan.Choices.Length);
        softMax = SoftMax.Of(problem);
        rest = new(problem, scoring);
        kernels = new(plan.Layout);
        plainSums = new(() => softMax.NewSums<T>(plan.Layout));
        tabledSums = new(() => new(plan.Tables!));
        slopes = new(softMax.Options);
    }

    public double[] Read(int block, ReadOnlySpan<RunLog> logs)
    {
        var values = new double[logs.Length];
        var penalties = new double[logs.Length];
        var scores = new double[logs.Length];
        var events = 0L;
        var recorded = 0;
        var marks = 0;
        var trust = 0.0;
        lessons.Clear();
        for (var run = 0; run < logs.Length; run++)
        {
            var log = logs[run];
            values[run] = log.Value;
            penalties[run] = PenaltyOf(log);
            scores[run] = (problem.Sign * log.Value) - (scoring.PenaltyWeight * penalties[run]);
            trust += ScoreDecisions(log, scores[run], cut.SendsLessons(block));
            events += log.Events;
            recorded += log.Count;
            marks += log.Marks.Length;
        }

        var pages = bench.Paginate(logs, rows.Count);
        bench.Sums.AddGradient(Gradient(pages, recorded));
        var sample = new DecisionSample<T>(rows, softMax).Draw(pages, cut.SampledIn(block));
        var summary = new BlockSummary
        {
            Values = Tally.Of(values) with { Events = events },
            Scores = Tally.Of(scores),
            Penalties = Tally.Of(penalties),
            Recorded = recorded,
            Marks = marks,
            Trust = trust,
            Sample = CollectionsMarshal.AsSpan(sample),
            Lessons = CollectionsMarshal.AsSpan(lessons),
        };
        return summary.ToNumbers();
    }

    public void Dispose()
    {
        kernels.Dispose();
        baselines.Dispose();
        slopes.Dispose();
        DisposeIfMade(plainSums);
        DisposeIfMade(tabledSums);
    }

    private static void DisposeIfMade<TSums>(Lazy<TSums> sums)
        where TSums : IDisposable
    {
        if (sums.IsValueCreated)
        {
            sums.Value.Dispose();
        }
    }

    /// <summary>0 for a success, and where distances were not tracked.</summary>
    private double PenaltyOf(RunLog log)
    {
        var succeeded = (log.Value == 1) == (problem.Sign > 0);
        return log.Ending is { } ending && !succeeded ? Closeness.Penalty(problem, ending) : 0;
    }

    /// <summary>
    /// Gives each decision its run's score, with part of the later luck replaced by what the table expects at the
    /// marked states on the way (generalised advantage estimation: Schulman and others, 2016). It notes what each mark
    /// teaches, and returns the table's trust in them, added up.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double ScoreDecisions(RunLog log, double score, bool sendsLessons)
    {
        var marks = log.Marks;
        CollectionsMarshal.SetCount(scoresAfterMarks, marks.Length + 1);
        var scores = CollectionsMarshal.AsSpan(scoresAfterMarks);
        var table = scoring.Table;
        var perSpread = 1 / scoring.Spread;
        var totalTrust = 0.0;
        for (var index = marks.Length - 1; index >= 0; index--)
        {
            var mark = marks[index];
            var known = table.Find(mark.Key);
            var toGo = rest.Scored(score, mark.Earned);
            if (sendsLessons)
            {
                lessons.Add(new Lesson(mark.Key, toGo));
            }
            else if (known.Trust > 0)
            {
                bench.Sums.AddRecurrence(StateValues.CellOf(mark.Key), (toGo - known.Mean) * perSpread);
            }

            scores[index + 1] = score;
            totalTrust += known.Trust;
            score += scoring.Reliance * known.Trust * (known.Mean - toGo);
        }

        scores[0] = score;
        SetScores(log.Decisions, scores);
        return totalTrust;
    }

    [MethodImpl(Jit.Inline)]
    private void SetScores(Span<double> decisions, ReadOnlySpan<double> afterMarks)
    {
        var size = rows.Count;
        for (var at = 0; at < decisions.Length; at += size)
        {
            var marksSoFar = double.ConvertToIntegerNative<int>(decisions[at + PageRows.MarksSoFar]);
            decisions[at + PageRows.Score] = afterMarks[marksSoFar];
        }
    }

    /// <summary>Finds each scored decision's advantage, and adds up the gradient.</summary>
    private double[] Gradient(ReadOnlySpan<Frame> pages, int decisions)
    {
        var isTabled = plan.Tables?.Pay(decisions) == true;
        var inputRows = rows.InputRows;
        fixed (double* baselineWeights = scoring.Baseline.Span)
        {
            foreach (var page in pages)
            {
                kernels.MoveTo(page.Start, inputRows);
                baselines.Rows(0).Clear();
                kernels.AddSum(baselineWeights, baselines.Start);
                FindAdvantages(page);
                softMax.Slopes<T>(page, rows, slopes.Start, possible);
                var options = CollectionsMarshal.AsSpan(possible);
                if (isTabled)
                {
                    tabledSums.Value.Add(new Points(page, inputRows, Lanes), options, slopes.Start);
                }
                else
                {
                    plainSums.Value.Add(options, kernels, slopes.Start);
                }
            }
        }

        return isTabled
            ? softMax.Completed(tabledSums.Value.Drain(), plan.Layout.Size)
            : softMax.Drain(plainSums.Value, plan.Layout.Size);
    }

    /// <summary>The one place where a run's score enters the gradient.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindAdvantages(Frame page)
    {
        var restOfRun = rest;
        var spread = scoring.Spread;
        var table = scoring.Table;
        var beyondMean = baselines.Start;
        var times = page[rows.Time];
        var keys = page[PageRows.Key];
        var scores = page[PageRows.Score];
        var earnings = page[PageRows.Earned];
        var advantages = page[PageRows.Advantage];
        for (var lane = 0; lane < Lanes; lane++)
        {
            var scored = restOfRun.Scored(scores[lane], earnings[lane]);
            var expected = restOfRun.Expected(times[lane], beyondMean[lane]);
            var known = table.Find(keys[lane]);
            var correction = known.Trust * (known.Mean - expected);
            advantages[lane] = (scored - expected - correction) / spread;
        }
    }
}
