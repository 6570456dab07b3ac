using Ctmdp.Engine;

namespace Ctmdp.Endless;

/// <summary>
/// The last step without a deadline: it tries firmer versions of the recent average, and keeps the best.
/// </summary>
internal static class EndlessChoice
{
    /// <summary>
    /// Scales the average until all other options have the odds 0. In the long run, any chance of a fatal one is taken.
    /// </summary>
    private const double FirmFactor = 1 << 20;

    /// <summary>
    /// One candidate keeps some mixing and its last slopes, for where the kernels are too coarse or end too soon.
    /// </summary>
    private const double SoftFactor = 4;

    /// <summary>Fewer events than this for each candidate tell too little to choose by.</summary>
    private const long LeastTrialEvents = 100_000;

    /// <summary>The engine simulates a model at least so many times as fast as the learner does.</summary>
    private const long EngineSpeedUp = 8;

    /// <summary>The values need two steps, and the scheduler some more.</summary>
    private const int LeastUsefulSteps = 5;

    /// <summary>The engine's events that count as one of the learner's.</summary>
    public static long SpeedUpOn(ControlledSystem system) => system is Model ? EngineSpeedUp : 1;

    public static KernelScheduler Firm(ControlledSystem system, Basis basis, ReadOnlySpan<double> average) =>
        Scorer.SchedulerOf(system, basis, Vectors.Scaled(FirmFactor, Levelling.Of(system, basis, average)));

    public static LearningState Finish(
        Sampler sampler,
        Seed seed,
        LearningState state,
        KernelScheduler? start,
        long events
    )
    {
        var system = sampler.Problem.System;
        var memory = (EndlessMemory)state.Memory;
        var basis = state.Scheduler.Basis;
        var slow = memory.SlowWeights.Span;
        List<KernelScheduler> candidates =
        [
            Firm(system, basis, memory.AverageWeights.Span),
            Firm(system, basis, slow),
            Scorer.SchedulerOf(system, basis, Vectors.Scaled(SoftFactor, slow)),
        ];
        if (Idleness.Shunned(system, basis, memory.AverageWeights.Span) is { } busy)
        {
            candidates.Insert(1, Firm(system, basis, busy));
        }

        if (start is not null)
        {
            candidates.Add(KernelScheduler.For(system, start.Basis, start.Flatten(system.Options)));
        }

        var chosen = candidates[0];
        var speedUp = SpeedUpOn(system);
        var eventsEach = speedUp * events / candidates.Count;
        if (eventsEach >= LeastTrialEvents)
        {
            var trialSeed = seed.For(SeedUse.Selection);
            var trials = candidates.ConvertAll(candidate =>
                Trial.Of(sampler, candidate, memory, eventsEach, trialSeed)
            );
            var best = 0;
            for (var rival = 1; rival < trials.Count; rival++)
            {
                best = trials[rival].Beats(trials[best]) ? rival : best;
            }

            var spent = trials.Sum(trial => trial.Events);
            chosen = candidates[best];
            state = state.Spending(new Tally(Math.Min(spent / speedUp, events) / EndlessRun.Stretch, spent, 0, 0));
        }

        return state with
        {
            Scheduler = chosen,
            Best = chosen,
            IsFinished = true,
            Advice = AdviceFor(sampler.Problem, state, memory),
        };
    }

    private static string? AdviceFor(Problem problem, LearningState state, EndlessMemory memory)
    {
        if (state.Iteration < LeastUsefulSteps)
        {
            return "Nothing could be learned from so few runs. Give it some thousands.";
        }

        if (memory.Signals > 0)
        {
            return null;
        }

        return EndlessRun.AwaitsVerdict(problem.Objective)
            ? "Nothing could be learned: no run came to a verdict that counts. Check that the goal can be reached, "
                + "or learn an easier goal first and start from that scheduler."
            : "Nothing could be learned: no run earned anything. Check the reward.";
    }
}
