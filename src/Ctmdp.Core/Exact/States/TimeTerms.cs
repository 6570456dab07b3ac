namespace Ctmdp.Exact;

/// <summary>A rate or a reward of one row that is a scale times a curve.</summary>
/// <param name="Row">The row.</param>
/// <param name="Target">Where the rate leads, or <see cref="Reward"/>.</param>
/// <param name="Scale">The scale.</param>
/// <param name="Curve">The curve's place in the space's list.</param>
internal readonly record struct VaryingTerm(int Row, int Target, double Scale, int Curve)
{
    public const int Reward = -1;
}

/// <summary>
/// The rates, rewards and conditions of a problem that read the time, and what they come to in a row.
/// </summary>
internal sealed class TimeTerms
{
    private readonly StateSpace space;
    private readonly ModelRules rules;
    private readonly List<(int Transition, SeparatedTerm Rate)> rates = [];

    /// <summary>Each with its transition, or -1 for a term of the reward per unit of time.</summary>
    private readonly List<(int Transition, SeparatedTerm Flow)> rewards = [];
    private readonly CurveFamily? conditions;

    public TimeTerms(StateSpace space, ModelRules rules)
    {
        this.space = space;
        this.rules = rules;
        var model = rules.Model;
        var objective = space.Problem.Objective;
        var evaluator = new Evaluator(model);
        var amounts = objective.EventRewards();
        PaysByTime = new bool[model.Transitions.Count];
        foreach (var (index, transition) in model.Transitions.Index().Where(pair => pair.Item.Timing is null))
        {
            var amount = amounts.GetValueOrDefault(transition.Name, 0);
            Check(transition, amount);
            if (transition.ReadsTime)
            {
                rates.Add((index, new SeparatedTerm(transition.Possible, transition.Rate, evaluator, space.Curves)));
            }

            PaysByTime[index] = amount.ReadsTime || (transition.ReadsTime && !amount.Is(0));
            if (PaysByTime[index])
            {
                var flow = Expr.Plain(Op.Multiply, transition.Rate, amount);
                rewards.Add((index, new SeparatedTerm(transition.Possible, flow, evaluator, space.Curves)));
            }
        }

        if (objective.Kind == ObjectiveKind.Cumulative && objective.RewardRate.ReadsTime)
        {
            var terms = objective.RewardRate.Terms(Op.Add).ToLookup(term => term.ReadsTime);
            SteadyReward = evaluator.Compile(Expr.Join(Op.Add, terms[false]));
            rewards.AddRange(
                terms[true].Select(term => (-1, new SeparatedTerm(Expr.True, term, evaluator, space.Curves)))
            );
        }

        if (space.Decisions.HasTimedConditions)
        {
            var timed = model.Settings.Select(setting => setting.Allowed).Where(allowed => allowed.ReadsTime);
            conditions = new CurveFamily(Expr.Join(Op.And, timed), evaluator, space.Curves);
        }
    }

    /// <summary>For each transition, whether what it pays is among the varying terms.</summary>
    public bool[] PaysByTime { get; }

    /// <summary>What is left of a reward per unit of time that reads the time; null if it does not.</summary>
    public Formula? SteadyReward { get; }

    public bool IsEmpty => rates.Count == 0 && rewards.Count == 0;

    /// <summary>The curve that says when the state's decision is allowed; null if always.</summary>
    public Curve? ConditionIn(double[] state) => conditions is null ? null : space.Curves[conditions.In(state)];

    /// <summary>Takes out the rates that were found at one time.</summary>
    public void RemoveFrom(double[] found)
    {
        foreach (var (transition, _) in rates)
        {
            found[transition] = 0;
        }
    }

    /// <summary>Adds the terms of the next row, whose decision is in force in the state.</summary>
    public void Add(double[] state, int decision, Patch patch)
    {
        foreach (var (transition, rate) in rates.Where(term => rules.Allows(term.Transition, (int)state[^1])))
        {
            var scale = rate.ScaleIn(state);
            if (scale != 0 && !space.Curves[rate.CurveIn(state)].Function.Is(0))
            {
                double[] next = [.. state];
                rules.Fire(transition, next);
                patch.AddVarying(patch.After(next, decision), scale, rate.CurveIn(state));
            }
        }

        foreach (
            var (_, flow) in rewards.Where(term => term.Transition < 0 || rules.Allows(term.Transition, (int)state[^1]))
        )
        {
            var scale = flow.ScaleIn(state);
            if (scale != 0)
            {
                patch.AddVarying(VaryingTerm.Reward, scale, flow.CurveIn(state));
            }
        }
    }

    private static void Check(Transition transition, Expr amount)
    {
        var subject = $"The solver cannot follow the transition '{transition.Name}'";
        if (transition.Assignments.Any(assignment => assignment.Value.ReadsTime))
        {
            throw new ModelException(
                $"{subject}: it has a rate, and where it leads depends on the time. Use simulation."
            );
        }

        if (transition.IsInstant && (transition.ReadsTime || amount.ReadsTime))
        {
            throw new ModelException($"{subject}: it takes no time, and yet reads the time. Use simulation.");
        }
    }
}
