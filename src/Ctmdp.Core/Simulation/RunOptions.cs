namespace Ctmdp;

/// <summary>
/// How work is carried out. Only <see cref="MaxEvents"/> can change a result, if there is no deadline.
/// </summary>
public sealed record RunOptions
{
    /// <summary>More than any machine has use for, so a larger number is a mistake.</summary>
    private const int MostThreads = 4096;

    /// <summary>The most threads to use; by default, one for each core.</summary>
    public int? Threads
    {
        get;
        init => field = value is { } count ? Require.InRange(count, 1, MostThreads, nameof(Threads)) : null;
    }

    /// <summary>Stops a long call, with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// A run with more events than this is an error. The default is 10 million. Without a deadline, an estimate counts
    /// such a run as undecided if it awaits a verdict, and this is how far the paths of an average may be lengthened.
    /// </summary>
    public long MaxEvents
    {
        get;
        init => field = Require.InRange(value, 1, long.MaxValue, nameof(MaxEvents));
    } = Limits.EventsPerRun;

    /// <summary>
    /// Told, now and then by an estimate or the solver, the work done, the work planned, and the value so far or NaN.
    /// </summary>
    public Action<long, long, double>? Progress { get; init; }

    /// <summary>Other processes with which estimates and learning share their runs.</summary>
    public Cluster? Cluster { get; init; }

    internal int ThreadCount => Threads ?? Environment.ProcessorCount;

    /// <summary>The threads, where a caller keeps them at hand for a series of jobs.</summary>
    internal Crew? Crew { get; init; }

    /// <summary>The threads for one job.</summary>
    internal Crew Workers => Crew ?? new Crew(ThreadCount, lingers: false);

    internal RunawayException Runaway(long run, double time) =>
        new(
            Invariant($"Run {run} passed the limit of {MaxEvents:N0} events at time {time:G6}. ")
                + "Look for a rate that grows without bound or a loop in zero time, or raise the limit."
        );
}
