namespace Ctmdp;

/// <summary>One point of a learning curve.</summary>
/// <param name="Runs">The runs spent so far.</param>
/// <param name="Value">The mean over one step's own runs. It is noisy, and not a value to report.</param>
public readonly record struct CurvePoint(long Runs, double Value);

/// <summary>
/// All that a learner knows after one step. The next step follows from this, the problem, the method and the seed.
/// </summary>
public sealed record LearningState
{
    /// <summary>A step counts as this many standard errors worse than it looked, so that luck seldom wins.</summary>
    private const double Caution = 2;

    internal LearningState(KernelScheduler scheduler)
    {
        Scheduler = scheduler;
        Best = scheduler;
    }

    /// <summary>The number of steps taken.</summary>
    public int Iteration => Curve.Count;

    /// <summary>The runs spent so far.</summary>
    public long Runs { get; internal init; }

    /// <summary>The events in those runs.</summary>
    public long Events { get; internal init; }

    /// <summary>The current scheduler; in the last state, the result.</summary>
    public KernelScheduler Scheduler { get; internal init; }

    /// <summary>
    /// The scheduler that has looked best so far: the one to keep if learning is cut short. One that looked to meet the
    /// constraints goes before one that did not, but only the last state's has a margin.
    /// </summary>
    public KernelScheduler Best { get; internal init; }

    /// <summary>A point for each step so far.</summary>
    public ValueList<CurvePoint> Curve { get; internal init; } = [];

    /// <summary>Whether learning has ended.</summary>
    public bool IsFinished { get; internal init; }

    /// <summary>Whether a time limit ended it, before the method itself would have.</summary>
    public bool IsCutShort { get; internal init; }

    /// <summary>In the last state, if nothing was learned or a limit was not met: why, and what to try.</summary>
    public string? Advice { get; internal init; }

    /// <summary>How good <see cref="Best"/> looked, with higher better.</summary>
    internal double BestScore { get; init; } = double.MinValue;

    /// <summary>What the method carries from step to step.</summary>
    internal LearnerMemory Memory { get; init; } = LearnerMemory.None;

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"step {Iteration}, {Runs:N0} runs")
        + (Iteration > 0 ? Invariant($", value about {Curve[^1].Value:G3}") : "")
        + (IsFinished ? ", finished" : "");

    internal LearningState Spending(Tally tally) =>
        this with
        {
            Runs = Runs + tally.Runs,
            Events = Events + tally.Events,
        };

    /// <summary>
    /// Notes how the current scheduler did. A small batch must beat a large one by more than its noise.
    /// </summary>
    internal LearningState Measured(Tally tally, double sign)
    {
        var score = (sign * tally.Mean) - (Caution * tally.StandardError);
        var measured = this with { Curve = [.. Curve, new(Runs, tally.Mean)] };
        return score >= BestScore ? measured with { Best = Scheduler, BestScore = score } : measured;
    }
}
