using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// The paper's Algorithm 2, with the paper's settings as defaults. It is noisy and often stalls: use it to compare
/// with. Its default basis is a full grid of 5 kernels for each variable and 9 for time.
/// </summary>
public sealed record PaperMethod : LearningMethod
{
    /// <summary>The paper's kernels for each variable.</summary>
    private const int KernelsPerVariable = 5;

    /// <summary>The paper's kernels for time.</summary>
    private const int KernelsForTime = 9;

    /// <summary>
    /// The method has no test of convergence, so a time limit gives it up to so many times its steps.
    /// </summary>
    private const int StretchInTime = 100;

    /// <summary>
    /// The number of steps: 100. A budget of runs takes its place. Without restarts, a time limit allows 100 times as
    /// many.
    /// </summary>
    public int Iterations
    {
        get;
        init => field = Require.InRange(value, 1, 1_000_000, nameof(Iterations));
    } = 100;

    /// <summary>The runs behind each estimate of the value: 1,000.</summary>
    public int RunsPerEstimate
    {
        get;
        init => field = Require.InRange(value, 1, int.MaxValue, nameof(RunsPerEstimate));
    } = 1000;

    /// <summary>The random directions tried in each step: 5.</summary>
    public int Directions
    {
        get;
        init => field = Require.InRange(value, 1, 1_000_000, nameof(Directions));
    } = 5;

    /// <summary>How far the weights move along a direction to try it: 0.1.</summary>
    public double Epsilon
    {
        get;
        init => field = Require.Positive(value, nameof(Epsilon));
    } = 0.1;

    /// <summary>Step n moves by this over the square root of n: 5.</summary>
    public double LearningRate
    {
        get;
        init => field = Require.Positive(value, nameof(LearningRate));
    } = 5;

    /// <summary>Whether all the estimates of one step use the same random numbers. Not in the paper.</summary>
    public bool SharedRandomNumbers { get; init; }

    /// <summary>The share of each move that carries over to the next. Not in the paper: 0.</summary>
    public double Momentum
    {
        get;
        init => field = Require.InRange(value, 0, 0.999, nameof(Momentum));
    }

    /// <summary>
    /// Further attempts from the start. Each attempt's end is judged on one step's worth of runs, and the best is kept.
    /// </summary>
    public int Restarts
    {
        get;
        init => field = Require.InRange(value, 0, 1000, nameof(Restarts));
    }

    /// <summary>The runs that one step takes.</summary>
    public long RunsPerStep => (Directions + 1L) * RunsPerEstimate;

    private int StepsPerAttempt
    {
        get
        {
            if (Runs is not { } budget)
            {
                return HasTimeLimit && Restarts == 0 ? StretchInTime * Iterations : Iterations;
            }

            var affordable = budget / RunsPerStep / (Restarts + 1);
            var forTrial = Restarts > 0 ? 1 : 0;
            return (int)Math.Min(int.MaxValue, affordable - forTrial);
        }
    }

    internal override LearningState Begin(Sampler sampler, Seed seed)
    {
        Require.That(
            !sampler.Problem.Objective.Window.IsEndless,
            "The paper's method needs a property with a deadline. Use the default method."
        );
        Require.That(
            StepsPerAttempt > 0,
            Invariant($"The paper's method takes {RunsPerStep:N0} runs a step, so {Runs:N0} runs are too few.")
        );
        var problem = sampler.Problem;
        var needsRanges =
            Basis is null
            && Start.Scheduler is null
            && Feature.AllOf(problem.System).Any(each => !each.Limits.IsFinite);
        var pilot = needsRanges || Start.Rule is not null ? Pilot.Fly(sampler, seed, Start.Rule) : Pilot.None;
        var start = Start.Build(problem.System, () => Basis ?? FullGrid(problem, pilot), pilot, seed);
        return new LearningState(start).Spending(pilot.Cost) with { Memory = new PaperMemory([], null) };
    }

    internal override LearningState Advance(Sampler sampler, Seed seed, LearningState state)
    {
        var step = 1 + (Restarts > 0 ? state.Iteration % StepsPerAttempt : state.Iteration);
        var next = Step(sampler, seed, state, step);
        var isLastStep = step >= StepsPerAttempt;
        if (Restarts > 0)
        {
            return isLastStep ? EndAttempt(sampler, seed, next) : next;
        }

        var isOutOfRuns = next.Runs + RunsPerStep > Runs;
        return isLastStep || isOutOfRuns ? Finished(next) : next;
    }

    /// <summary>An attempt under way has not been judged, so it counts only if none has ended.</summary>
    internal override LearningState Conclude(Sampler sampler, Seed seed, LearningState state, long events)
    {
        if (((PaperMemory)state.Memory).BestAttempt is not { } best)
        {
            return Finished(state);
        }

        var scheduler = KernelScheduler.For(sampler.Problem.System, state.Scheduler.Basis, best.Weights);
        return Finished(state with { Scheduler = scheduler });
    }

    private static Basis FullGrid(Problem problem, Pilot pilot)
    {
        var axes = Feature.AllOf(problem.System).Select(AxisFor);
        return Basis.Grid([.. axes, new Timeline(problem).Kernels(KernelsForTime)]);

        Axis AxisFor(Feature feature, int index)
        {
            if (feature.UnorderedAxis is { } unordered)
            {
                return unordered;
            }

            var (low, high) = pilot.RangeOf(feature, index);
            var values = feature.Limits.IsWhole ? high - low + 1 : double.PositiveInfinity;
            return Axis.Even(feature.Name, low, high, (int)Math.Min(KernelsPerVariable, values));
        }
    }

    private static LearningState Finished(LearningState state)
    {
        const string Advice =
            "Nothing was learned: every step saw the same value. Try another start, or the default method.";
        var isFlat = state.Iteration > 1 && state.Curve.All(point => point.Value == state.Curve[0].Value);
        return state with { IsFinished = true, Advice = isFlat ? Advice : null };
    }

    /// <summary>One step of an attempt, counted from 1.</summary>
    private LearningState Step(Sampler sampler, Seed seed, LearningState state, int step)
    {
        var problem = sampler.Problem;
        var basis = state.Scheduler.Basis;
        var memory = (PaperMemory)state.Memory;
        var stepSeed = seed.For(SeedUse.Learning, state.Iteration);
        var directionSeed = seed.For(SeedUse.Directions, state.Iteration);
        var estimates = new List<Tally>();
        var weights = state.Scheduler.Flatten(problem.System.Options);
        var direction = SignFlip.Direction(Score, weights, Epsilon, Directions, directionSeed);

        var move = Vectors.Scaled(LearningRate / Math.Sqrt(step), direction.Span);
        Vectors.AddScaled(move.AsSpan(0, memory.LastMove.Count), Momentum, memory.LastMove.Span);
        Vectors.AddScaled(weights, 1, move);

        var cost = estimates.Aggregate((total, estimate) => total + estimate);
        var beforeMove = estimates[0];
        return state.Spending(cost).Measured(beforeMove, problem.Sign) with
        {
            Scheduler = KernelScheduler.For(problem.System, basis, weights),
            Memory = memory with { LastMove = new(move) },
        };

        double Score(ValueList<double> at)
        {
            var runSeed = SharedRandomNumbers ? stepSeed : stepSeed.For(SeedUse.Learning, estimates.Count);
            var scheduler = KernelScheduler.For(problem.System, basis, at);
            var estimate = Tally.Simulate(sampler, scheduler, RunsPerEstimate, runSeed);
            estimates.Add(estimate);
            return problem.Sign * estimate.Mean;
        }
    }

    /// <summary>Judges the attempt, and then starts the next or finishes with the best.</summary>
    private LearningState EndAttempt(Sampler sampler, Seed seed, LearningState state)
    {
        var system = sampler.Problem.System;
        var basis = state.Scheduler.Basis;
        var trial = Tally.Simulate(sampler, state.Scheduler, RunsPerStep, seed.For(SeedUse.Selection));
        var latest = new Attempt(sampler.Problem.Sign * trial.Mean, new(state.Scheduler.Flatten(system.Options)));
        var earlier = ((PaperMemory)state.Memory).BestAttempt;
        var best = earlier is not null && earlier.Score >= latest.Score ? earlier : latest;
        var judged = state.Spending(trial) with { Memory = new PaperMemory([], best) };

        var attempts = state.Iteration / StepsPerAttempt;
        if (attempts > Restarts)
        {
            return Finished(judged with { Scheduler = KernelScheduler.For(system, basis, best.Weights) });
        }

        var restartSeed = seed.For(SeedUse.Restart, attempts);
        var pilot = Start.Rule is null ? Pilot.None : Pilot.Fly(sampler, restartSeed, Start.Rule);
        return judged.Spending(pilot.Cost) with { Scheduler = Start.Build(system, () => basis, pilot, restartSeed) };
    }
}
