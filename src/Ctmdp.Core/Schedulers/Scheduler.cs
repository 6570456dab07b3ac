namespace Ctmdp;

/// <summary>
/// Gives each enabled option of one choice a weight in proportion to its probability, and each other option 0. The
/// state starts with the system's variables in their order, and then the controls, of which the earlier ones are set.
/// </summary>
internal delegate void Policy(double[] state, double time, ReadOnlySpan<bool> enabled, Span<double> weights);

/// <summary>
/// The controller. At each decision it draws one of the enabled actions, or an allowed value for each control in turn.
/// That is kept until the next decision.
/// </summary>
public abstract record Scheduler
{
    private protected Scheduler() { }

    /// <summary>Picks evenly among the enabled actions, or among the allowed values of each control.</summary>
    public static Scheduler Uniform { get; } = new ConstantScheduler(null);

    /// <summary>
    /// Takes this action where it is enabled, and is uniform elsewhere. For controls, use a <see cref="Rule"/>.
    /// </summary>
    public static Scheduler Constant(string action) => new ConstantScheduler(Require.Name(action, "action"));

    /// <summary>
    /// Your own pure function from the state and the time to an action. Where that is not enabled, it is uniform. If
    /// the model lists its observations, the state holds those that are whole numbers, in place of the variables.
    /// </summary>
    public static Scheduler FromRule(Func<State, double, string> choose)
    {
        ArgumentNullException.ThrowIfNull(choose);
        return new ActionFunction(choose);
    }

    /// <summary>
    /// Your own pure function from the state, the time and a control to its value. Where that is not allowed, it is
    /// uniform. The state is that of <see cref="FromRule"/>.
    /// </summary>
    public static Scheduler FromControls(Func<State, double, Control, double> set)
    {
        ArgumentNullException.ThrowIfNull(set);
        return new ControlFunction(set);
    }

    /// <summary>
    /// Your own pure function from the state, the time and an option to a weight. An option is an action, or a value of
    /// a control as in <c>closed=true</c>. Those that are enabled are drawn in proportion to their weights, or evenly
    /// where all are 0. The state is that of <see cref="FromRule"/>.
    /// </summary>
    public static Scheduler FromWeights(Func<State, double, string, double> weigh)
    {
        ArgumentNullException.ThrowIfNull(weigh);
        return new WeightScheduler(weigh);
    }

    /// <summary>
    /// The probability of each action in a state, with 0 for those that a model disables there. With controls it is
    /// that of each value, named as in <c>closed=true</c>, given that each earlier control has its likeliest value.
    /// </summary>
    public ValueList<(string Action, double Probability)> Decide(ControlledSystem system, State state, double time)
    {
        var values = system.NewState();
        values[^2] = Require.InRange(time, 0, double.MaxValue);
        foreach (var (slot, name) in system.VariableNames.Index())
        {
            values[slot] = state[name];
        }

        var rules = ModelRules.OfChoices(system);
        var enabled = system.Options.Select(_ => true).ToArray();
        if (system.Controls.Count == 0)
        {
            rules?.FindEnabled(values, enabled);
        }

        var policies = BindChoices(system);
        var odds = new double[enabled.Length];
        foreach (var (k, choice) in system.Choices.Index())
        {
            var control = system.Controls.ElementAtOrDefault(k);
            if (control is not null)
            {
                rules!.FindAllowed(k, values, choice.PartOf(enabled));
            }

            policies[k](values, time, choice.PartOf(enabled), choice.PartOf(odds));
            Normalise(choice.PartOf(odds));
            if (control is not null)
            {
                var likeliest = Enumerable.Range(0, choice.Count).MaxBy(option => odds[choice.First + option]);
                values[system.Variables.Count + k] = control.Values[likeliest];
            }
        }

        return [.. system.Options.Zip(odds)];
    }

    /// <summary>
    /// A policy for each of the system's choices. It refuses a system that the scheduler does not fit.
    /// </summary>
    internal abstract Policy[] BindChoices(ControlledSystem system);

    /// <summary>The policy for the actions. Where there are none, it does nothing.</summary>
    internal Policy Bind(ControlledSystem system)
    {
        var policies = BindChoices(system);
        return system.Actions.Count > 0 ? policies[0] : (_, _, _, _) => { };
    }

    /// <summary>Takes the option if it is enabled, and is uniform otherwise. A negative option is none.</summary>
    internal static void Prefer(int option, ReadOnlySpan<bool> enabled, Span<double> weights)
    {
        var possible = option >= 0 && enabled[option];
        for (var a = 0; a < weights.Length; a++)
        {
            var isCandidate = possible ? a == option : enabled[a];
            weights[a] = isCandidate ? 1 : 0;
        }
    }

    /// <summary>Turns weights into probabilities. If all are 0, they stay so.</summary>
    internal static void Normalise(Span<double> weights)
    {
        var total = weights.ToArray().Sum();
        foreach (ref var weight in weights)
        {
            weight = weight > 0 ? weight / total : 0;
        }
    }
}

/// <summary>Without an action, the uniform scheduler.</summary>
internal sealed record ConstantScheduler(string? Action) : Scheduler
{
    public override string ToString() => Action is null ? "uniform scheduler" : $"always {Action}";

    internal int IndexIn(ControlledSystem system)
    {
        if (Action is null)
        {
            return -1;
        }

        Require.That(
            system.Controls.Count == 0,
            $"The model has controls and no actions, so '{Action}' cannot be always taken. Use a rule that sets them."
        );
        return Require.Known(Action, system.Actions, "action");
    }

    internal override Policy[] BindChoices(ControlledSystem system)
    {
        var index = IndexIn(system);
        Policy policy = (_, _, enabled, weights) => Prefer(index, enabled, weights);
        return [.. system.Choices.Select(_ => policy)];
    }
}
