namespace Ctmdp;

/// <summary>The states that can follow each state of a model, under one scheduler.</summary>
internal sealed class Successors
{
    /// <summary>About what it costs to find out whether a transition is frozen.</summary>
    private const int LooksPerTransition = 16;

    /// <summary>A bound on the memory: the values in all states of a search.</summary>
    private const int MostValues = 4_000_000;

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

    /// <summary>
    /// A freeze that keeps a state from any verdict. It is not looked for if that would cost more than so many looks.
    /// </summary>
    public Freeze? FreezeOf(ReadOnlySpan<double> state, long mostLooks) =>
        mostLooks >= LooksPerTransition * model.Transitions.Count
            ? Freeze.WithoutVerdict(model, judge.Objective, state)
            : null;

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

        /// <summary>The greatest mean stay that a decision allows in this state, of those that end.</summary>
        private double longestStay;

        private bool IsSpent => graph.Looks > mostLooks || (long)graph.States.Count * state.Length > MostValues;

        /// <summary>Returns whether it came to an end with nothing left to explore.</summary>
        public bool Run(bool stopsAtVerdict)
        {
            for (var at = 0; at < graph.States.Count; at++)
            {
                graph.States.Read(at, state);
                targets.Clear();
                longestStay = 0;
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
                graph.Stays.Add(longestStay);
                if (IsSpent || (stopsAtVerdict && graph.Verdicts.Count > 0))
                {
                    return false;
                }
            }

            return true;
        }

        private void TakeActions()
        {
            var isInstant = rules.Look(state, rates, enabled);
            if (!enabled.Contains(true))
            {
                Fire(model.Actions.Count, isInstant);
                return;
            }

            Weigh(0);
            for (var action = 0; action < weights.Length; action++)
            {
                if (weights[action] > 0)
                {
                    Fire(action, isInstant);
                }
            }
        }

        private void SetControls(int first)
        {
            if (first == model.Controls.Count)
            {
                Fire(model.Actions.Count, isInstant: rules.Look(state, rates, []));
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

        private void Fire(int action, bool isInstant)
        {
            graph.Looks++;
            state[^1] = action;
            var total = 0.0;
            for (var transition = 0; transition < rates.Length; transition++)
            {
                if (rates[transition] > 0 && rules.Allows(transition, action))
                {
                    state.CopyTo(next, 0);
                    rules.Fire(transition, next);
                    targets.Add(graph.States.Add(next));
                    total += rates[transition];
                }
            }

            if (total > 0 && !isInstant)
            {
                longestStay = Math.Max(longestStay, 1 / total);
            }
        }
    }
}
