namespace Ctmdp.Exact;

/// <summary>A problem whose value, plus a constant, is the least weighted sum of some objectives.</summary>
internal sealed record Lagrangian(Problem Problem, double Constant);

/// <summary>Writes a weighted sum of objectives as one reward on a model that keeps their verdicts.</summary>
internal sealed class WeightedSum
{
    /// <summary>A timed transition this close to a horizon is at it, as in the <see cref="Calendar"/>.</summary>
    private const double SameMoment = 1e-14;

    private readonly IReadOnlyList<Objective> parts;
    private readonly double horizon;
    private readonly ObjectiveKind kind;

    /// <exception cref="ModelException">The objectives have no sum that the solver can optimise.</exception>
    public WeightedSum(Model model, IReadOnlyList<Objective> parts)
    {
        this.parts = parts;
        kind = SumRules.KindOf(model, parts);
        horizon = parts.Max(part => part.Window.End);
        Tracked = new TrackedModel(model, parts);
    }

    public TrackedModel Tracked { get; }

    /// <summary>Where the goal of every reward until a goal has held. A sum of that kind ends there.</summary>
    public Expr AllGoalsReached =>
        Expr.Join(Op.And, parts.Where(part => part.Kind == ObjectiveKind.Total).Select(part => !Tracked.IsOpen(part)));

    public Lagrangian With(IReadOnlyList<double> weights)
    {
        var terms = parts.Zip(weights).Where(pair => pair.Second != 0).Select(pair => TermOf(pair.First, pair.Second));
        var sum = terms.Aggregate(new Term(), (total, term) => total + term);
        var reward = new Reward("weighted sum", sum.PerTime) { PerEvent = sum.PerEvent };
        var objective = kind switch
        {
            ObjectiveKind.Cumulative => Objective.Cumulative(reward.AtEnd(sum.AtEnd), horizon),
            ObjectiveKind.Total => Objective.RewardUntil(reward, AllGoalsReached),
            ObjectiveKind.Discounted => Objective.Discounted(reward, parts[0].Discount),
            _ => Objective.Average(reward),
        };
        return new(Problem.Minimise(Tracked.Model, objective), sum.Constant);
    }

    private Term TermOf(Objective part, double weight)
    {
        if (part.IsProbability)
        {
            // A gain for success is a cost for failure, which keeps its digits where success is all but sure.
            var worth = Tracked.Worth(part);
            var cost = Final(part, Math.Abs(weight) * (weight > 0 ? worth : 1 - worth));
            return cost + new Term { Constant = Math.Min(0, weight) };
        }

        if (part.Kind == ObjectiveKind.Instant)
        {
            return Final(part, weight * part.RewardRate);
        }

        var counts = Counts(part);
        var amounts = Tracked.Translated(part).EventRewards();
        var accrued = new Term
        {
            PerTime = Only(counts, weight * part.RewardRate),
            PerEvent = [.. amounts.Select(pair => (pair.Key, Only(counts, weight * pair.Value)))],
        };
        return part.EndReward.Is(0) ? accrued : accrued + Final(part, weight * part.EndReward);
    }

    /// <summary>An amount that is read from the state when an objective's window closes.</summary>
    private Term Final(Objective part, Expr amount)
    {
        if (kind == ObjectiveKind.Average)
        {
            return new() { PerTime = amount };
        }

        if (kind == ObjectiveKind.Cumulative && part.Window.End == horizon)
        {
            return new() { AtEnd = amount };
        }

        // It is the amount at the start, plus what each transition until then adds to it.
        var ofState = amount.ReplaceLeaves(leaf => leaf.Equals(Expr.Time) ? part.Window.End : leaf);
        var changes = Tracked
            .Model.Transitions.Select(transition => (transition.Name, Next: TrackedModel.After(transition, ofState)))
            .Where(change => !change.Next.Equals(ofState))
            .Select(change => (change.Name, Only(Counts(part), change.Next - ofState)));
        return new() { PerEvent = [.. changes], Constant = TrackedModel.AtStart(ofState) };
    }

    /// <summary>While what is earned counts for an objective.</summary>
    private Expr Counts(Objective part)
    {
        if (part.Kind == ObjectiveKind.Total)
        {
            return Tracked.IsOpen(part);
        }

        return part.Window.End < horizon ? Expr.Time <= part.Window.End * (1 + SameMoment) : Expr.True;
    }

    private static Expr Only(Expr condition, Expr amount) => amount.Is(0) ? 0 : Expr.If(condition, amount, 0);

    /// <summary>What one objective adds to the sum.</summary>
    private sealed record Term
    {
        public Expr PerTime { get; init; } = 0;

        public ValueList<(string Transition, Expr Amount)> PerEvent { get; init; } = [];

        public Expr AtEnd { get; init; } = 0;

        public double Constant { get; init; }

        public static Term operator +(Term first, Term second) =>
            new()
            {
                PerTime = first.PerTime + second.PerTime,
                PerEvent = [.. first.PerEvent, .. second.PerEvent],
                AtEnd = first.AtEnd + second.AtEnd,
                Constant = first.Constant + second.Constant,
            };
    }
}
