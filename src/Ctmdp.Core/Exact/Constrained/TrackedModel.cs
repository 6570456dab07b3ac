namespace Ctmdp.Exact;

/// <summary>
/// A model that goes on after the verdict of an objective, and keeps that verdict in a variable. Several objectives can
/// then be judged on one run. Each transition has a name of its own, so that a reward can tell them apart.
/// </summary>
internal sealed class TrackedModel
{
    private const int Open = 0;
    private const int Won = 1;
    private const int Lost = 2;

    private readonly Model original;
    private readonly Dictionary<Objective, Variable> verdicts = [];
    private readonly ILookup<string, string> newNames;

    public TrackedModel(Model original, IReadOnlyList<Objective> objectives)
    {
        this.original = original;
        foreach (var objective in objectives.Where(HasVerdict).Distinct())
        {
            var first = AtStart(Verdict(objective));
            verdicts[objective] = new Variable(Invariant($"verdict #{verdicts.Count + 1}"), (int)first, Open, Lost);
        }

        var goesOn = objectives.All(HasVerdict) ? Expr.Join(Op.Or, objectives.Select(IsOpen)) : Expr.True;
        var transitions = original.Transitions.Select((transition, index) => Tracking(transition, index).When(goesOn));
        Model = Rebuilt(original, verdicts.Values, transitions);
        newNames = original
            .Transitions.Zip(Model.Transitions)
            .ToLookup(pair => pair.First.Name, pair => pair.Second.Name);
    }

    public Model Model { get; }

    /// <summary>What an expression is after a transition, in terms of the state before it.</summary>
    public static Expr After(Transition transition, Expr expr)
    {
        var updates = transition.Updates.ToDictionary(update => (Expr)update.Variable, update => update.Value);
        return expr.ReplaceLeaves(leaf => updates.GetValueOrDefault(leaf, leaf));
    }

    public static double AtStart(Expr expr)
    {
        var value = expr.ReplaceLeaves(leaf => leaf is Variable variable ? Expr.Of(variable.Initial) : leaf);
        return value.IsConstant && double.IsFinite(value.Number)
            ? value.Number
            : throw new ModelException($"'{ExprPrinter.Brief(expr)}' has no value in the initial state.");
    }

    public Expr IsOpen(Objective objective) => verdicts[objective].EqualTo(Open);

    /// <summary>What a run is worth to a probability, if the window closes in the present state.</summary>
    public Expr Worth(Objective objective)
    {
        var verdict = verdicts.TryGetValue(objective, out var kept) ? kept : Verdict(objective);
        return Expr.If(verdict.EqualTo(Open), objective.Undecided, Expr.If(verdict.EqualTo(Won), 1, 0));
    }

    /// <summary>An objective of the original model, for this one.</summary>
    public Objective Translated(Objective objective)
    {
        if (objective.Reward is not { } reward)
        {
            return objective;
        }

        var amounts = reward.PerEvent.SelectMany(own => newNames[own.Transition], (own, name) => (name, own.Amount));
        return objective.For(reward with { PerEvent = [.. amounts] });
    }

    /// <summary>The highest probability that a verdict comes after a condition has held.</summary>
    public Problem VerdictAfter(Expr condition)
    {
        var isLate = new Variable("verdict #0", 0, 0, 1);
        var all = Expr.Sum(verdicts.Values);
        var transitions = Model.Transitions.Select(transition =>
            transition.Setting(isLate, Expr.If(condition & (After(transition, all) > all), 1, 0))
        );
        var watched = Rebuilt(Model, [isLate], transitions);
        return Problem.Maximise(watched, Objective.Eventually(Window.Endless, isLate.EqualTo(1)));
    }

    /// <summary>
    /// A scheduler of this model as one of the original. Where a state comes with several sets of verdicts, it decides
    /// as if the fewest were in.
    /// </summary>
    public TableScheduler Forgetting(TableScheduler table)
    {
        var own = original.Variables.Count;
        var entries = table
            .Entries.GroupBy(entry => entry.Variables[..own].ToValueList())
            .Select(same => same.MinBy(entry => entry.Variables[own..].Count(verdict => verdict != Open)))
            .Select(entry => entry with { Variables = entry.Variables[..own] });
        return TableScheduler.For(original, entries) with { Extends = table.Extends };
    }

    private static bool HasVerdict(Objective objective) =>
        (objective.IsProbability && objective.Window.Start == 0) || objective.Kind == ObjectiveKind.Total;

    private static Expr Verdict(Objective objective) =>
        Expr.If(objective.Wins, Won, Expr.If(objective.Loses, Lost, Open));

    private static Model Rebuilt(Model model, IEnumerable<Variable> added, IEnumerable<Transition> transitions)
    {
        var variables = model.Variables.Concat(added);
        var plain =
            model.Controls.Count > 0
                ? Model.WithControls(variables, model.Settings, transitions)
                : new Model(variables, model.Actions, transitions);
        var paced = model.DecisionPeriod is { } period ? plain.DecidingEvery(period) : plain;
        return paced with { Invariants = model.Invariants };
    }

    private Transition Tracking(Transition transition, int index)
    {
        var tracking = transition with { Name = Invariant($"{transition.Name} #{index + 1}") };
        foreach (var (objective, verdict) in verdicts)
        {
            var next = After(transition, Verdict(objective));
            if (!next.Equals(Verdict(objective)))
            {
                tracking = tracking.Setting(verdict, Expr.If(IsOpen(objective), next, verdict));
            }
        }

        return tracking;
    }
}
