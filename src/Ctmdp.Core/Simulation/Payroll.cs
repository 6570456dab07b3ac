using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>What a wait earns: so much per unit of its length, and so much at its end.</summary>
internal readonly record struct Income(double PerTime, double OnLeaving);

/// <summary>Works out what the wait that a walker has drawn earns. It sets the walker's time as it needs.</summary>
internal sealed class Payroll(ControlledSystem system, Judge judge)
{
    private readonly ObjectiveKind kind = judge.Objective.Kind;
    private readonly bool accrues = judge.Objective.Accrues;
    private readonly double horizon = EndlessRun.EndOf(judge.Objective);
    private readonly bool skipsEmptyWaits = judge.RateReadsTime || Timetable.Pauses(system);
    private readonly Lazy<RewardIntegral> integral = new(() => new RewardIntegral(system, judge));

    /// <summary>Whether each step draws one more random number, for a moment of the wait.</summary>
    public bool DrawsMoments => judge.RateReadsTime;

    /// <summary>The part of a wait up to the horizon. A brief one would be lost in a difference of clocks.</summary>
    public double Length(Walker walker, double time) => walker.Until <= horizon ? walker.Delay : horizon - time;

    /// <summary>What the transitions that fire earn, as the reader of one run expects.</summary>
    public Income Fired(Walker walker, double time)
    {
        if (!accrues)
        {
            return AtMoment(walker);
        }

        var perTime = IsSkipped(walker, time) ? 0 : MeanRate(walker, time);
        var hasEvent = walker.Fires && walker.Until <= horizon;
        walker.Time = Math.Min(walker.Until, horizon);
        var onEvent = hasEvent ? judge.EventReward(walker.Transition, walker.State) : 0;
        return new(perTime, onEvent + AtEnd(walker));
    }

    /// <summary>
    /// An amount with the same mean, as <see cref="Earnings"/> describes. The rate at a uniformly drawn moment of the
    /// wait stands for its mean over the wait.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Income Expected(Walker walker, double time, double uniform)
    {
        if (!accrues)
        {
            return AtMoment(walker);
        }

        walker.Time = time + (uniform * Length(walker, time));
        var perTime = IsSkipped(walker, time) ? 0 : judge.MeanPerTime(walker.State);
        walker.Time = Math.Min(walker.Until, horizon);
        var onEvent = walker.Fires && walker.Until <= horizon ? OnEvent(walker) : 0;
        return new(perTime, onEvent + AtEnd(walker));
    }

    private double OnEvent(Walker walker) =>
        walker.End == WaitEnd.Timed
            ? judge.EventReward(walker.Transition, walker.State)
            : judge.MeanOnWinning(walker.Transition, walker.State);

    private double AtEnd(Walker walker) => walker.Until > horizon ? judge.EndReward(walker.State) : 0;

    private bool IsSkipped(Walker walker, double time) => skipsEmptyWaits && Length(walker, time) == 0;

    private double MeanRate(Walker walker, double time) =>
        judge.Objective.RewardRate.ReadsTime
            ? integral.Value.Mean(walker.State, time, Math.Min(walker.Until, horizon))
            : judge.RewardRate(walker.State);

    private Income AtMoment(Walker walker)
    {
        if (kind != ObjectiveKind.Instant || walker.Until <= horizon)
        {
            return default;
        }

        walker.Time = horizon;
        return new(judge.RewardRate(walker.State), 0);
    }
}
