using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>The outcome of learning.</summary>
/// <param name="Final">The learner's last state, with the curve and the runs spent.</param>
/// <param name="Estimate">
/// The scheduler's value, from fresh runs that played no part in learning or choosing it.
/// </param>
public sealed record Learned(LearningState Final, Estimate Estimate)
{
    /// <summary>The learned scheduler.</summary>
    public KernelScheduler Scheduler => Final.Scheduler;

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"{Estimate}, learned in {Final.Runs:N0} runs") + (Final.Advice is null ? "" : $". {Final.Advice}");
}

/// <summary>Learns a scheduler from simulation alone.</summary>
public static class Learner
{
    /// <summary>The share of a time limit that goes to learning. The rest is for the estimate.</summary>
    private const double LearningShare = 0.8;

    /// <summary>
    /// The learner's states as a lazy sequence: the start, then one for each step. Walk it to show progress or to stop
    /// early. It never uses the runs that an estimate with the same seed uses.
    /// </summary>
    public static IEnumerable<LearningState> Steps(
        Problem problem,
        LearningMethod method,
        Seed seed,
        RunOptions? options = null
    ) => Continue(problem, method, seed, null, options);

    /// <summary>Learns to the end, then estimates the result on fresh runs.</summary>
    public static Learned Learn(
        Problem problem,
        LearningMethod method,
        Seed seed,
        long evaluationRuns = 100_000,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        Require.InRange(evaluationRuns, 1, Limits.Runs);
        Require.Confidence(confidence);
        var final = Steps(problem, method, seed, options).Last();
        return new Learned(
            final,
            Estimator.ByRuns(problem, final.Scheduler, evaluationRuns, seed, confidence, options)
        );
    }

    /// <summary>
    /// As <see cref="Steps"/>, with the last state due at the end of the limit. The method may stop earlier, once it no
    /// longer gains. The first state is made however long that takes.
    /// </summary>
    public static IEnumerable<LearningState> StepsWithin(
        Problem problem,
        LearningMethod method,
        Seed seed,
        TimeLimit limit,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(limit);
        return Continue(problem, method, seed, null, options, limit);
    }

    /// <summary>
    /// The best that fits in a time limit: it learns for up to four fifths of it, and then estimates the result on
    /// fresh runs, as <see cref="TimeLimit.Estimate"/> does.
    /// </summary>
    public static Learned LearnWithin(
        Problem problem,
        LearningMethod method,
        Seed seed,
        TimeLimit limit,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(limit);
        Require.Confidence(confidence);
        var final = StepsWithin(problem, method, seed, limit.Part(LearningShare), options).Last();
        return new Learned(final, limit.Estimate(problem, final.Scheduler, seed, confidence, options));
    }

    /// <summary>The states from a given one on, that one included.</summary>
    internal static IEnumerable<LearningState> Continue(
        Problem problem,
        LearningMethod method,
        Seed seed,
        LearningState? from,
        RunOptions? options,
        TimeLimit? limit = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(method);
        problem.CheckDirected();
        if (limit is null)
        {
            return Walk();
        }

        var timed = method with { HasTimeLimit = true };
        var steps = new TimedSteps(timed, seed, limit, options ?? new(), NewSampler);
        return steps.From(sampler => from ?? Begin(sampler, timed, seed));

        Sampler NewSampler(RunOptions own) => new(Earnings.ForLearning(problem), own);

        IEnumerable<LearningState> Walk()
        {
            var sampler = NewSampler(options ?? new());
            var state = from ?? Begin(sampler, method, seed);
            yield return state;
            while (!state.IsFinished)
            {
                state = method.Advance(sampler, seed, state);
                yield return state;
            }
        }
    }

    private static LearningState Begin(Sampler sampler, LearningMethod method, Seed seed)
    {
        var system = sampler.Problem.System;
        return system.Choices.Any(choice => choice.Count > 1)
            ? method.Begin(sampler, seed)
            : WithoutChoice(system, method);
    }

    private static LearningState WithoutChoice(ControlledSystem system, LearningMethod method) =>
        new(method.Start.Build(system, () => Basis.Grid(), Pilot.None, default))
        {
            IsFinished = true,
            Advice = $"There is nothing to learn: {WhyNoChoice(system)}, so every scheduler has this value.",
        };

    private static string WhyNoChoice(ControlledSystem system) =>
        system.Controls.Count > 0 ? "each control has only one value" : "the model has fewer than two actions";
}
