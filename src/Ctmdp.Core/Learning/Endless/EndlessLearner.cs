using Ctmdp.Auto;
using Ctmdp.Charting;
using Ctmdp.Engine;

namespace Ctmdp.Endless;

/// <summary>
/// The default learner where there is no deadline. Each step corrects the values of states and moves the scheduler
/// along the natural gradient, as docs/learning-endless.md describes.
/// </summary>
internal sealed class EndlessLearner(LearningMethod method, Sampler sampler, Seed seed)
{
    /// <summary>The most Kullback-Leibler divergence of a step, for each unit of openness, at first.</summary>
    private const double Divergence = 0.02;

    /// <summary>What holds back ramps that few decisions inform.</summary>
    private const double Damping = 0.1;

    /// <summary>The share by which the weights shrink in a step, which keeps the learner exploring.</summary>
    public const double Decay = 0.003;

    /// <summary>The weight of each step in the running average from which the result is made.</summary>
    private const double Averaging = 0.06;
    private const double SlowAveraging = 0.02;

    /// <summary>The share of a correction that the values take at first, since one batch's is noisy.</summary>
    private const double ValueStep = 0.7;

    /// <summary>The first steps only fit the values.</summary>
    private const int ValueOnlySteps = 2;

    /// <summary>
    /// A rule to start from takes the decisions in so many first steps, and is imitated in long strides.
    /// </summary>
    private const int TaughtSteps = 12;
    private const double TaughtDivergence = 0.5;

    private readonly Problem problem = sampler.Problem;

    public LearningState Begin()
    {
        var (pilot, pace) = EndlessPilot.Fly(problem, method.Start.Rule ?? Scheduler.Uniform, seed);
        return (Charted(pace) ?? BeginSteps(pilot, pace)).Spending(pilot.Cost);
    }

    /// <summary>The state before the first step, where there is no chart.</summary>
    public LearningState BeginSteps(Pilot pilot, double pace)
    {
        var system = problem.System;
        var untaught = method.Start.Rule is null ? method.Start : Start.Uniform;
        var first = untaught.Build(system, () => method.Basis ?? EndlessBasis.For(system, pilot), pilot, seed);
        var softened = KernelScheduler.For(system, first.Basis, Softening.WeightsOf(first, problem, pilot));
        var values = new double[new Course(problem, first.Basis).Form.Products.Length];
        return new LearningState(first) with
        {
            Scheduler = softened,
            Memory = new EndlessMemory(new(values), new(Scorer.WeightsOf(softened, system))) { Pace = pace },
        };
    }

    /// <summary>The state once the rule to start from has been imitated, within so many runs in all.</summary>
    public LearningState Taught(LearningState state, long runs)
    {
        while (state.Iteration < TaughtSteps && state.Runs < runs)
        {
            state = Step(state, runs - state.Runs);
        }

        return state;
    }

    /// <summary>Simulates a step's batch and corrects the values, but leaves the scheduler as it is.</summary>
    public Survey Survey(LearningState state, long runsLeft, Policy[]? teacher = null)
    {
        var course = sampler.Remember(() => new Course(problem, state.Scheduler.Basis));
        var plan = new StepPlan(problem, course.Form, state, (EndlessMemory)state.Memory, runsLeft);
        var memory = ((EndlessMemory)state.Memory).At(plan.FadeRate, problem.Objective);
        var weights = Scorer.WeightsOf(state.Scheduler, problem.System);
        var batchSeed = seed.For(SeedUse.Learning, state.Iteration);
        var batch = TrekSummary.Gather(course, plan, memory, weights, teacher, batchSeed, sampler.Options);

        var hasSignal = batch.Totals is { Ends: > 0, Turnover: > 0 };
        var spent = state.Spending(new Tally(plan.Runs, (long)batch.Totals.Events, 0, 0));
        var value = ValueShown(memory, batch.Totals) ?? (state.Iteration > 0 ? state.Curve[^1].Value : 0);
        var learned = hasSignal ? Corrected(memory, batch, ValueStep / Math.Sqrt(plan.Fineness)) : memory;
        var next = spent with
        {
            Curve = [.. state.Curve, new CurvePoint(spent.Runs, value)],
            Memory = learned.After(batch.Totals),
        };
        var hasGradient = hasSignal && state.Iteration >= ValueOnlySteps;
        return new(course, plan, batch, next, hasGradient ? InOwnTerms(1 / batch.Totals.Ends, memory) : 0);
    }

    /// <summary>The usual step along a gradient.</summary>
    public static double[] Along(RampStep step, StepPlan plan, double[] gradient) =>
        step.For(gradient, Damping, Divergence / plan.Fineness);

    public LearningState Advance(LearningState state)
    {
        var runsLeft = EndlessStopping.RunsLeft(method, problem.System, state);
        if (runsLeft > 0)
        {
            return Step(state, runsLeft);
        }

        return Conclude(state, EndlessStopping.TrialRuns(method, state) * EndlessRun.Stretch);
    }

    public LearningState Conclude(LearningState state, long events) =>
        EndlessChoice.Finish(sampler, seed, state, method.Start.Scheduler, events);

    /// <summary>The finished state if the model has so few states that each can have its own decision.</summary>
    private LearningState? Charted(double pace)
    {
        var isSeenWhole = problem.System is Model { ObservesVariables: true } && problem.Objective.Window.Start == 0;
        if (!isSeenWhole || method.Basis is not null)
        {
            return null;
        }

        var fadeRate = ChartPlanner.FadeRate(problem.Objective, pace);
        var mostSteps = (method.Runs ?? Limits.Runs) * EndlessRun.Stretch / 2;
        if (
            Chart.Draw(problem, fadeRate, mostSteps, sampler.Options.Cancellation) is not { } chart
            || ChartPlanner.BestRoutes(chart, problem, fadeRate, sampler.Options) is not { } best
            || ChartScheduler.For(problem.System, chart, best) is not { } scheduler
        )
        {
            return null;
        }

        var cost = new Tally(1 + (chart.Steps / EndlessRun.Stretch), chart.Steps, 0, 0);
        return new LearningState(scheduler).Spending(cost) with { IsFinished = true };
    }

    private LearningState Step(LearningState state, long runsLeft)
    {
        var teacher = state.Iteration < TaughtSteps ? method.Start.Rule?.BindChoices(problem.System) : null;
        var (course, plan, batch, next, gradientScale) = Survey(state, runsLeft, teacher);
        var weights = Scorer.WeightsOf(state.Scheduler, problem.System);
        if (teacher is not null || gradientScale > 0)
        {
            var step = new RampStep(course, batch.Sample, sampler.Options);
            var change = teacher is null
                ? Along(step, plan, batch.Gradient)
                : step.For(batch.Gradient, Damping, TaughtDivergence);
            Vectors.Mix(1 - Decay, weights, 1, change);
        }

        var memory = (EndlessMemory)next.Memory;
        var average = Averaged(memory.AverageWeights, weights, teacher is null ? Averaging : 1);
        var slow = Averaged(memory.SlowWeights, weights, teacher is null ? SlowAveraging : 1);
        return next with
        {
            Scheduler = Scorer.SchedulerOf(problem.System, course.Basis, weights),
            Best = EndlessChoice.Firm(problem.System, course.Basis, average.Span),
            Memory = memory with { AverageWeights = average, SlowWeights = slow },
        };
    }

    private static ValueList<double> Averaged(ValueList<double> average, double[] weights, double share)
    {
        var mixed = average.Span.ToArray();
        Vectors.Mix(1 - share, mixed, share, weights);
        return new(mixed);
    }

    private EndlessMemory Corrected(EndlessMemory memory, TrekSummary batch, double share)
    {
        var correction = LeastSquares.Solve(batch.LessonSums, memory.Values.Count + 1);
        var values = memory.Values.Span.ToArray();
        Vectors.AddScaled(values, share, correction.AsSpan(0, values.Length));
        var rise = problem.System is Model ? correction[^1] : batch.Totals.Surprise / batch.Totals.Ends;
        return memory with
        {
            Values = new(values),
            Level = memory.Level + (share * rise),
            Signals = memory.Signals + 1,
        };
    }

    /// <summary>The batch's value in the objective's own terms, or null if no path could have ended.</summary>
    private double? ValueShown(EndlessMemory memory, TrekTotals totals)
    {
        if (totals.Ends == 0)
        {
            return null;
        }

        var level = problem.Sign * (memory.Level + (totals.Surprise / totals.Ends));
        return InOwnTerms(level, memory) + problem.Objective.Undecided;
    }

    /// <summary>What so much for each path amounts to in the objective's terms.</summary>
    private double InOwnTerms(double perPath, EndlessMemory memory) =>
        problem.Objective.Kind switch
        {
            ObjectiveKind.Average => perPath * memory.FadeRate,
            ObjectiveKind.Discounted => perPath * memory.FadeRate / problem.Objective.Discount,
            _ => perPath,
        };
}
