using Ctmdp.Constrained;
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

    /// <summary>How the scheduler stands to each of the problem's constraints, on fresh runs too.</summary>
    public ValueList<ConstraintCheck> Checks { get; init; } = [];

    /// <summary>Whether all limits hold. Without constraints they do.</summary>
    public Met Met => Constraints.Overall(Checks);

    /// <inheritdoc/>
    public override string ToString()
    {
        var value = Invariant($"{Estimate}, learned in {Final.Runs:N0} runs");
        var remarks = Checks.Select(check => check.ToString()).Append(Final.Advice).OfType<string>();
        return string.Join(". ", [value, .. remarks]);
    }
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

    /// <summary>Learns to the end, then estimates the result and checks any limits on fresh runs.</summary>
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
        var estimate = Estimator.ByRuns(problem, final.Scheduler, evaluationRuns, seed, confidence, options);
        var checks = FinalChecks.ByRuns(problem, final, _ => evaluationRuns, seed, confidence, options);
        return new Learned(final, estimate) { Checks = checks };
    }

    /// <summary>
    /// Checks each constraint under a state's scheduler, on fresh runs. They are the usual number, or more if the
    /// learner left a margin that takes more to confirm.
    /// </summary>
    public static ValueList<ConstraintCheck> Check(
        Problem problem,
        LearningState final,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(final);
        return FinalChecks.ByRuns(problem, final, UsualRuns, seed, confidence, options);

        long UsualRuns(Problem part) => Estimator.UsualRuns(part, final.Scheduler, seed, options);
    }

    /// <summary>
    /// As <see cref="Check"/>, on no more runs than fit in a time limit. An equal share of the time is left for the
    /// estimate of the objective.
    /// </summary>
    public static ValueList<ConstraintCheck> CheckWithin(
        Problem problem,
        LearningState final,
        Seed seed,
        TimeLimit limit,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(final);
        ArgumentNullException.ThrowIfNull(limit);
        return FinalChecks.Within(problem, final, limit, seed, confidence, options ?? new());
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
        var checks = CheckWithin(problem, final, seed, limit, confidence, options);
        var estimate = limit.Estimate(problem, final.Scheduler, seed, confidence, options);
        return new Learned(final, estimate) { Checks = checks };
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
        method = ConstrainedMethod.For(problem, method);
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
