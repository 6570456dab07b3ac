using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// Turns the recorded decisions of finished runs into a gradient: each decision's log-likelihood derivative times its
/// advantage.
/// </summary>
internal sealed unsafe class TapeReader<T>(Problem problem, KernelPlan plan, Scoring scoring)
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly PageRows rows = new(plan.InputRows.Length, problem.System.Options.Count, plan.Choices.Length);
    private readonly SoftMax softMax = SoftMax.Of(problem);
    private readonly RestOfRun rest = new(problem, scoring);

    /// <summary>The block's <see cref="BlockSummary"/>, as numbers, from its runs' values and their tally.</summary>
    public double[] Read(Tape tape, double[] values, Tally tally, int sampled)
    {
        var penalties = Penalties(tape, values);
        var scores = Vectors.Scaled(problem.Sign, values);
        for (var run = 0; run < tape.Endings.Length; run++)
        {
            scores[run] -= scoring.PenaltyWeight * penalties[run];
        }

        var scoreTally = Tally.Of(scores);
        var lessonBuffer = ArrayPool<Lesson>.Shared.Rent(tape.Marks.Count);
        var lessons = lessonBuffer.AsSpan(0, tape.Marks.Count);
        var trust = ScoreDecisions(tape, scores, lessons);
        var gradient = Gradient(tape);
        var sample = new DecisionSample<T>(rows, softMax).Draw(tape.Pages, sampled);
        var summary = new BlockSummary
        {
            Values = tally,
            Scores = scoreTally,
            Penalties = Tally.Of(penalties),
            Recorded = tape.Count,
            Trust = trust,
            Gradient = gradient,
            Sample = CollectionsMarshal.AsSpan(sample),
            Lessons = lessons,
        };
        var numbers = summary.ToNumbers();
        ArrayPool<Lesson>.Shared.Return(lessonBuffer);
        return numbers;
    }

    /// <summary>Each run's penalty: 0 for a success, and for all if distances were not tracked.</summary>
    private double[] Penalties(Tape tape, double[] values)
    {
        var penalties = new double[values.Length];
        for (var run = 0; run < tape.Endings.Length; run++)
        {
            var succeeded = (values[run] == 1) == (problem.Sign > 0);
            penalties[run] = succeeded ? 0 : Closeness.Penalty(problem, tape.Endings[run]);
        }

        return penalties;
    }

    /// <summary>
    /// Gives each decision its run's score, with part of the later luck replaced by what the table expects at the
    /// marked states on the way (generalised advantage estimation: Schulman and others, 2016). It writes a lesson for
    /// each mark, and returns the table's trust in them, added up.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double ScoreDecisions(Tape tape, double[] runScores, Span<Lesson> lessons)
    {
        var smoothedScores = runScores.AsSpan().ToArray();
        var marks = CollectionsMarshal.AsSpan(tape.Marks);
        var next = marks.Length - 1;
        var totalTrust = 0.0;
        for (var position = tape.Count; position >= 0; position--)
        {
            if (position < tape.Count)
            {
                var page = tape.Pages[position / Lanes];
                var lane = position % Lanes;
                var run = double.ConvertToIntegerNative<int>(page[PageRows.Run][lane]);
                page[PageRows.Score][lane] = smoothedScores[run];
            }

            for (; next >= 0 && marks[next].Position == position; next--)
            {
                var mark = marks[next];
                var known = scoring.Table.Find(mark.Key);
                var toGo = rest.Scored(smoothedScores[mark.Run], mark.Earned);
                lessons[next] = new Lesson(mark.Key, toGo);
                totalTrust += known.Trust;
                smoothedScores[mark.Run] += scoring.Reliance * known.Trust * (known.Mean - toGo);
            }
        }

        return totalTrust;
    }

    /// <summary>Finds each scored decision's advantage, and adds up the gradient.</summary>
    private double[] Gradient(Tape tape)
    {
        using var kernels = new KernelLanes<T>(plan.Layout);
        using var sums = softMax.NewSums<T>(plan.Layout);
        using var tabled = plan.Tables is { } tables && tables.Pay(tape.Count) ? new TabledSums<T>(tables) : null;
        using var baselines = new Frame(1);
        using var slopes = new Frame(softMax.Options);
        var inputRows = rows.InputRows;
        var possible = new List<int>();
        fixed (double* baselineWeights = scoring.Baseline.Span)
        {
            foreach (var page in tape.Pages)
            {
                kernels.MoveTo(page.Start, inputRows);
                baselines.Rows(0).Clear();
                kernels.AddSum(baselineWeights, baselines.Start);
                FindAdvantages(page, baselines.Start);
                softMax.Slopes<T>(page, rows, slopes.Start, possible);
                if (tabled is null)
                {
                    sums.Add(CollectionsMarshal.AsSpan(possible), kernels, slopes.Start);
                }
                else
                {
                    tabled.Add(new Points(page, inputRows, Lanes), CollectionsMarshal.AsSpan(possible), slopes.Start);
                }
            }
        }

        return tabled is null
            ? softMax.Drain(sums, plan.Layout.Size)
            : softMax.Completed(tabled.Totals(), plan.Layout.Size);
    }

    /// <summary>The one place where a run's score enters the gradient.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindAdvantages(Frame page, double* baselines)
    {
        var restOfRun = rest;
        var spread = scoring.Spread;
        var table = scoring.Table;
        var times = page[rows.Time];
        var keys = page[PageRows.Key];
        var scores = page[PageRows.Score];
        var earnings = page[PageRows.Earned];
        var advantages = page[PageRows.Advantage];
        for (var lane = 0; lane < Lanes; lane++)
        {
            var scored = restOfRun.Scored(scores[lane], earnings[lane]);
            var expected = restOfRun.Expected(times[lane], baselines[lane]);
            var known = table.Find(keys[lane]);
            var correction = known.Trust * (known.Mean - expected);
            advantages[lane] = (scored - expected - correction) / spread;
        }
    }
}
