using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace Ctmdp.Exact;

/// <summary>Finds the rows of states by the model's rules. It only reads the space, and writes to a patch.</summary>
internal sealed class Expander
{
    /// <summary>Stands for the action of the row that all actions share.</summary>
    private const int AllActions = -1;

    private readonly StateSpace space;
    private readonly ModelRules rules;
    private readonly Judge judge;
    private readonly Decisions own;
    private readonly TimeTerms timeTerms;
    private readonly Formula? endReward;
    private readonly double[] state;
    private readonly double[] next;
    private readonly double[] rates;
    private readonly bool[] enabled;
    private readonly List<int> decisions = [];
    private readonly List<(int Transition, int Target)> fired = [];

    /// <summary>For each setting of the controls that this expander has met, its number in the space.</summary>
    private readonly List<int> sharedDecisions = [];

    public Expander(StateSpace space, ModelRules rules, Judge judge, Decisions own)
    {
        var model = rules.Model;
        var objective = space.Problem.Objective;
        this.space = space;
        this.rules = rules;
        this.judge = judge;
        this.own = own;
        Patch = new Patch(space);
        timeTerms = new TimeTerms(space, rules);
        endReward = objective.EndReward.Is(0) ? null : new Evaluator(model).Compile(objective.EndReward);
        UsesTime = model.Transitions.Any(transition => transition.ReadsTime || transition.Timing is not null);
        state = model.NewState();
        next = model.NewState();
        rates = new double[model.Transitions.Count];
        enabled = new bool[model.Actions.Count];

        // What is read at one time only is read at the horizon.
        state[^2] = space.Problem.Horizon;
    }

    public ModelRules Rules => rules;

    public Judge Judge => judge;

    public Patch Patch { get; }

    /// <summary>Whether a transition is timed or reads the time.</summary>
    public bool UsesTime { get; }

    /// <summary>
    /// Whether others can work beside it. Curves, and decisions that are part of a state, need one numbering.
    /// </summary>
    public bool CanBeHelped =>
        timeTerms.IsEmpty && !own.HasTimedConditions && !(space.KeepsDecisions && own.HasControls);

    /// <summary>What went wrong in the state after the patch's last, if anything.</summary>
    public ExceptionDispatchInfo? Fault { get; private set; }

    /// <summary>Makes a new patch of some states. It ends early at a fault, or once it has so many cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(IndexRange states, int mostCells)
    {
        Patch.Clear();
        Fault = null;
        try
        {
            for (var current = states.First; current < states.End && Patch.Cells < mostCells; current++)
            {
                space.Read(current, state);
                Patch.EndState(Expand(space.KeptIn(current)));
            }
        }
        catch (Exception error)
        {
            Fault = ExceptionDispatchInfo.Capture(error);
        }

        Patch.LookUp();
    }

    /// <summary>Gives the patch's settings of the controls the numbers that they have in the space.</summary>
    public void ShareDecisions()
    {
        if (own == space.Decisions || !own.HasControls)
        {
            return;
        }

        foreach (ref var decision in CollectionsMarshal.AsSpan(Patch.Actions))
        {
            while (sharedDecisions.Count <= decision)
            {
                sharedDecisions.Add(space.Decisions.Adopt(own, sharedDecisions.Count));
            }

            decision = sharedDecisions[decision];
        }
    }

    /// <summary>Adds the rows of the present state, and returns its traits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Traits Expand(int kept)
    {
        var traits = Judged();
        var startsInWindow = space.Problem.Objective.Window.Start == 0;
        if ((traits & StateSpace.Verdicts(startsInWindow)) != 0)
        {
            return traits;
        }

        if (space.Frontier.IsPassedBy(state))
        {
            return traits | Traits.CutOff;
        }

        if (kept != StateSpace.Undecided)
        {
            return traits | ExpandKept(kept);
        }

        return traits | (own.HasControls ? ExpandControls() : ExpandActions());
    }

    private Traits ExpandKept(int decision)
    {
        decisions.Clear();
        decisions.Add(decision);
        var isUrgent = Look();
        Fire(isUrgent, decision);

        // An action that is kept need not have any of the transitions that take no time.
        var traits = isUrgent && fired.Count > 0 ? Traits.Instant : Traits.None;
        AddRow(traits, decision);
        return traits;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Traits ExpandActions()
    {
        var isInstant = Look();
        var traits = isInstant ? Traits.Instant : Traits.None;
        if (UsesTime)
        {
            rules.FindEnabled(state, enabled);
        }

        own.ListActions(state, enabled, decisions);
        var sharedEdges = Fire(isInstant, StateSpace.Undecided);
        if (decisions.Count > 1 && sharedEdges > 1 && !isInstant)
        {
            traits |= Traits.Shares;
            AddRow(traits, AllActions);
        }

        foreach (var action in decisions)
        {
            AddRow(traits, action);
        }

        return traits;
    }

    private Traits ExpandControls()
    {
        own.List(state, decisions);
        if (own.HasTimedConditions)
        {
            DropWhatIsNeverAllowed();
        }

        var traits = space.KeepsDecisions && decisions.Exists(LookUnder) ? Traits.Instant : Traits.None;
        foreach (var decision in decisions)
        {
            var isUrgent = LookUnder(decision);
            if (timeTerms.ConditionIn(state) is { Function.IsConstant: false } condition)
            {
                Patch.Conditions.Add((Patch.Actions.Count, condition));
            }

            if (traits == Traits.Instant && !isUrgent)
            {
                AddCommitment(decision);
                continue;
            }

            Fire(isUrgent, decision);
            AddRow(traits, decision);
        }

        return traits;
    }

    private void DropWhatIsNeverAllowed()
    {
        decisions.RemoveAll(decision =>
        {
            own.Apply(decision, state);
            return timeTerms.ConditionIn(state)!.Function.Is(0);
        });
        if (decisions.Count == 0)
        {
            throw new ModelException($"No setting of the controls is allowed in the state {rules.Describe(state)}.");
        }
    }

    /// <summary>
    /// Where another decision takes no time, this one leads at once to the same state with it in force.
    /// </summary>
    private void AddCommitment(int decision)
    {
        Patch.Targets.Add(Patch.Add(state, decision));
        Patch.Rates.Add(1);
        EndRow(decision, 0);
    }

    private bool LookUnder(int decision)
    {
        own.Apply(decision, state);
        return Look();
    }

    /// <summary>Finds the rates that do not read the time, and returns whether no time passes.</summary>
    private bool Look()
    {
        var isUrgent = rules.Look(state, rates, enabled);
        timeTerms.RemoveFrom(rates);
        return isUrgent;
    }

    private Traits Judged()
    {
        var traits = judge.Wins(state) != 0 ? Traits.Wins : Traits.None;
        traits |= judge.Loses(state) != 0 ? Traits.Loses : Traits.None;
        traits |= judge.LosesEarly(state) != 0 ? Traits.LosesEarly : Traits.None;
        return traits;
    }

    /// <summary>Finds where each enabled transition leads, and counts those that belong to every action.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Fire(bool isInstant, int decision)
    {
        fired.Clear();
        if (!isInstant && space.Problem.Horizon == 0)
        {
            return 0;
        }

        var shared = 0;
        for (var transition = 0; transition < rates.Length; transition++)
        {
            if (rates[transition] > 0 && IsWanted(rules.ActionsOf[transition]))
            {
                state.CopyTo(next, 0);
                rules.Fire(transition, next);
                fired.Add((transition, Patch.After(next, decision)));
                shared += rules.ActionsOf[transition].Length == 0 ? 1 : 0;
            }
        }

        return shared;
    }

    private bool IsWanted(int[] actions)
    {
        var wanted = actions.Length == 0;
        foreach (var action in actions)
        {
            wanted |= decisions.Contains(action);
        }

        return wanted;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRow(Traits traits, int decision)
    {
        var action = own.HasControls ? enabled.Length : decision;
        var earns = action != AllActions && !space.Problem.Objective.IsProbability;
        var skipsShared = action != AllActions && (traits & Traits.Shares) != 0;
        var firstEdge = Patch.Targets.Count;
        var total = 0.0;
        var reward = 0.0;
        state[^1] = action;
        foreach (var (transition, target) in fired)
        {
            if (!rules.Allows(transition, action))
            {
                continue;
            }

            total += rates[transition];
            if (earns && !timeTerms.PaysByTime[transition])
            {
                reward += rates[transition] * judge.EventReward(rules.TransitionNames[transition], state);
            }

            if (!skipsShared || rules.ActionsOf[transition].Length > 0)
            {
                Patch.Targets.Add(target);
                Patch.Rates.Add(rates[transition]);
            }
        }

        rules.CheckTotal(total, state);
        if ((traits & Traits.Instant) != 0)
        {
            for (var edge = firstEdge; edge < Patch.Targets.Count; edge++)
            {
                Patch.Rates[edge] /= total;
            }

            EndRow(decision, earns ? reward / total : 0);
            return;
        }

        if (action != AllActions && !timeTerms.IsEmpty && space.Problem.Horizon > 0)
        {
            timeTerms.Add(state, decision, Patch);
        }

        EndRow(decision, earns ? reward + (timeTerms.SteadyReward?.Invoke(state) ?? judge.RewardRate(state)) : 0);
    }

    private void EndRow(int decision, double reward)
    {
        Patch.EndRow(decision, reward);
        if (endReward is not null)
        {
            Patch.EndRewards.Add(endReward(state));
        }
    }
}
