using Ctmdp.Engine;

namespace Ctmdp.Constrained;

/// <summary>What one step's runs say of one aim.</summary>
/// <param name="State">The aim's own learner after them.</param>
/// <param name="Gradient">Of the aim's value, turned so that higher is better.</param>
/// <param name="Value">The aim's value under the scheduler.</param>
/// <param name="Error">The value's standard error.</param>
internal sealed record Finding(LearningState State, double[] Gradient, double Value, double Error);

/// <summary>One step's runs.</summary>
/// <param name="Findings">One for each aim.</param>
/// <param name="StepFor">The longest natural step along a gradient. All aims share its measure of length.</param>
/// <param name="Decay">The share by which the weights shrink in this step.</param>
/// <param name="Cost">All the runs and events.</param>
internal sealed record Round(List<Finding> Findings, Func<double[], double[]> StepFor, double Decay, Tally Cost);

/// <summary>Where learning starts.</summary>
/// <param name="Scheduler">The start as it was given or fitted.</param>
/// <param name="States">Each aim's own learner. They share one scheduler, which is soft enough to explore.</param>
internal sealed record Outset(KernelScheduler Scheduler, List<LearningState> States);

/// <summary>
/// Gets the gradients of a problem's aims from the learner that suits them. The aims are the objective, and then what
/// each constraint limits, as problems without constraints.
/// </summary>
internal abstract class Coach(Problem problem)
{
    public Problem Problem => problem;

    public List<Problem> Aims { get; } = AimsOf(problem);

    protected ControlledSystem System => problem.System;

    public static List<Problem> AimsOf(Problem problem) =>
        [problem.Unconstrained, .. problem.Constraints.Select(constraint => constraint.On(problem.System))];

    public static Coach For(Sampler sampler) =>
        sampler.Remember<Coach>(() =>
            sampler.Problem.Objective.Window.IsEndless
                ? new EndlessCoach(sampler.Problem, sampler.Options)
                : new DeadlineCoach(sampler.Problem, sampler.Options)
        );

    public abstract Outset Begin(LearningMethod method, Seed seed);

    /// <summary>Simulates the scheduler that the states share, within so many runs in all.</summary>
    public abstract Round Observe(LearningMethod method, Seed seed, List<LearningState> states, long runsLeft);

    /// <summary>Whether to stop, given the aims' learners and the curve of their sum with these factors.</summary>
    public abstract bool IsDone(
        LearningMethod method,
        List<LearningState> states,
        double[] factors,
        ValueList<CurvePoint> merit
    );

    /// <summary>The runs of an estimate of an aim that count as so many of the learner's.</summary>
    public abstract long EstimateRuns(int aim, Account account, long learnerRuns);

    /// <summary>An aim's value, from runs that count as so many of the learner's.</summary>
    public abstract Estimate Estimate(int aim, Account account, Scheduler scheduler, long learnerRuns, Seed seed);

    /// <summary>A scheduler's weights, in the order of the gradients.</summary>
    public abstract double[] WeightsOf(KernelScheduler scheduler);

    public abstract KernelScheduler SchedulerOf(Basis basis, double[] weights);

    /// <summary>The same for a scheduler that may become the result.</summary>
    public virtual KernelScheduler ResultOf(Basis basis, double[] weights) => SchedulerOf(basis, weights);

    /// <summary>The pilots as one, with their states in turns, since some users read only the first few.</summary>
    protected static Pilot Joined(List<Pilot> pilots)
    {
        var inTurns = pilots.SelectMany(pilot => pilot.Sights.Index()).OrderBy(sight => sight.Index);
        return new Pilot([.. inTurns.Select(sight => sight.Item)], Total(pilots.Select(pilot => pilot.Cost)));
    }

    /// <summary>Cuts the sampled decisions of all aims down to one sample of the usual size.</summary>
    protected IEnumerable<T> Thinned<T>(IEnumerable<T> decisions) =>
        decisions.Where((_, index) => index % Aims.Count == 0);

    protected static Tally Total(IEnumerable<Tally> costs) =>
        costs.Aggregate(default(Tally), (sum, cost) => new(sum.Runs + cost.Runs, sum.Events + cost.Events, 0, 0));
}
