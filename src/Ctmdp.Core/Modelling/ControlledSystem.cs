namespace Ctmdp;

/// <summary>What a scheduler controls: a <see cref="Model"/>, a <see cref="BlackBox"/>, or another program.</summary>
public abstract record ControlledSystem
{
    private readonly ValueList<Naming> namings;

    private protected ControlledSystem(
        IEnumerable<Variable> variables,
        IEnumerable<string> actions,
        IEnumerable<Control>? controls = null
    )
    {
        Variables = variables.ToValueList();
        Actions = actions.ToValueList();
        Controls = controls?.ToValueList() ?? [];
        VariableNames = [.. Variables.Select(variable => variable.Name)];
        Require.Distinct(VariableNames, "variable");
        Options = Choice.OptionsOf(Actions, Controls);
        Choices = Choice.ListOf(Actions, Controls);
        Observations = [.. Variables.Select(variable => new Observation(variable))];
        namings = [.. Variables.Select(variable => variable.Naming)];

        var shared = Controls.Select(control => control.Name).Intersect(VariableNames).FirstOrDefault();
        Require.That(shared is null, $"'{shared}' is the name of both a variable and a control.");
    }

    /// <summary>The state, which the objective can see.</summary>
    public ValueList<Variable> Variables { get; }

    /// <summary>What the controller picks one of. A Markov chain has none, nor has a model with controls.</summary>
    public ValueList<string> Actions { get; }

    /// <summary>
    /// What the controller sets, in the order in which a decision sets them. Empty where there are actions.
    /// </summary>
    public ValueList<Control> Controls { get; }

    /// <summary>What a scheduler sees besides the time: by default, each variable.</summary>
    public ValueList<Observation> Observations { get; private protected init; }

    /// <summary>Numbers that outputs of runs show after the variables. They read only those and the time.</summary>
    public ValueList<Observation> Shown { get; private protected init; } = [];

    /// <summary>Whether two runs can go on from one state without disturbing each other.</summary>
    internal virtual bool CanFork => true;

    internal ValueList<string> VariableNames { get; }

    internal ValueList<string> ObservationNames => [.. Observations.Select(observation => observation.Name)];

    /// <summary>The names of all that can be chosen: the actions, or each value of each control.</summary>
    internal ValueList<string> Options { get; }

    /// <summary>The parts of a decision, in order.</summary>
    internal ValueList<Choice> Choices { get; }

    /// <summary>Whether some variable is not among the observations.</summary>
    internal bool HidesState => Variables.Except(Observations.Select(observation => observation.Value)).Any();

    /// <summary>Whether the observations are just the variables, in their order and under their names.</summary>
    internal bool ObservesVariables =>
        Observations.Count == Variables.Count
        && Observations.Zip(VariableNames).All(pair => pair.First.IsPlain && pair.First.Name == pair.Second);

    /// <summary>The length of a full state: the variables, the controls, the time and the action.</summary>
    internal int StateLength => Variables.Count + Controls.Count + 2;

    /// <summary>
    /// The full state at the start, before the first decision. The number of actions stands for none.
    /// </summary>
    internal double[] NewState() =>
        [
            .. Variables.Select(variable => (double)variable.Initial),
            .. Controls.Select(control => control.Values[0]),
            0,
            Actions.Count,
        ];

    /// <summary>The variables of a state, with the names of their values.</summary>
    internal State Describe(ReadOnlySpan<double> state) => new(VariableNames, state, namings);

    /// <summary>
    /// A full state for an error: its variables, with the controls and the time if the culprits read them.
    /// </summary>
    internal string Place(double[] state, params Expr[] culprits)
    {
        var read = Expr.PostOrder(culprits).ToHashSet();
        var settings = Controls
            .Index()
            .Where(pair => read.Contains(pair.Item))
            .Select(pair => $"{pair.Item.Name}={pair.Item.Show(state[Variables.Count + pair.Index])}")
            .ToList();
        var under = settings.Count > 0 ? $" under {string.Join(", ", settings)}" : "";
        var when = read.Contains(Expr.Time) ? Invariant($" at time {state[^2]}") : "";
        return $"the state {Describe(state)}{under}{when}";
    }

    /// <summary>Refuses expressions that use a variable, a control or an action that is not this system's.</summary>
    internal void CheckNames(IEnumerable<(string Place, Expr Expr)> expressions, bool mayUseActions = false)
    {
        HashSet<Expr> declared = [.. Variables, .. Controls];
        foreach (var (place, expr) in expressions)
        {
            foreach (var node in Expr.PostOrder([expr]))
            {
                switch (node)
                {
                    case Variable variable when !declared.Contains(variable):
                        throw Undeclared(place, $"variable '{variable.Name}'", VariableNames);
                    case Control control when !declared.Contains(control):
                        throw Undeclared(place, $"control '{control.Name}'", [.. Controls.Select(own => own.Name)]);
                    case { Op: Op.Action, Tag: string action }:
                        Require.That(mayUseActions, $"{place} uses the action '{action}', which only a reward may do.");
                        Require.Known(action, Actions, "action");
                        break;
                }
            }
        }
    }

    /// <summary>The first control that an expression reads, among those from an index on.</summary>
    internal Control? FirstControlRead(Expr expr, int from)
    {
        if (!expr.ReadsControls)
        {
            return null;
        }

        var read = Expr.PostOrder([expr]).OfType<Control>().ToHashSet();
        return Controls.Skip(from).FirstOrDefault(read.Contains);
    }

    private static ArgumentException Undeclared(string place, string what, ValueList<string> declared) =>
        new($"{place} uses a {what} that is not among the declared ones, {declared}.");
}
