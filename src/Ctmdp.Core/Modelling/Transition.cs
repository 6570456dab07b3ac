namespace Ctmdp;

/// <summary>
/// One kind of event: the actions under which it can happen, what it changes, and its rate.
/// It is disabled where what it consumes is not there, or where its changes would take a variable out of its range.
/// </summary>
public sealed record Transition
{
    /// <summary>A transition that can happen under every action and, so far, changes nothing.</summary>
    /// <param name="name">Its name in runs, rewards and errors.</param>
    /// <param name="rate">The whole rate: no mass-action factor is added.</param>
    public Transition(string name, Expr rate)
    {
        Name = Require.Name(name, "transition");
        Rate = rate.Expect(condition: false);
    }

    /// <summary>Its name in runs, rewards and errors.</summary>
    public string Name { get; internal init; }

    /// <summary>The rate; for a transition that takes no time, its weight among the outcomes of its action.</summary>
    public Expr Rate { get; private init; }

    /// <summary>The actions under which it can happen. Empty means all.</summary>
    public ValueList<string> Actions { get; private init; } = [];

    /// <summary>Where it can happen.</summary>
    public Expr Guard { get; private init; } = Expr.True;

    /// <summary>Whether it takes no time. Where such a transition is enabled, none that takes time is.</summary>
    public bool IsInstant { get; private init; }

    /// <summary>When it is due, if it fires at fixed times and not in the race.</summary>
    internal Timing? Timing { get; private init; }

    /// <summary>Whether its rate or its guard reads the time.</summary>
    internal bool ReadsTime => Written?.ReadsTime ?? (Rate.ReadsTime || Guard.ReadsTime);

    internal ValueList<(Variable Variable, int Count)> Consumed { get; private init; } = [];

    internal ValueList<(Variable Variable, int Count)> Produced { get; private init; } = [];

    internal ValueList<(Variable Variable, Expr Value)> Assignments { get; private init; } = [];

    /// <summary>The transition that <see cref="Computed"/> made this one from. Errors quote it.</summary>
    internal Transition? Written { get; private init; }

    /// <summary>The update vector, without its zeros.</summary>
    internal IEnumerable<(Variable Variable, double Change)> Changes =>
        Produced
            .Concat(Consumed.Select(term => (term.Variable, Count: -term.Count)))
            .GroupBy(
                term => term.Variable,
                (variable, terms) => (variable, Change: terms.Sum(term => (double)term.Count))
            )
            .Where(term => term.Change != 0);

    /// <summary>The new value of each variable that changes.</summary>
    internal IEnumerable<(Variable Variable, Expr Value)> Updates =>
        Changes.Select(term => (term.Variable, term.Variable + term.Change)).Concat(Assignments);

    /// <summary>The guard, with the limits that populations set.</summary>
    internal Expr Possible => Expr.Join(Op.And, [Guard, .. Needs]);

    /// <summary>Where its left side and the ranges allow it, whatever the guard says.</summary>
    internal Expr Fits => Expr.Join(Op.And, Needs);

    private IEnumerable<Expr> Needs =>
        [
            .. Consumed
                .GroupBy(
                    term => term.Variable,
                    (variable, terms) => (variable, Count: terms.Sum(term => (double)term.Count))
                )
                .Where(term => term.variable.Least >= 0)
                .Select(term => term.variable >= term.Count),
            .. Changes
                .Where(term => term.Change < 0 && term.Variable.Lower is not (null or 0))
                .Select(term => term.Variable >= term.Variable.Least - term.Change),
            .. Changes
                .Where(term => term.Change > 0 && term.Variable.Upper is not null)
                .Select(term => term.Variable <= term.Variable.Greatest - term.Change),
        ];

    /// <summary>A transition that fires at one time. It is skipped if it is disabled then.</summary>
    public static Transition At(string name, double time)
    {
        Require.InRange(time, 0, double.MaxValue, $"The time of the transition '{name}'");
        return new(name, 1) { Timing = new(time + 0.0, null) };
    }

    /// <summary>A transition that fires again and again. It is skipped each time that it is disabled.</summary>
    /// <param name="name">Its name in runs, rewards and errors.</param>
    /// <param name="period">The time from one firing to the next.</param>
    /// <param name="from">The time of the first firing: by default, one period.</param>
    public static Transition Every(string name, double period, double? from = null)
    {
        Require.Positive(period, $"The period of the transition '{name}'");
        var first = At(name, from ?? period);
        return first with { Timing = first.Timing! with { Period = period } };
    }

    /// <summary>The same transition under these actions only.</summary>
    public Transition Under(params IEnumerable<string> actions) => this with { Actions = [.. actions.Distinct()] };

    /// <summary>The same transition, only where this condition holds too.</summary>
    public Transition When(Expr guard) => this with { Guard = Guard & guard };

    /// <summary>Adds to the left side: it needs this many, and takes them away.</summary>
    public Transition Consuming(Variable variable, int count = 1) =>
        Checked(this with { Consumed = [.. Consumed, (variable, Require.InRange(count, 1, int.MaxValue))] });

    /// <summary>Adds to the right side: it makes this many.</summary>
    public Transition Producing(Variable variable, int count = 1) =>
        Checked(this with { Produced = [.. Produced, (variable, Require.InRange(count, 1, int.MaxValue))] });

    /// <summary>Adds an entry of the update vector.</summary>
    public Transition Changing(Variable variable, int by) =>
        by switch
        {
            0 => this,
            > 0 => Producing(variable, by),
            _ => Consuming(variable, -by),
        };

    /// <summary>
    /// Also sets a variable, from the state before the event. A value outside its range is an error. A truth value can
    /// be given a condition.
    /// </summary>
    public Transition Setting(Variable variable, Expr value) => Setting([(variable, value)]);

    /// <summary>The same transition taking no time, as in a Markov automaton. Its rate becomes a weight.</summary>
    public Transition Instant()
    {
        Require.That(
            Timing is null,
            $"The transition '{Name}' fires at fixed times, so it has no weight to race with."
        );
        return this with { IsInstant = true };
    }

    /// <summary>
    /// The same with each expression replaced by its <see cref="Computation"/>. An undefined guard gives the rate NaN.
    /// </summary>
    internal Transition Computed()
    {
        if (Written is not null)
        {
            return this;
        }

        var guard = Computation.Of(Guard);
        return this with
        {
            Written = this,
            Guard = Expr.Plain(Op.Or, guard.IsUndefined, guard.Value),
            Rate = Expr.Plain(Op.If, guard.IsUndefined, double.NaN, Computation.Of(Rate).Value),
            Assignments = [.. Assignments.Select(pair => (pair.Variable, Computation.Of(pair.Value).Whole))],
        };
    }

    internal Transition Setting(IEnumerable<(Variable Variable, Expr Value)> assignments) =>
        Checked(
            this with
            {
                Assignments =
                [
                    .. Assignments,
                    .. assignments.Select(pair => (pair.Variable, pair.Variable.Naming.Accept(pair.Value))),
                ],
            }
        );

    /// <summary>The transition as a line of a model file.</summary>
    public override string ToString()
    {
        var actions = Actions.Count == 0 ? "*" : string.Join(", ", Actions.Select(Names.Spell));
        var assignments = string.Concat(Assignments.Select(pair => Assignment(pair.Variable, pair.Value)));
        var effect = $"{Side(Consumed)} -> {Side(Produced)}{assignments}";
        var rate = ExprPrinter.PrintAs(Naming.Numbers, Rate);
        var pace = IsInstant ? $"no time, weight {rate}" : Timing?.ToString() ?? rate;
        var guard = Guard.Is(1) ? "" : $" when {Guard}";
        return $"[{actions}] {Names.Spell(Name)}: {effect} @ {pace}{guard}";
    }

    private static string Assignment(Variable variable, Expr value) =>
        $" ({variable}' = {ExprPrinter.PrintAs(variable.Naming, value)})";

    private static string Side(ValueList<(Variable Variable, int Count)> terms) =>
        terms.Count == 0 ? "0" : string.Join(" + ", terms.Select(term => Term(term.Variable, term.Count)));

    private static string Term(Variable variable, int count) =>
        count == 1 ? variable.ToString() : Invariant($"{count} {variable}");

    private static Transition Checked(Transition transition)
    {
        var changed = transition.Consumed.Concat(transition.Produced).Select(term => term.Variable).ToHashSet();
        foreach (var (variable, _) in transition.Assignments)
        {
            Require.That(changed.Add(variable), $"The transition '{transition.Name}' changes '{variable.Name}' twice.");
        }

        return transition;
    }
}
