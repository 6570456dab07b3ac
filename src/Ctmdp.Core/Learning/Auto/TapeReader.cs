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
    /// <summary>
    /// Adds a block's gradient to the sums, and returns its <see cref="BlockSummary"/>, with so many sampled decisions,
    /// as numbers.
    /// </summary>
    double[] Read(ScoredRun[] runs, int sampled);
}

/// <inheritdoc/>
internal sealed unsafe class TapeReader<T> : ITapeReader
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly KernelPlan plan;
    private readonly Scoring scoring;
    private readonly BatchSums sums;
    private readonly PageRows rows;
    private readonly SoftMax softMax;
    private readonly RestOfRun rest;
    private readonly DecisionSample<T> sample;
    private readonly KernelLanes<T> kernels;
    private readonly Lazy<KernelSums<T>> plainSums;
    private readonly Lazy<TabledSums<T>> tabledSums;
    private readonly Frame page;
    private readonly Frame baselines = new(1);
    private readonly Frame slopes;
    private readonly List<int> possible = [];

    public TapeReader(Problem problem, KernelPlan plan, Scoring scoring, BatchSums sums)
    {
        this.plan = plan;
        this.scoring = scoring;
        this.sums = sums;
        rows = PageRows.For(plan);
        softMax = SoftMax.Of(problem);
        rest = new(problem, scoring);
        sample = new(rows, softMax);
        kernels = new(plan.Layout);
        plainSums = new(() => softMax.NewSums<T>(plan.Layout));
        tabledSums = new(() => new(plan.Tables!));
        page = new(rows.Count);
        slopes = new(softMax.Options);
    }

    public double[] Read(ScoredRun[] runs, int sampled)
    {
        var recorded = runs.Sum(run => run.Decisions.Count / rows.Count);
        sums.AddGradient(Gradient(new DecisionCursor(runs, rows.Count), recorded));
        var drawn = sample.Draw(new DecisionCursor(runs, rows.Count), sampled);
        return BlockSummary.Of(runs, recorded, CollectionsMarshal.AsSpan(drawn)).ToNumbers();
    }

    public void Dispose()
    {
        kernels.Dispose();
        page.Dispose();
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

    /// <summary>Finds each decision's advantage, and adds up the gradient.</summary>
    private double[] Gradient(DecisionCursor decisions, int count)
    {
        var isTabled = plan.Tables?.Pay(count) == true;
        var inputRows = rows.InputRows;
        for (var first = 0; first < count; first += Lanes)
        {
            TurnPage(decisions, first, Math.Min(Lanes, count - first));
            kernels.MoveTo(page.Start, inputRows);
            FindBaselines();
            FindAdvantages();
            sample.Note(page);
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

        return isTabled
            ? softMax.Completed(tabledSums.Value.Drain(), plan.Layout.Size)
            : softMax.Drain(plainSums.Value, plan.Layout.Size);
    }

    /// <summary>Puts some decisions in the first lanes of the page, and zeros in the others.</summary>
    [MethodImpl(Jit.Hot)]
    private void TurnPage(DecisionCursor decisions, int first, int count)
    {
        if (count < Lanes)
        {
            page.Rows(0, rows.Count).Clear();
        }

        for (var lane = 0; lane < count; lane++)
        {
            var target = page.Start + lane;
            foreach (var number in decisions.At(first + lane))
            {
                *target = number;
                target += Lanes;
            }
        }
    }

    private void FindBaselines()
    {
        baselines.Rows(0).Clear();
        fixed (double* weights = scoring.Baseline.Span)
        {
            kernels.AddSum(weights, baselines.Start);
        }
    }

    /// <summary>The one place where a run's score enters the gradient.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindAdvantages()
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
