namespace Ctmdp.Exact;

/// <summary>
/// Numbers the decisions of a model: its actions, with their count for none, or the settings of all its controls in the
/// order in which they are met.
/// </summary>
internal sealed class Decisions
{
    /// <summary>The most settings of the controls that one state may allow.</summary>
    private const int MostInOneState = 65_536;

    private readonly Model model;
    private readonly ModelRules rules;
    private readonly StateIndex settings;
    private readonly double[] options;
    private readonly bool[][] allowed;

    /// <summary>
    /// A scheduler that never depends on the time, so that what it does not choose need not be explored.
    /// </summary>
    private readonly Policy[]? steady;

    public Decisions(ModelRules rules, Scheduler? scheduler)
    {
        this.rules = rules;
        model = rules.Model;
        settings = new StateIndex(model.Controls.Count);
        options = new double[model.Controls.Count];
        allowed = [.. model.Choices.Select(choice => new bool[choice.Count])];
        BeforeTheFirst = HasControls ? settings.Add(options) : model.Actions.Count;
        HasTimedConditions = model.DecisionPeriod is null && model.Settings.Any(setting => setting.Allowed.ReadsTime);

        var isSteadyRule =
            scheduler is Rule rule && rule.Wanted(model).All(wanted => wanted is not { ReadsTime: true });
        var isConstant = scheduler is ConstantScheduler { Action: not null };
        steady = (isSteadyRule || isConstant) && !HasTimedConditions ? scheduler!.BindChoices(model) : null;
    }

    public bool HasControls => model.Controls.Count > 0;

    /// <summary>
    /// Whether what a state allows can change while time passes, so that it lists all that it ever may.
    /// </summary>
    public bool HasTimedConditions { get; }

    /// <summary>Whether a scheduler has narrowed what is listed, and is uniform over the rest.</summary>
    public bool IsNarrowed => steady is not null;

    public int BeforeTheFirst { get; }

    /// <summary>Whether the decision is that no action could be chosen.</summary>
    public bool IsNone(int decision) => !HasControls && decision == model.Actions.Count;

    /// <summary>The option that a decision takes in one choice.</summary>
    public int Option(int decision, int choice) => HasControls ? settings.Read(decision, choice) : decision;

    /// <summary>The number here of a setting of the controls that has been met elsewhere.</summary>
    public int Adopt(Decisions other, int decision)
    {
        other.settings.Read(decision, options);
        return settings.Add(options);
    }

    /// <summary>Puts a decision in force in a state.</summary>
    public void Apply(int decision, double[] state)
    {
        state[^1] = HasControls ? model.Actions.Count : decision;
        for (var control = 0; control < model.Controls.Count; control++)
        {
            Set(control, Option(decision, control), state);
        }
    }

    /// <summary>
    /// Lists what can be decided in a state at its time, by the first control, then the second and so on.
    /// </summary>
    public void List(double[] state, List<int> decisions)
    {
        decisions.Clear();
        if (HasControls)
        {
            ListFrom(0, state, decisions);
            return;
        }

        var enabled = allowed.Length > 0 ? allowed[0] : [];
        rules.FindEnabled(state, enabled);
        ListActions(state, enabled, decisions);
    }

    /// <summary>The same for actions that are known to be the enabled ones.</summary>
    public void ListActions(double[] state, bool[] enabled, List<int> decisions)
    {
        decisions.Clear();
        Narrow(0, state, enabled);
        for (var action = 0; action < enabled.Length; action++)
        {
            if (enabled[action])
            {
                decisions.Add(action);
            }
        }

        if (decisions.Count == 0)
        {
            decisions.Add(enabled.Length);
        }
    }

    private void ListFrom(int control, double[] state, List<int> decisions)
    {
        if (control == options.Length)
        {
            decisions.Add(settings.Add(options));
            CheckCount(decisions.Count);
            return;
        }

        var own = allowed[control];
        if (HasTimedConditions && model.Settings[control].Allowed.ReadsTime)
        {
            Array.Fill(own, true);
        }
        else
        {
            rules.FindAllowed(control, state, own);
        }

        Narrow(control, state, own);
        for (var option = 0; option < own.Length; option++)
        {
            if (own[option])
            {
                options[control] = option;
                Set(control, option, state);
                ListFrom(control + 1, state, decisions);
            }
        }
    }

    private void Set(int control, int option, double[] state) =>
        state[model.Variables.Count + control] = model.Controls[control].Values[option];

    private void Narrow(int choice, double[] state, bool[] own)
    {
        if (steady is null || own.Count(true) < 2)
        {
            return;
        }

        var weights = new double[own.Length];
        steady[choice](state, state[^2], own, weights);
        for (var option = 0; option < own.Length; option++)
        {
            own[option] &= weights[option] > 0;
        }
    }

    private static void CheckCount(int count)
    {
        if (count > MostInOneState)
        {
            throw new TooLargeException(
                Invariant($"One state allows more than {MostInOneState:N0} settings of the controls.")
            );
        }
    }
}
