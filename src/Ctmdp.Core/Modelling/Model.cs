namespace Ctmdp;

/// <summary>A continuous-time Markov decision process over whole-number variables.</summary>
public sealed record Model : ControlledSystem
{
    /// <summary>A population model. Leave the actions empty for a Markov chain.</summary>
    public Model(IEnumerable<Variable> variables, IEnumerable<string> actions, IEnumerable<Transition> transitions)
        : this(variables, actions, [], transitions) { }

    private Model(
        IEnumerable<Variable> variables,
        IEnumerable<string> actions,
        ValueList<Setting> settings,
        IEnumerable<Transition> transitions
    )
        : base(variables, actions, settings.Select(setting => setting.Control))
    {
        Settings = settings;
        Transitions = transitions.ToValueList();
        foreach (var action in Transitions.SelectMany(transition => transition.Actions).Except(Actions))
        {
            Require.Known(action, Actions, "action");
        }

        CheckNames(
            Transitions.SelectMany(transition =>
                Parts(transition).Select(part => ($"The transition '{transition.Name}'", part))
            )
        );
        CheckSettings();
        CheckTime();
    }

    /// <summary>Each control, with the condition on its values.</summary>
    public ValueList<Setting> Settings { get; }

    /// <summary>The time from one decision to the next, or null if one is made on entering each state.</summary>
    public double? DecisionPeriod { get; private init; }

    /// <summary>The events: those that race in each state, and those that fire at fixed times.</summary>
    public ValueList<Transition> Transitions { get; private init; }

    /// <summary>
    /// Conditions that must hold in every state visited, each with the error for where it does not. They are computed
    /// as written.
    /// </summary>
    internal ValueList<(Expr Holds, string Fault)> Invariants { get; init; } = [];

    internal bool HasInstantTransitions => Transitions.Any(transition => transition.IsInstant);

    /// <summary>False for a Markov automaton, whose scheduler is asked only where no time passes.</summary>
    internal bool ChoosesInTimedStates =>
        !HasInstantTransitions || Transitions.Any(transition => !transition.IsInstant && transition.Actions.Count > 0);

    internal IEnumerable<Expr> Expressions =>
        Transitions
            .SelectMany(Parts)
            .Concat(Invariants.Select(invariant => invariant.Holds))
            .Concat(Settings.Select(setting => setting.Allowed))
            .Concat(Observations.Select(observation => observation.Value).Where(value => value is not Variable));

    /// <summary>A model in which each decision sets all of some controls, in this order.</summary>
    public static Model WithControls(
        IEnumerable<Variable> variables,
        IEnumerable<Setting> settings,
        IEnumerable<Transition> transitions
    ) => new(variables, [], settings.ToValueList(), transitions);

    /// <summary>
    /// The paper's plain CTMDP, from a table of rates. Rows for the same jump add up. The states are the values of
    /// the model's one variable, <c>state</c>.
    /// </summary>
    public static Model FromRates(int initial, IEnumerable<(int From, string Action, int To, double Rate)> rates)
    {
        var rows = rates.ToList();
        var states = rows.SelectMany(row => new[] { row.From, row.To }).Append(initial).ToList();
        var state = new Variable("state", initial, states.Min(), states.Max());
        return new(
            [state],
            rows.Select(row => row.Action).Distinct(),
            rows.Select(row =>
            {
                var name = Invariant($"{row.From} to {row.To} under {row.Action}");
                Require.InRange(row.Rate, 0, double.MaxValue, $"The rate from {name}");
                return new Transition(name, row.Rate)
                    .Under(row.Action)
                    .When(state.EqualTo(row.From))
                    .Setting(state, row.To);
            })
        );
    }

    /// <summary>The same model with decisions made at 0 and after each period, and kept in between.</summary>
    public Model DecidingEvery(double period) =>
        this with
        {
            DecisionPeriod = Require.Positive(period, "The time between decisions"),
        };

    /// <summary>The same model with a scheduler that sees these and the time, and nothing else.</summary>
    public Model Observing(params IEnumerable<Observation> observations)
    {
        var all = observations.ToValueList();
        Require.Distinct(all.Select(observation => observation.Name), "observation");
        CheckNames(all.Select(observation => ($"The observation '{observation.Name}'", observation.Value)));
        HashSet<string> taken = [.. VariableNames, .. Controls.Select(control => control.Name)];
        foreach (var observation in all)
        {
            Require.That(
                !observation.Value.ReadsTime && !observation.Value.ReadsControls,
                $"The observation '{observation.Name}' reads the time or a control, but it may read only variables."
            );
            Require.That(
                observation.IsPlain || !taken.Contains(observation.Name),
                $"The observation '{observation.Name}' has the name of a variable or a control that it is not."
            );
        }

        return this with
        {
            Observations = all,
        };
    }

    /// <summary>
    /// The same model with its transitions ready to compute, and those of the same actions together. Every simulator
    /// lines them up so, and so draws the same one. Timed transitions come last, and keep their order.
    /// </summary>
    internal Model InRaceOrder()
    {
        var racing = Transitions
            .Where(transition => transition.Timing is null)
            .GroupBy(transition => (transition.IsInstant, transition.Actions))
            .SelectMany(group => group);
        var timed = Transitions.Where(transition => transition.Timing is not null);
        return this with { Transitions = [.. racing.Concat(timed).Select(transition => transition.Computed())] };
    }

    /// <summary>The same model with these further columns in the outputs of its runs.</summary>
    public Model Showing(params IEnumerable<Observation> shown)
    {
        var all = shown.ToValueList();
        Require.Distinct(
            [.. VariableNames, .. Controls.Select(control => control.Name), .. all.Select(each => each.Name)],
            "column"
        );
        CheckNames(all.Select(each => ($"The column '{each.Name}'", each.Value)));
        var controlled = all.FirstOrDefault(each => each.Value.ReadsControls);
        Require.That(controlled is null, $"The column '{controlled?.Name}' may read only variables and the time.");
        return this with { Shown = all };
    }

    /// <summary>The model as the lines of a model file.</summary>
    public override string ToString()
    {
        var lines = Variables.Select(variable => variable.Declaration).ToList();
        if (Actions.Count > 0)
        {
            lines.Add("actions " + string.Join(", ", Actions.Select(Names.Spell)));
        }

        lines.AddRange(Settings.Select(setting => setting.ToString()));
        if (DecisionPeriod is { } period)
        {
            lines.Add(Invariant($"decide every {period}"));
        }

        if (!ObservesVariables)
        {
            lines.Add($"observe {string.Join(", ", Observations)}".TrimEnd());
        }

        lines.AddRange(Shown.Select(each => $"show {each}"));
        lines.AddRange(Transitions.Select(transition => transition.ToString()));
        return string.Join('\n', lines);
    }

    /// <summary>All that a transition reads or changes.</summary>
    internal static IEnumerable<Expr> Parts(Transition transition) =>
        [
            transition.Rate,
            transition.Guard,
            .. transition.Consumed.Concat(transition.Produced).Select(term => term.Variable),
            .. transition.Assignments.SelectMany(pair => new[] { pair.Variable, pair.Value }),
        ];

    private static string WhenOf(Setting setting) => $"The condition on the control '{setting.Control.Name}'";

    private void CheckSettings()
    {
        CheckNames(Settings.Select(setting => (WhenOf(setting), setting.Allowed.Expect(condition: true))));
        foreach (var (index, setting) in Settings.Index())
        {
            var later = FirstControlRead(setting.Allowed, from: index + 1);
            Require.That(
                later is null,
                $"{WhenOf(setting)} reads '{later?.Name}', which is set after it. It may read only earlier controls."
            );
        }
    }

    private void CheckTime()
    {
        var urgent = Transitions.FirstOrDefault(transition => transition.IsInstant && transition.ReadsTime);
        Require.That(
            urgent is null,
            $"The transition '{urgent?.Name}' takes no time, so its guard and its weight cannot read the time."
        );

        // Printed, the two could not be told apart.
        var isNameTaken = VariableNames.Contains("time") || Controls.Any(control => control.Name == "time");
        Require.That(
            !(isNameTaken && Expressions.Any(expr => expr.ReadsTime)),
            "The model reads the time, so no variable or control may be named 'time'."
        );
    }
}
