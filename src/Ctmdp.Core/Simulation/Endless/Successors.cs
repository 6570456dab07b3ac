namespace Ctmdp;

/// <summary>The states that can follow each state of a model, under one scheduler.</summary>
internal sealed class Successors
{
    private readonly Model model;
    private readonly ModelRules rules;
    private readonly Judge judge;
    private readonly Policy[] policies;

    private Successors(Model model, Objective objective, Scheduler scheduler)
    {
        this.model = model;
        rules = new ModelRules(model);
        judge = new Judge(model, objective);
        policies = scheduler.BindChoices(model);
        AreExact = model.Choices.All(choice => choice.Count < 2) || IgnoresTime(scheduler);
    }

    /// <summary>
    /// False if the scheduler may read the time. Every option then counts, so there may be too many successors.
    /// </summary>
    public bool AreExact { get; }

    /// <summary>Null for a black box, whose states are hidden.</summary>
    public static Successors? Of(ControlledSystem system, Objective objective, Scheduler scheduler) =>
        system is Model model ? new(model, objective, scheduler) : null;

    /// <summary>All that runs can reach before a verdict; null if that takes more than so many looks.</summary>
    public ReachGraph? FromStart(long mostLooks)
    {
        var graph = Explore(model.NewState(), mostLooks, stopsAtVerdict: false);
        return graph.IsComplete ? graph : null;
    }

    /// <summary>Follows all that can happen from a state, as far as so many looks at a decision allow.</summary>
    public ReachGraph Explore(ReadOnlySpan<double> start, long mostLooks, bool stopsAtVerdict)
    {
        var graph = new ReachGraph(model.Variables.Count);
        graph.States.Add(start);
        var search = new Search(this, graph, mostLooks);
        try
        {
            graph.IsComplete = search.Run(stopsAtVerdict);
        }
        catch (ModelException)
        {
            // A fault proves nothing. It is reported if a run meets it.
            graph.IsComplete = false;
        }

        return graph;
    }

    private static bool IgnoresTime(Scheduler scheduler) =>
        scheduler switch
        {
            ConstantScheduler => true,
            Rule rule => !rule.ReadsTime,
            TableScheduler table => table.LastSwitch == 0,
            KernelScheduler kernels => kernels.Basis.Grids.All(grid => grid.All(axis => axis.Variable is not null)),
            _ => false,
        };

    /// <summary>One search, breadth first.</summary>
    private sealed class Search(Successors source, ReachGraph graph, long mostLooks)
    {
        private readonly Model model = source.model;
        private readonly ModelRules rules = source.rules;
        private readonly double[] state = source.model.NewState();
        private readonly double[] next = source.model.NewState();
        private readonly double[] rates = new double[source.model.Transitions.Count];
        private readonly bool[] enabled = new bool[source.model.Options.Count];
        private readonly double[] weights = new double[source.model.Options.Count];
        private readonly HashSet<int> targets = [];

        private bool IsSpent => graph.Looks > mostLooks;

        /// <summary>Returns whether it came to an end with nothing left to explore.</summary>
        public bool Run(bool stopsAtVerdict)
        {
            for (var at = 0; at < graph.States.Count; at++)
            {
                graph.States.Read(at, state);
                targets.Clear();
                if (source.judge.Verdict(state, double.MaxValue) is not null)
                {
                    graph.Verdicts.Add(at);
                }
                else if (model.Controls.Count > 0)
                {
                    SetControls(0);
                }
                else
                {
                    TakeActions();
                }

                graph.Targets.Add([.. targets]);
                if (IsSpent || (stopsAtVerdict && graph.Verdicts.Count > 0))
                {
                    return false;
                }
            }

            return true;
        }

        private void TakeActions()
        {
            rules.Look(state, rates, enabled);
            if (!enabled.Contains(true))
            {
                Fire(model.Actions.Count);
                return;
            }

            Weigh(0);
            for (var action = 0; action < weights.Length; action++)
            {
                if (weights[action] > 0)
                {
                    Fire(action);
                }
            }
        }

        private void SetControls(int first)
        {
            if (first == model.Controls.Count)
            {
                rules.Look(state, rates, []);
                Fire(model.Actions.Count);
                return;
            }

            var choice = model.Choices[first];
            rules.FindAllowed(first, state, choice.PartOf(enabled));
            Weigh(first);
            for (var option = 0; option < choice.Count && !IsSpent; option++)
            {
                if (weights[choice.First + option] > 0)
                {
                    state[model.Variables.Count + first] = model.Controls[first].Values[option];
                    SetControls(first + 1);
                }
            }
        }

        private void Weigh(int index)
        {
            var open = model.Choices[index].PartOf(enabled);
            var own = model.Choices[index].PartOf(weights);
            if (source.AreExact && open.Count(true) > 1)
            {
                source.policies[index](state, 0, open, own);
            }
            else
            {
                Scheduler.Prefer(-1, open, own);
            }
        }

        private void Fire(int action)
        {
            graph.Looks++;
            state[^1] = action;
            for (var transition = 0; transition < rates.Length; transition++)
            {
                if (rates[transition] > 0 && rules.Allows(transition, action))
                {
                    state.CopyTo(next, 0);
                    rules.Fire(transition, next);
                    targets.Add(graph.States.Add(next));
                }
            }
        }
    }
}
