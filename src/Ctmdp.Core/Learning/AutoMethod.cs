using Ctmdp.Auto;
using Ctmdp.Branching;
using Ctmdp.Endless;
using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// The default learner, which needs no tuning: natural-gradient steps from the likelihood-ratio gradient, on ever
/// larger batches, and a final sharpening. Without a budget of runs it stops when progress does.
/// </summary>
public sealed record AutoMethod : LearningMethod
{
    /// <summary>The pilot takes at most one run in this many, so that a tiny budget is not spent on it.</summary>
    private const long RunsPerPilotRun = 10;

    /// <summary>A batch is this share of the runs so far, so the noise falls as the scheduler settles.</summary>
    private const double BatchShare = 0.02;

    /// <summary>Early batches are small, since a rough direction is enough far from the optimum.</summary>
    private const double SmallestBatch = 256;

    /// <summary>Fewer batches than this are run as one, so that no step rests on a small remainder.</summary>
    private const double LastBatchStretch = 1.5;

    /// <summary>The share by which the weights shrink on the smallest batch. It keeps the learner exploring.</summary>
    private const double Decay = 0.035;

    /// <summary>The weight of each step in the running average from which the result is made.</summary>
    private const double Averaging = 0.06;

    /// <summary>A step goes on by this share of its lead over the average, to speed a drift off a plateau.</summary>
    private const double Momentum = 0.03;

    internal override LearningState Begin(Sampler sampler, Seed seed)
    {
        var problem = sampler.Problem;
        if (problem.Objective.Window.IsEndless)
        {
            return new EndlessLearner(this, sampler, seed).Begin();
        }

        var pilot = Pilot.Fly(sampler, seed, Start.Rule, (Runs ?? long.MaxValue) / RunsPerPilotRun);
        var start = Start.Build(problem.System, () => Basis ?? BasisChoice.For(problem, pilot), pilot, seed);
        var weights = Softening.WeightsOf(start, problem, pilot);
        var fitted = Start.Rule is null ? [] : start.Flatten(problem.System.Options);
        return new LearningState(start).Spending(pilot.Cost) with
        {
            Scheduler = KernelScheduler.For(problem.System, start.Basis, weights),
            Memory = AutoMemory.Begin(problem, start.Basis, weights, pilot.Cost) with { FittedStart = new(fitted) },
        };
    }

    internal override LearningState Advance(Sampler sampler, Seed seed, LearningState state) =>
        state.Memory switch
        {
            AutoMemory memory => AdvancePlainly(sampler, seed, state, memory),
            BranchingMemory memory => new BranchingLearner(sampler, seed, Runs).Advance(state, memory),
            _ => new EndlessLearner(this, sampler, seed).Advance(state),
        };

    internal override LearningState Conclude(Sampler sampler, Seed seed, LearningState state, long events)
    {
        if (state.Memory is EndlessMemory)
        {
            return new EndlessLearner(this, sampler, seed).Conclude(state, events);
        }

        var affordable = state.Events > 0 ? (double)events / state.Events * state.Runs : Sharpening.Reserve(state.Runs);
        var allowed = Math.Min(Sharpening.MostTrialRuns, (Runs ?? long.MaxValue) - state.Runs);
        var trialRuns = (long)Math.Min(affordable, allowed);
        return state.Memory is BranchingMemory branching
            ? new BranchingLearner(sampler, seed, Runs).Finish(state, branching, trialRuns)
            : Sharpening.Finish(sampler, seed, state, (AutoMemory)state.Memory, Start.Scheduler, trialRuns);
    }

    internal static long BatchSize(LearningState state, long runsLeft)
    {
        var runs = (long)Math.Clamp(state.Runs * BatchShare, SmallestBatch, Batch.MostRuns);
        return runsLeft < LastBatchStretch * runs ? runsLeft : runs;
    }

    /// <summary>The decay falls with a batch's noise, so that exploring dies down as the batches grow.</summary>
    internal static double DecayFor(long runs) => Decay * Math.Sqrt(SmallestBatch / Math.Max(SmallestBatch, runs));

    /// <summary>A step of the first stage, or its end, from which a hard problem goes on to the second.</summary>
    private LearningState AdvancePlainly(Sampler sampler, Seed seed, LearningState state, AutoMemory memory)
    {
        var problem = sampler.Problem;
        var runsLeft = RunsLeftForSteps(problem, state, memory);
        if (runsLeft > 0 && !HardCases.CutsShort(problem, this, state))
        {
            return Step(sampler, seed, state, memory, BatchSize(state, runsLeft));
        }

        var isHard = HardCases.Follows(problem, this, state);
        var trialRuns = Runs is { } budget && !isHard ? budget - state.Runs : Sharpening.Reserve(state.Runs);
        var finished = Sharpening.Finish(sampler, seed, state, memory, Start.Scheduler, trialRuns);
        return isHard ? new BranchingLearner(sampler, seed, Runs).Begin(finished) : finished;
    }

    private long RunsLeftForSteps(Problem problem, LearningState state, AutoMemory memory)
    {
        if (Runs is { } budget)
        {
            return budget - Sharpening.Reserve(budget) - state.Runs;
        }

        return Stopping.IsDue(problem, state, memory, HasTimeLimit) ? 0 : long.MaxValue;
    }

    private LearningState Step(Sampler sampler, Seed seed, LearningState state, AutoMemory memory, long runs)
    {
        var problem = sampler.Problem;
        var basis = state.Scheduler.Basis;
        var scoring = Scoring.For(problem, state, memory, runs, Runs);
        var batchSeed = seed.For(SeedUse.Learning, state.Iteration);
        var batch = Batch.Simulate(sampler, state.Scheduler, scoring, runs, batchSeed);

        // The first batch only finds out what scores to expect.
        var weights = state.Scheduler.Flatten(problem.System.Options);
        var baseline = memory.Baseline.Span.ToArray();
        if (state.Iteration > 0 && batch.HasSignal)
        {
            NaturalStep.Take(sampler, state.Scheduler, batch, weights, baseline);
        }

        weights = Vectors.Scaled(1 - DecayFor(runs), weights);
        Vectors.Mix(1 + Momentum, weights, -Momentum, memory.AverageWeights.Span);

        var average = memory.AverageWeights.Span.ToArray();
        Vectors.Mix(1 - Averaging, average, Averaging, weights);

        return state.Spending(batch.Values).Measured(batch.Values, problem.Sign) with
        {
            Scheduler = KernelScheduler.For(problem.System, basis, weights),
            Memory = memory.After(problem, state, batch) with
            {
                Baseline = new(baseline),
                AverageWeights = new(average),
            },
        };
    }
}
