using Ctmdp.Engine;

namespace Ctmdp.Constrained;

/// <summary>
/// The default learner under constraints, as docs/learning-constraints.md describes it: natural-gradient steps on a sum
/// of the objective and what is limited, with multipliers that answer to the limits, and a final calibration.
/// </summary>
internal sealed record ConstrainedMethod : LearningMethod
{
    /// <summary>The weight of each step in the running averages from which the result is made.</summary>
    private const double Averaging = 0.06;

    /// <summary>
    /// Where the aims' gradients cancel to less than this share, the step shrinks with what is left. Full steps would
    /// throw the scheduler from one side of a limit to the other.
    /// </summary>
    private const double FullStepGain = 0.25;

    /// <summary>The calibration takes one run of a budget in this many.</summary>
    private const long RunsPerCalibrationRun = 3;

    internal override double ConcludingShare => 0.2;

    /// <summary>The method that serves a problem's constraints with another's settings, if it has any.</summary>
    public static LearningMethod For(Problem problem, LearningMethod method)
    {
        if (problem.Constraints.Count == 0)
        {
            return method;
        }

        Require.That(method is AutoMethod, "The paper's method cannot keep limits. Use the default method.");
        var isEndless = problem.Objective.Window.IsEndless;
        Require.That(
            problem.Constraints.All(constraint => constraint.Objective.Window.IsEndless == isEndless),
            "To learn under limits, all parts of the property need a deadline, or none may have one. "
                + "Give a long deadline to those without."
        );
        return new ConstrainedMethod
        {
            Start = method.Start,
            Basis = method.Basis,
            Runs = method.Runs,
        };
    }

    internal override LearningState Begin(Sampler sampler, Seed seed)
    {
        var coach = Coach.For(sampler);
        var (start, states) = coach.Begin(this, seed);
        var weights = coach.WeightsOf(states[0].Scheduler);
        var noTilt = new ValueList<double>(new double[weights.Length]);
        var accounts = states.Select(state => new Account(state.Memory, noTilt).Knowing(state));
        var startWeights = Start is { Scheduler: null, Rule: null } ? [] : coach.WeightsOf(start);
        return new LearningState(states[0].Scheduler)
        {
            Best = start,
            Runs = states.Sum(state => state.Runs),
            Events = states.Sum(state => state.Events),
            Memory = new ConstrainedMemory([.. accounts], new(weights), new(startWeights)),
        };
    }

    internal override LearningState Advance(Sampler sampler, Seed seed, LearningState state)
    {
        var coach = Coach.For(sampler);
        var memory = (ConstrainedMemory)state.Memory;
        var states = memory.Accounts.Select(account => account.StateAt(state.Scheduler)).ToList();
        var runsLeft = Runs - (Runs / RunsPerCalibrationRun) - state.Runs ?? long.MaxValue;
        if (runsLeft < states.Count || (Runs is null && HasSettled(coach, memory, states)))
        {
            return Calibration.Finish(coach, seed, state, CalibrationRuns(state));
        }

        var round = coach.Observe(this, seed, states, runsLeft);
        var spent = state.Spending(round.Cost);
        var measured = spent with
        {
            Curve = [.. state.Curve, new(spent.Runs, round.Findings[0].State.Curve[^1].Value)],
        };
        return Moved(coach, BestSoFar.In(measured, coach, round.Findings), round);
    }

    internal override LearningState Conclude(Sampler sampler, Seed seed, LearningState state, long events)
    {
        var affordable = (double)events / Math.Max(1, state.Events) * state.Runs;
        return Calibration.Finish(Coach.For(sampler), seed, state, (long)Math.Min(affordable, CalibrationRuns(state)));
    }

    private static LearningState Moved(Coach coach, LearningState state, Round round)
    {
        var memory = (ConstrainedMemory)state.Memory;
        var accounts = memory.Accounts.Zip(round.Findings, (own, finding) => Informed(own, finding, round)).ToList();
        var excesses = new double[accounts.Count];
        for (var aim = 1; aim < accounts.Count; aim++)
        {
            var constraint = coach.Problem.Constraints[aim - 1];
            excesses[aim] = Multipliers.Excess(constraint, accounts[aim], round.Findings[aim].Value);
            accounts[aim] = Multipliers.Pressed(accounts[aim], excesses[aim]);
        }

        var weights = coach.WeightsOf(state.Scheduler);
        var gradient = new double[weights.Length];
        foreach (var (finding, factor) in round.Findings.Zip(Multipliers.Factors(accounts, excesses)))
        {
            Vectors.AddScaled(gradient, factor, finding.Gradient);
        }

        var step = round.StepFor(gradient);
        Vectors.Mix(1 - round.Decay, weights, Math.Min(1, Vectors.Dot(step, gradient) / FullStepGain), step);
        return state with
        {
            Scheduler = coach.SchedulerOf(state.Scheduler.Basis, weights),
            Memory = memory with
            {
                Accounts = [.. accounts],
                AverageWeights = Averaged(memory.AverageWeights, weights),
            },
        };
    }

    private static Account Informed(Account account, Finding finding, Round round)
    {
        var step = round.StepFor(finding.Gradient);
        var known = account.Knowing(finding.State) with { Tilt = Averaged(account.Tilt, step) };
        var gain = Vectors.Dot(step, finding.Gradient);
        return gain > 0 ? Multipliers.Reaching(known, gain) : known;
    }

    private static ValueList<double> Averaged(ValueList<double> average, double[] newest)
    {
        var mixed = average.Span.ToArray();
        Vectors.Mix(1 - Averaging, mixed, Averaging, newest);
        return new(mixed);
    }

    /// <summary>Without a budget it may take as many as learning did, since its own are far cheaper.</summary>
    private long CalibrationRuns(LearningState state) => Runs - state.Runs ?? state.Runs;

    /// <summary>
    /// Judges progress by the objective with the slacks at their present prices, so that what was gained by breaking a
    /// limit does not count.
    /// </summary>
    private bool HasSettled(Coach coach, ConstrainedMemory memory, List<LearningState> states)
    {
        var problem = coach.Problem;
        var factors = Multipliers.Factors(memory.Accounts, new double[states.Count]);
        var merit = states[0].Curve.Select((point, step) => point with { Value = MeritAt(step) });
        return coach.IsDone(this, states, factors, [.. merit]);

        double MeritAt(int step)
        {
            var ofSlacks = problem.Constraints.Select(
                (constraint, index) => factors[index + 1] * constraint.Slack(states[index + 1].Curve[step].Value)
            );
            return (factors[0] * states[0].Curve[step].Value) + (problem.Sign * ofSlacks.Sum());
        }
    }
}
