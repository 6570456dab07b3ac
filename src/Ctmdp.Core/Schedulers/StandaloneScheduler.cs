using System.Globalization;

namespace Ctmdp;

/// <summary>
/// A scheduler that knows what it reads and chooses by name, so it can be saved and used without the model.
/// </summary>
public abstract record StandaloneScheduler : Scheduler
{
    private protected StandaloneScheduler(Signature signature) => Signature = signature;

    /// <summary>The names of what it reads: variables, or a model's observations.</summary>
    public ValueList<string> Variables => Signature.Inputs;

    /// <summary>The names of the actions, or of each value of each control, as in <c>closed=true</c>.</summary>
    public ValueList<string> Actions => Signature.Options;

    /// <summary>What it sets. Empty if it chooses among actions.</summary>
    public ValueList<Control> Controls => Signature.Controls;

    internal Signature Signature { get; }

    /// <summary>What the values 0, 1, … of one of its variables are called. Empty for a plain number.</summary>
    public ValueList<string> ValueNames(string variable) => NamingOf(variable).Names;

    /// <summary>
    /// The number that a text stands for: the name of one of the variable's values, or else a number.
    /// </summary>
    public double ValueOf(string variable, string text)
    {
        var naming = NamingOf(variable);
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && !naming.Names.Contains(text) ? number : naming.IndexOf(variable, text);
    }

    /// <summary>
    /// The probability of each action in a state, among the enabled ones: by default, all. With controls, the
    /// probabilities of each control's values add up to 1, and a control with no value listed may take any.
    /// </summary>
    public ValueList<(string Action, double Probability)> Decide(
        State state,
        double time,
        IEnumerable<string>? enabled = null
    ) => DecideOn(state.Names.Zip(state.Values, (name, value) => (name, (double)value)), time, enabled);

    /// <summary>
    /// The same as <see cref="Decide(State, double, IEnumerable{string})"/>, for values that need not be whole.
    /// </summary>
    public ValueList<(string Action, double Probability)> DecideOn(
        IEnumerable<(string Name, double Value)> observed,
        double time,
        IEnumerable<string>? enabled = null
    )
    {
        var values = InOwnOrder([.. observed]);
        var allowed = Allowed(enabled ?? Actions);
        Require.InRange(time, 0, double.MaxValue);
        Formula[] inputs = [.. values.Select<double, Formula>(value => _ => value)];
        var odds = new double[Actions.Count];
        var bind = Reading(inputs);
        foreach (var choice in Signature.Choices)
        {
            var policy = bind([.. Enumerable.Range(choice.First, choice.Count)]);
            policy([], time, choice.PartOf(allowed), choice.PartOf(odds));
            Normalise(choice.PartOf(odds));
        }

        return [.. Actions.Zip(odds)];
    }

    /// <summary>
    /// How the names differ from a system's, or null if the scheduler fits. Their order does not matter.
    /// </summary>
    public string? Misfit(ControlledSystem system) => Signature.Misfit(Signature.Of(system, InputsIn(system)));

    internal void CheckFits(ControlledSystem system)
    {
        var misfit = Misfit(system);
        Require.That(misfit is null, $"The scheduler does not fit the model: {misfit}.");
    }

    internal sealed override Policy[] BindChoices(ControlledSystem system)
    {
        CheckFits(system);
        var evaluator = new Evaluator(system);
        var byName = InputsIn(system).ToDictionary(input => input.Name);
        Formula[] inputs = [.. Variables.Select(name => evaluator.Observe(byName[name]))];
        var places = Actions.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        int[] own = [.. system.Options.Select(option => places[option])];
        var bind = ReadingIn(system, inputs);
        return [.. system.Choices.Select(choice => bind(choice.PartOf(own).ToArray()))];
    }

    /// <summary>What a scheduler of this kind reads of a system.</summary>
    private protected abstract ValueList<Observation> InputsIn(ControlledSystem system);

    /// <summary>
    /// Gives the policy for any one choice, from its options in the caller's order, as indices into
    /// <see cref="Actions"/>.
    /// </summary>
    /// <param name="inputs">How to read each of <see cref="Variables"/> from a state.</param>
    private protected abstract Func<int[], Policy> Reading(Formula[] inputs);

    /// <summary>The same within a system, whose state holds the controls that have been set so far.</summary>
    private protected virtual Func<int[], Policy> ReadingIn(ControlledSystem system, Formula[] inputs) =>
        Reading(inputs);

    private Naming NamingOf(string variable) => Signature.Namings[Require.Known(variable, Variables, "variable")];

    private double[] InOwnOrder(List<(string Name, double Value)> observed)
    {
        var names = observed.Select(pair => pair.Name).ToValueList();
        Require.Distinct(names, "variable");
        var difference = Signature.Difference("variable", Variables, names, "state");
        Require.That(difference is null, $"The state does not fit the scheduler: {difference}.");

        var byName = observed.ToDictionary();
        foreach (var (name, naming) in Variables.Zip(Signature.Namings))
        {
            var value = byName[name];
            Require.That(double.IsFinite(value), Invariant($"'{name}' is {value}, but must be finite."));
            Require.That(
                !naming.IsNamed || naming.HasNameFor(value),
                Invariant($"'{name}' has no value {value}. Its values are {naming.Names}.")
            );
        }

        return [.. Variables.Select(name => byName[name])];
    }

    private bool[] Allowed(IEnumerable<string> enabled)
    {
        var allowed = new bool[Actions.Count];
        foreach (var option in enabled)
        {
            allowed[Require.Known(option, Actions, Controls.Count > 0 ? "setting" : "action")] = true;
        }

        foreach (var choice in Signature.Choices)
        {
            if (Controls.Count > 0 && !choice.PartOf(allowed).Contains(true))
            {
                choice.PartOf(allowed).Fill(true);
            }
        }

        return allowed;
    }
}
