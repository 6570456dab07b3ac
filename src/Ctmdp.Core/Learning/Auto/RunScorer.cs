using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>What is left of a run once it has been scored.</summary>
internal readonly record struct ScoredRun
{
    public required double Value { get; init; }

    public required long Events { get; init; }

    /// <summary>Before it is weighted. It is 0 for a success, and where distances were not tracked.</summary>
    public required double Penalty { get; init; }

    /// <summary>The value turned so that higher is better, less the weighted penalty.</summary>
    public required double Score { get; init; }

    /// <summary>The number of marked states.</summary>
    public required int Marks { get; init; }

    /// <summary>The table's trust in them, added up.</summary>
    public required double Trust { get; init; }

    /// <summary>One for each mark, if the run's block sends lessons.</summary>
    public required Lesson[] Lessons { get; init; }

    /// <summary>The recorded decisions, each with its score.</summary>
    public required ArraySegment<double> Decisions { get; init; }
}

/// <summary>
/// Gives each decision its run's score, with part of the later luck replaced by what the table expects at the marked
/// states on the way (generalised advantage estimation: Schulman and others, 2016). It notes what each mark teaches.
/// </summary>
internal sealed class RunScorer(Problem problem, Scoring scoring, PageRows rows, BatchSums sums)
{
    private readonly RestOfRun rest = new(problem, scoring);

    /// <summary>A run's score as it counts after none of its marks, after one, and so on.</summary>
    private readonly List<double> scoresAfterMarks = [];

    /// <summary>Scores a run, and moves its decisions to a shelf.</summary>
    public ScoredRun Score(RunLog log, bool sendsLessons, Shelf shelf)
    {
        var succeeded = (log.Value == 1) == (problem.Sign > 0);
        var penalty = log.Ending is { } ending && !succeeded ? Closeness.Penalty(problem, ending) : 0;
        var score = (problem.Sign * log.Value) - (scoring.PenaltyWeight * penalty);
        Lesson[] lessons = sendsLessons ? new Lesson[log.Marks.Length] : [];
        var trust = ScoreDecisions(log, score, lessons);
        return new()
        {
            Value = log.Value,
            Events = log.Events,
            Penalty = penalty,
            Score = score,
            Marks = log.Marks.Length,
            Trust = trust,
            Lessons = lessons,
            Decisions = shelf.Keep(log.Decisions),
        };
    }

    /// <summary>Without room for lessons, the marks go to the sums. Returns the table's trust in them.</summary>
    [MethodImpl(Jit.Hot)]
    private double ScoreDecisions(RunLog log, double score, Span<Lesson> lessons)
    {
        var marks = log.Marks;
        CollectionsMarshal.SetCount(scoresAfterMarks, marks.Length + 1);
        var scores = CollectionsMarshal.AsSpan(scoresAfterMarks);
        var table = scoring.Table;
        var perSpread = 1 / scoring.Spread;
        var totalTrust = 0.0;
        for (var later = 0; later < marks.Length; later++)
        {
            var mark = marks[^(later + 1)];
            var known = table.Find(mark.Key);
            var toGo = rest.Scored(score, mark.Earned);
            if (!lessons.IsEmpty)
            {
                lessons[later] = new Lesson(mark.Key, toGo);
            }
            else if (known.Trust > 0)
            {
                sums.AddRecurrence(StateValues.CellOf(mark.Key), (toGo - known.Mean) * perSpread);
            }

            scores[marks.Length - later] = score;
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
}
