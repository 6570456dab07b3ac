using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>A way to learn a scheduler from simulation, with its settings.</summary>
public abstract record LearningMethod
{
    private protected LearningMethod() { }

    /// <summary>Where learning starts. The default is uniform.</summary>
    public Start Start { get; init; } = Start.Uniform;

    /// <summary>The kernels. By default the method chooses them.</summary>
    public Basis? Basis { get; init; }

    /// <summary>The most runs to spend, pilot runs included. By default the method decides when to stop.</summary>
    public long? Runs
    {
        get;
        init => field = value is { } runs ? Require.InRange(runs, 1, Limits.Runs, nameof(Runs)) : null;
    }

    /// <summary>
    /// Whether a clock will end the work. The method may then go on past its own limit for as long as it gains. It can
    /// differ from one step to the next, where a checkpoint is taken up again.
    /// </summary>
    internal bool HasTimeLimit { get; init; }

    /// <summary>The share of a time limit that is kept for <see cref="Conclude"/>.</summary>
    internal virtual double ConcludingShare => 0.04;

    internal abstract LearningState Begin(Sampler sampler, Seed seed);

    internal abstract LearningState Advance(Sampler sampler, Seed seed, LearningState state);

    /// <summary>
    /// The finished state from what has been learned so far, which may be no step at all, for about so many events at
    /// most, which may be none.
    /// </summary>
    internal abstract LearningState Conclude(Sampler sampler, Seed seed, LearningState state, long events);
}
