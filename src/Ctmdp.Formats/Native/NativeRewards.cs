namespace Ctmdp.Formats;

/// <summary>Adds up the reward lines of a <c>.ctmdp</c> file.</summary>
internal sealed class NativeRewards
{
    private readonly Expansion expansion;
    private readonly ILookup<string, Transition> transitions;
    private readonly Families families = new();
    private readonly OrderedDictionary<string, Parts> rewards = [];

    public NativeRewards(Expansion expansion, Model model, IEnumerable<TransitionLine> lines)
    {
        this.expansion = expansion;
        transitions = model.Transitions.ToLookup(transition => transition.Name);
        foreach (var named in transitions)
        {
            families.Add(named.Key);
        }

        // A family may be empty, and then earns nothing.
        foreach (var line in lines)
        {
            families.Declare(line.Name.Stem.Text);
        }
    }

    /// <summary>Whether another program makes the runs, so that the events are its to name.</summary>
    public bool TakesAnyEvent { get; init; }

    public IEnumerable<Reward> Read(IEnumerable<RewardLine> lines)
    {
        foreach (var line in lines)
        {
            if (line.Name.Indices.Count == 0)
            {
                // A reward whose ranges are all empty is 0.
                PartsOf(line.Name.Stem.Text, line);
            }

            expansion.Each(line, round => Add(line, round));
        }

        return rewards.Select(pair => pair.Value.At.Blame(() => pair.Value.Total(pair.Key)));
    }

    private Parts PartsOf(string name, RewardLine line)
    {
        rewards.TryAdd(name, new Parts(line.Name.Stem));
        return rewards[name];
    }

    private void Add(RewardLine line, Round round)
    {
        var parts = PartsOf(line.Name.In(round), line);
        if (line.Transition is not { } target)
        {
            var amounts = line.IsAtEnd ? parts.AtEnd : parts.PerTime;
            amounts.Add(line.Value.Needed(line.Value.Number(round)));
            return;
        }

        var names = TransitionsOf(target, round);
        var amount = line.Value.Number(round);
        var isUnguarded = names.SelectMany(name => transitions[name]).Any(transition => transition.Guard.Is(1));
        var earned = isUnguarded ? line.Value.Needed(amount) : amount;
        parts.PerEvent.AddRange(names.Select(name => (name, earned)));
    }

    private List<string> TransitionsOf(NameSyntax target, Round round)
    {
        var name = target.In(round);
        var members = families.Members(name, transitions.Contains).ToList();
        if (!TakesAnyEvent && !members.TrueForAll(transitions.Contains))
        {
            var known = transitions.Select(named => named.Key).Union(families.Names);
            var hint = transitions.Count == 0 ? " If another program makes the runs, give --simulator." : "";
            throw target.Stem.Error(Lookup.Unknown(name, "transition", known) + hint);
        }

        return members;
    }

    private sealed record Parts(Token At)
    {
        public List<Expr> PerTime { get; } = [];

        public List<Expr> AtEnd { get; } = [];

        public List<(string Transition, Expr Amount)> PerEvent { get; } = [];

        public Reward Total(string name)
        {
            var reward = new Reward(name, Expr.Sum(PerTime)) { PerEvent = [.. PerEvent] };
            return AtEnd.Count == 0 ? reward : reward.AtEnd(Expr.Sum(AtEnd));
        }
    }
}
