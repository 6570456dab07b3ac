namespace Ctmdp.Scouting;

/// <summary>Weighs each transition by its rate, so that an outlook has no noise (Dai and Gluzman, 2022).</summary>
internal sealed class ModelScout(Walker walker, Judge judge, ModelScout.Kit kit) : Scout(walker, judge)
{
    private readonly ModelRules rules = kit.Rules;
    private readonly double[] rates = new double[kit.Rules.TransitionNames.Length];
    private readonly bool[] enabled = new bool[walker.NoAction];
    private readonly double[] next = new double[walker.State.Length];

    protected override void LookAhead(double fadeRate, ref RandomStream stream)
    {
        var state = Walker.State;
        var isInstant = rules.Look(state, rates, enabled);
        var racing = TotalAllowed();
        var total = isInstant ? racing : racing + fadeRate;
        var time = isInstant ? 0 : 1 / total;
        Outlook.Begin(time, fading: fadeRate * time, isStuck: racing == 0);
        if (kit.Accrues && !isInstant)
        {
            Outlook.Earn(time * Judge.RewardRate(state));
        }

        state.CopyTo(next, 0);
        for (var transition = 0; transition < rates.Length; transition++)
        {
            if (rates[transition] > 0)
            {
                Follow(transition, rates[transition] / total);
            }
        }
    }

    private double TotalAllowed()
    {
        var action = Walker.Action;
        for (var transition = 0; transition < rates.Length; transition++)
        {
            rates[transition] = rules.Allows(transition, action) ? rates[transition] : 0;
        }

        return rules.CheckTotal(WeightedChoice.Total(rates), Walker.State);
    }

    private void Follow(int transition, double chance)
    {
        var state = Walker.State;
        if (kit.Earns[transition])
        {
            Outlook.Earn(chance * Judge.EventReward(rules.TransitionNames[transition], state));
        }

        rules.Fire(transition, next);
        AddStep(chance, kit.Slots[transition], next);
        foreach (var slot in kit.Slots[transition])
        {
            next[slot] = state[slot];
        }
    }

    /// <summary>What all scouts of a model share.</summary>
    internal sealed class Kit
    {
        public Kit(Model model, Objective objective)
        {
            var evaluator = new Evaluator(model);
            var earners = objective.EventRewards();
            Rules = new ModelRules(model);
            Accrues = objective.Accrues;
            Earns = [.. model.Transitions.Select(transition => earners.ContainsKey(transition.Name))];
            Slots = [.. model.Transitions.Select(SlotsOf)];

            int[] SlotsOf(Transition transition) =>
                [.. transition.Updates.Select(update => evaluator.SlotOf(update.Variable)).Distinct()];
        }

        public ModelRules Rules { get; }

        public bool Accrues { get; }

        /// <summary>For each transition, whether it has a reward.</summary>
        public bool[] Earns { get; }

        /// <summary>For each transition, the variables that it may change.</summary>
        public int[][] Slots { get; }
    }
}
