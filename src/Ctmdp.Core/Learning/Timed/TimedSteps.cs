using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>A method's steps for as long as another one fits in a time limit, and then its conclusion.</summary>
/// <param name="method">The method.</param>
/// <param name="seed">The seed.</param>
/// <param name="limit">When the last state is due.</param>
/// <param name="options">How to work.</param>
/// <param name="newSampler">Prepares the problem for some options.</param>
internal sealed class TimedSteps(
    LearningMethod method,
    Seed seed,
    TimeLimit limit,
    RunOptions options,
    Func<RunOptions, Sampler> newSampler
)
{
    /// <summary>The first step only measures and the second moves, so the third is the first to see a change.</summary>
    private const int LeastUsefulSteps = 3;

    /// <summary>The first state is made whatever the time, since without it there is no scheduler.</summary>
    public IEnumerable<LearningState> From(Func<Sampler, LearningState> begin)
    {
        using var alarm = limit.NewAlarm();
        using var either = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation, alarm.Token);
        var sampler = newSampler(options with { Cancellation = either.Token });
        var first = begin(sampler);
        yield return first;

        var started = limit.Read(options);
        var kept = method.ConcludingShare * Math.Max(0, started.Left);

        // A step can take longer than the last. Ranks cannot go on after one of them has broken off, so they wait.
        if (options.Cluster is null)
        {
            alarm.CancelAfter(TimeSpan.FromSeconds(Math.Max(0, started.Left - kept)));
        }

        var state = first;
        var now = started;
        var lastStep = 0.0;
        while (!state.IsFinished && now.Left > lastStep + kept && TryAdvance(sampler, state) is { } next)
        {
            state = next;
            yield return state;
            var before = now;
            now = limit.Read(options);
            lastStep = now.Elapsed - before.Elapsed;
        }

        if (!state.IsFinished)
        {
            var seconds = now.Elapsed - started.Elapsed;
            yield return Conclude(state, seconds > 0 ? (state.Events - first.Events) / seconds : 0);
        }
    }

    /// <summary>The next state, or null if the time ran out on the way.</summary>
    private LearningState? TryAdvance(Sampler sampler, LearningState state)
    {
        try
        {
            return method.Advance(sampler, seed, state);
        }
        catch (OperationCanceledException) when (IsAlarm(sampler))
        {
            return null;
        }
    }

    private bool IsAlarm(Sampler sampler) =>
        sampler.Options.Cancellation.IsCancellationRequested && !options.Cancellation.IsCancellationRequested;

    private LearningState Conclude(LearningState state, double eventsPerSecond)
    {
        // The steps' sampler is about to be cancelled.
        var sampler = newSampler(options);
        var events = (long)(eventsPerSecond * Math.Max(0, limit.Read(options).Left));
        var concluded = method.Conclude(sampler, seed, state, events);
        const string TooShort = "Little or nothing was learned in so short a time. Give it a longer time limit.";
        return concluded with
        {
            IsFinished = true,
            IsCutShort = true,
            Advice = state.Iteration < LeastUsefulSteps ? TooShort : concluded.Advice,
        };
    }
}
