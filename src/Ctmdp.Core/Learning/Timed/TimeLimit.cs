namespace Ctmdp;

/// <summary>
/// A span of time that starts when this is made. How much fits in it depends on the machine, so with a time limit the
/// seed no longer fixes a result. In a cluster, the limit of rank 0 decides for all.
/// </summary>
public sealed class TimeLimit
{
    /// <summary>A timer cannot wait for much longer.</summary>
    private const int MostDays = 45;

    /// <summary>The first scheduler's share of the time, in a comparison without common runs.</summary>
    private const double FirstShare = 0.75;

    private readonly TimeProvider clock;
    private readonly long start;

    /// <summary>A limit on a clock such as <see cref="TimeProvider.System"/>.</summary>
    public TimeLimit(TimeSpan length, TimeProvider clock)
        : this(clock, length) =>
        Require.That(
            length > TimeSpan.Zero && length <= Longest,
            Invariant($"The time limit is {length.TotalSeconds} seconds, but must be more than 0 and at most ")
                + Invariant($"{MostDays} days.")
        );

    private TimeLimit(TimeProvider clock, TimeSpan length)
    {
        ArgumentNullException.ThrowIfNull(clock);
        this.clock = clock;
        start = clock.GetTimestamp();
        Length = length;
    }

    /// <summary>The longest limit: 45 days.</summary>
    public static TimeSpan Longest => TimeSpan.FromDays(MostDays);

    /// <summary>The whole span.</summary>
    public TimeSpan Length { get; }

    /// <summary>What is left of it now. It is never negative.</summary>
    public TimeSpan Left => TimeSpan.FromTicks(Math.Max(0, (Length - Elapsed).Ticks));

    private TimeSpan Elapsed => clock.GetElapsedTime(start);

    /// <summary>A limit that starts now, and takes this share of what is left.</summary>
    public TimeLimit Part(double share) => new(clock, Left * Require.InRange(share, 0, 1));

    /// <summary>
    /// A scheduler's value from 100,000 runs, or for a long-run average from enough to give it within about 0.3%, but
    /// from no more than fit in the time that is left. Separate runs measure that, so the number does not depend on
    /// those that it counts. Without a deadline, runs are also given up sooner if the time is short.
    /// </summary>
    public Estimate Estimate(
        Problem problem,
        Scheduler scheduler,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        options ??= new();
        return new SizedEvaluation(problem, seed, confidence, options).Estimate(
            scheduler,
            Allowance.OfTime(this, options)
        );
    }

    /// <summary>
    /// The same for a <see cref="Comparison"/>. Without a deadline the schedulers share no runs, since a poor one can
    /// take any time: the first has three quarters of it, and the others have equal parts of the rest.
    /// </summary>
    public ValueList<Compared> Compare(
        Problem problem,
        IEnumerable<(string Name, Scheduler Scheduler)> schedulers,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        var entrants = schedulers.ToList();
        Require.That(entrants.Count > 0, "There is no scheduler to compare.");
        options ??= new();
        var evaluation = new SizedEvaluation(problem, seed, confidence, options);
        return problem.Objective.Window.IsEndless
            ? evaluation.CompareApart(entrants, AllowanceOf)
            : evaluation.Compare(entrants, Allowance.OfTime(this, options));

        Allowance AllowanceOf(int index)
        {
            var equalShare = 1.0 / (entrants.Count - index);
            return Allowance.OfTime(Part(index == 0 ? Math.Max(FirstShare, equalShare) : equalShare), options);
        }
    }

    /// <summary>
    /// As <see cref="Estimator.Sharpen"/>, but the estimate stays as it is if the time runs out. It always stays in a
    /// cluster, since ranks cannot break off.
    /// </summary>
    public Estimate Sharpen(
        Problem problem,
        Scheduler scheduler,
        Estimate estimate,
        Seed seed,
        RunOptions? options = null
    )
    {
        options ??= new();
        if (options.Cluster is not null || Left == TimeSpan.Zero)
        {
            return estimate;
        }

        using var alarm = NewAlarm();
        using var either = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation, alarm.Token);
        alarm.CancelAfter(Left);
        try
        {
            return Estimator.Sharpen(problem, scheduler, estimate, seed, options with { Cancellation = either.Token });
        }
        catch (OperationCanceledException) when (!options.Cancellation.IsCancellationRequested)
        {
            return estimate;
        }
    }

    /// <summary>The time as all ranks see it. They must all ask together.</summary>
    internal Reading Read(RunOptions options)
    {
        var elapsed = Elapsed.TotalSeconds;
        double[] own = [elapsed, Length.TotalSeconds - elapsed];
        var agreed = options.Cluster?.Exchange([own])[0] ?? own;
        return new Reading(agreed[0], agreed[1]);
    }

    /// <summary>
    /// A source whose <see cref="CancellationTokenSource.CancelAfter(TimeSpan)"/> goes by this clock.
    /// </summary>
    internal CancellationTokenSource NewAlarm() => new(Timeout.InfiniteTimeSpan, clock);

    /// <summary>
    /// The seconds that have passed, and those that are left, which are negative once the time is up.
    /// </summary>
    internal readonly record struct Reading(double Elapsed, double Left);
}
