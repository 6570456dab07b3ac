using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>
/// The definition of a model's behaviour in one state. The one-run simulator and the exact solver both read it.
/// </summary>
internal sealed class ModelRules
{
    private const int FewUpdates = 8;

    private readonly Compiled[] transitions;
    private readonly Evaluator evaluator;
    private readonly Formula[] invariants;
    private readonly int[] instant;
    private readonly Formula[] isAllowed;

    /// <summary>The transitions that race, and whose rate and guard do not read the time.</summary>
    private readonly int[] steady;

    /// <summary>The transitions that race at a rate that changes with time.</summary>
    private readonly int[] varying;

    /// <summary>The transitions that are timed or vary, each with where it enables its actions.</summary>
    private readonly (int Transition, Formula Fits)[] byFit;
    private readonly bool choosesInTimedStates;

    public ModelRules(Model model)
    {
        evaluator = new Evaluator(model);
        var actionIndex = model.Actions.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Model = model;
        TransitionNames = [.. model.Transitions.Select(transition => transition.Name)];
        transitions = [.. model.Transitions.Select(transition => Compile(transition.Computed()))];
        invariants = [.. model.Invariants.Select(invariant => evaluator.CompileAsWritten(invariant.Holds))];
        ActionsOf =
        [
            .. model.Transitions.Select(transition =>
                transition.Actions.Select(action => actionIndex[action]).ToArray()
            ),
        ];
        isAllowed =
        [
            .. model.Settings.Select(setting =>
                evaluator.Compile(setting.Allowed, $"The condition on the control '{setting.Control.Name}'")
            ),
        ];
        instant = Indices(transition => transition.IsInstant);
        steady = Indices(transition => transition is { IsInstant: false, Timing: null, ReadsTime: false });
        varying = Indices(transition => transition is { Timing: null, ReadsTime: true });
        byFit =
        [
            .. Indices(transition => transition.Timing is not null || transition.ReadsTime)
                .Select(index => (index, evaluator.CompileAsWritten(model.Transitions[index].Fits))),
        ];
        choosesInTimedStates = model.ChoosesInTimedStates;
    }

    public Model Model { get; }

    /// <summary>For each transition, the indices of its actions. Empty means all.</summary>
    public int[][] ActionsOf { get; }

    public string[] TransitionNames { get; }

    /// <summary>The rules that say what can be chosen in a state, or null if only a run can tell.</summary>
    public static ModelRules? OfChoices(ControlledSystem system) =>
        system switch
        {
            Model model => new(model),
            RemoteSystem { Controls.Count: > 0 } remote => new(remote.Declared),
            _ => null,
        };

    public bool Allows(int transition, int action) =>
        ActionsOf[transition].Length == 0 || Array.IndexOf(ActionsOf[transition], action) >= 0;

    /// <summary>
    /// Finds each transition's rate, under the controls and at the time in the state, and the enabled actions. A timed
    /// transition has the rate 0. Returns whether no time passes in this state.
    /// </summary>
    public bool Look(double[] state, Span<double> rates, Span<bool> enabled)
    {
        rates.Clear();
        if (LookAtSteady(state, rates, enabled))
        {
            return true;
        }

        foreach (var index in varying)
        {
            rates[index] = Rate(index, state);
        }

        return false;
    }

    /// <summary>
    /// Finds the enabled actions, without reading the time. Returns whether no time passes in this state.
    /// </summary>
    public bool FindEnabled(double[] state, Span<bool> enabled) => LookAtSteady(state, [], enabled);

    /// <summary>
    /// Finds the values that a control may be given, with the earlier controls as they are in the state.
    /// </summary>
    public void FindAllowed(int control, double[] state, Span<bool> allowed)
    {
        var values = Model.Controls[control].Values;
        var slot = Model.Variables.Count + control;
        var inForce = state[slot];
        var any = false;
        for (var i = 0; i < values.Count; i++)
        {
            state[slot] = values[i];
            allowed[i] = isAllowed[control](state) != 0;
            any |= allowed[i];
        }

        state[slot] = inForce;
        if (!any)
        {
            throw NothingAllowed(Model.Settings[control], state);
        }
    }

    /// <summary>
    /// Whether a timed transition fires if it is due, under the decision and at the time in the state.
    /// </summary>
    public bool CanFire(int transition, double[] state) =>
        Allows(transition, (int)state[^1]) && Rate(transition, state) > 0;

    /// <summary>A transition's rate where it is possible, and else 0, whatever the action.</summary>
    public double Rate(int transition, double[] state)
    {
        var rate = transitions[transition].Possible(state) != 0 ? transitions[transition].Rate(state) : 0;
        return rate >= 0 && double.IsFinite(rate) ? rate : throw BadRate(transition, rate, state);
    }

    /// <summary>Changes the state by a transition.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fire(int transition, double[] state)
    {
        var updates = transitions[transition].Updates;
        Span<double> values = updates.Length <= FewUpdates ? stackalloc double[FewUpdates] : new double[updates.Length];
        for (var i = 0; i < updates.Length; i++)
        {
            values[i] = updates[i].Value(state);
            var variable = Model.Variables[updates[i].Slot];
            if (!variable.Allows(values[i]))
            {
                throw OutOfRange(transition, variable, values[i], state);
            }
        }

        for (var i = 0; i < updates.Length; i++)
        {
            state[updates[i].Slot] = values[i];
        }
    }

    public double CheckTotal(double total, double[] state) =>
        double.IsFinite(total)
            ? total
            : throw new ModelException($"The rates add up to infinity in the state {Describe(state)}.");

    public State Describe(double[] state) => Model.Describe(state);

    private int[] Indices(Func<Transition, bool> holds) =>
        [.. Enumerable.Range(0, transitions.Length).Where(index => holds(Model.Transitions[index]))];

    private Compiled Compile(Transition computed)
    {
        var updates = computed.Updates.Select(update => new Update(
            evaluator.SlotOf(update.Variable),
            evaluator.CompileAsWritten(update.Value)
        ));
        return new(
            evaluator.CompileAsWritten(computed.Possible),
            evaluator.CompileAsWritten(computed.Rate),
            [.. updates]
        );
    }

    private Transition Written(int transition) =>
        Model.Transitions[transition].Written ?? Model.Transitions[transition];

    private ModelException OutOfRange(int transition, Variable variable, double value, double[] state)
    {
        var subject = $"The transition '{TransitionNames[transition]}'";
        Expr[] values = [.. Written(transition).Assignments.Select(assignment => assignment.Value)];
        var fault = Invariant($"sets '{variable.Name}' to {value} in {Model.Place(state, values)}");
        var demand = Invariant($"it must be a whole number from {variable.Least} to {variable.Greatest}");
        return evaluator.Undefined(subject, values, state) ?? new($"{subject} {fault}, but {demand}.");
    }

    private ModelException BadRate(int transition, double rate, double[] state)
    {
        var subject = $"The transition '{TransitionNames[transition]}'";
        var written = Written(transition);
        var fault = Invariant($"has the rate {rate} in {Model.Place(state, written.Guard, written.Rate)}");
        return evaluator.Undefined(subject, [written.Guard, written.Rate], state)
            ?? new($"{subject} {fault}, but a rate must be finite and not negative.");
    }

    private ModelException NothingAllowed(Setting setting, double[] state)
    {
        var others = Expr.PostOrder([setting.Allowed])
            .Where(node => node.Operands.Length == 0 && !node.Equals(setting.Control));
        var place = Model.Place(state, [.. others]);
        var condition = ExprPrinter.Brief(setting.Allowed);
        return new($"The control '{setting.Control.Name}' has no allowed value in {place}: none meets '{condition}'.");
    }

    /// <summary>
    /// All of a look but the rates that read the time. With no room for the rates, they are not kept.
    /// </summary>
    private bool LookAtSteady(double[] state, Span<double> rates, Span<bool> options)
    {
        for (var i = 0; i < invariants.Length; i++)
        {
            if (invariants[i](state) == 0)
            {
                throw new ModelException($"{Model.Invariants[i].Fault}, in the state {Describe(state)}.");
            }
        }

        var enabled = options[..Model.Actions.Count];
        enabled.Clear();
        if (FindRates(instant, state, rates, enabled))
        {
            return true;
        }

        FindRates(steady, state, rates, enabled);
        EnableByFit(state, enabled);
        if (!choosesInTimedStates)
        {
            enabled.Clear();
        }

        return false;
    }

    private bool FindRates(int[] among, double[] state, Span<double> rates, Span<bool> enabled)
    {
        var any = false;
        var anyShared = false;
        foreach (var index in among)
        {
            var rate = Rate(index, state);
            if (!rates.IsEmpty)
            {
                rates[index] = rate;
            }

            if (rate > 0)
            {
                any = true;
                anyShared |= ActionsOf[index].Length == 0;
                EnableOwn(index, enabled);
            }
        }

        if (anyShared)
        {
            enabled.Fill(true);
        }

        return any;
    }

    private void EnableByFit(double[] state, Span<bool> enabled)
    {
        foreach (var (transition, fits) in byFit)
        {
            if (fits(state) == 0)
            {
                continue;
            }

            if (ActionsOf[transition].Length == 0)
            {
                enabled.Fill(true);
                return;
            }

            EnableOwn(transition, enabled);
        }
    }

    private void EnableOwn(int transition, Span<bool> enabled)
    {
        foreach (var action in ActionsOf[transition])
        {
            enabled[action] = true;
        }
    }

    private readonly record struct Update(int Slot, Formula Value);

    private readonly record struct Compiled(Formula Possible, Formula Rate, Update[] Updates);
}
