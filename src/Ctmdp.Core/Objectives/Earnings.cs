namespace Ctmdp;

/// <summary>
/// What a stay earns, with each of a model's transitions paying its amount in proportion to its rate, whether or not it
/// fires. That has the same mean as counting firings, and it feels a rare transition in every run that could take it.
/// </summary>
/// <remarks>
/// A black box has no rates to read, so its events are counted as they come. The learner counts likely transitions too.
/// A timed transition has no rate either, and always pays as it fires.
/// </remarks>
internal sealed class Earnings
{
    /// <summary>A branch in zero time is likely if it has this share of the weight.</summary>
    private const double LikelyShare = 0.01;

    private readonly Expr stateRate;
    private readonly List<Payment> racing = [];
    private readonly List<Payment> instant = [];
    private readonly List<(Payment Payment, Timing Timing)> timed = [];
    private readonly Dictionary<string, Expr> counted = [];
    private readonly Expr endAmount;

    /// <summary>The times at which anything is earned.</summary>
    private readonly Bounds times;

    public Earnings(ControlledSystem system, Objective objective)
    {
        var amounts = objective.EventRewards();
        stateRate = objective.RewardRate;
        endAmount = objective.EndReward;
        times = new(objective.Window.Start, objective.Window.End, IsWhole: false);
        PerTime = stateRate;
        AtOnce = 0;
        if (system is not Model model || amounts.Count == 0)
        {
            counted = amounts;
            instant.AddRange(amounts.Values.Select(amount => new Payment(Expr.True, 1, amount)));
            return;
        }

        var weight = TotalRate(model.Transitions.Where(transition => transition.IsInstant));
        var isUrgent = Expr.Build(Op.Less, 0, weight);
        var byName = model.Transitions.ToLookup(transition => transition.Name);
        foreach (var (name, amount) in amounts)
        {
            var byKind = byName[name].ToLookup(transition => transition.Timing is null);
            timed.AddRange(byKind[false].Select(own => (new Payment(Races(own), own.Rate, amount), own.Timing!)));
            var isCounted = objective.Reward!.CountsLikelyFirings
                ? IsLikely(byKind[true], weight, objective.Window.End)
                : Expr.False;
            counted[name] = If(isCounted, amount, 0);
            AddPayments(byKind[true], If(isCounted, 0, amount));
        }

        // Where no time passes the flow counts for nothing, so it must be hidden only if it might not be finite.
        var flow = Sum(racing.Select(payment => payment.Flow));
        if (model.DecisionPeriod is not null)
        {
            // An action that is kept can let time pass where only another action's transitions would take none.
            var weights = model.Transitions.Where(transition => transition.IsInstant);
            flow = If(Expr.Build(Op.Less, 0, Sum(weights.Select(own => If(own.Possible, own.Rate, 0)))), 0, flow);
        }

        PerTime = Expr.Build(Op.Add, stateRate, Bounds.Of(flow).IsFinite ? flow : If(isUrgent, 0, flow));
        if (instant.Count > 0)
        {
            AtOnce = If(isUrgent, Expr.Build(Op.Divide, Sum(instant.Select(payment => payment.Flow)), weight), 0);
        }
    }

    /// <summary>What is paid only when a transition wins a race, by its name.</summary>
    public IReadOnlyDictionary<string, Expr> Counted => counted;

    /// <summary>What the state and its racing transitions earn per unit of time.</summary>
    public Expr PerTime { get; }

    /// <summary>In a model's state where no time passes, the mean amount of its transitions; elsewhere 0.</summary>
    public Expr AtOnce { get; }

    /// <summary>The amount of each transition that pays at once, or 0 where it cannot fire.</summary>
    public IEnumerable<Expr> Amounts => instant.Select(payment => If(payment.CanFire, payment.Amount, 0));

    /// <summary>
    /// Limits on each of the terms that add up to <see cref="PerTime"/>, once their variables are replaced.
    /// </summary>
    public IEnumerable<Bounds> RateTerms(Func<Expr, Expr> replace) =>
        stateRate
            .Terms(Op.Add)
            .Select(term => Bounds.Of(ForLimits(term, replace), time: times))
            .Concat(racing.Select(payment => payment.Limits(payment.Product, replace, times)));

    /// <summary>Limits on each of the <see cref="Amounts"/>, once their variables are replaced.</summary>
    public IEnumerable<Bounds> AmountLimits(Func<Expr, Expr> replace) =>
        instant.Select(payment => payment.Limits(payment.Amount, replace, times));

    /// <summary>
    /// Limits on what each timed transition and the end pay, and how often that can be, once the variables are
    /// replaced.
    /// </summary>
    public IEnumerable<(Bounds Amount, double Count)> FixedPayments(Func<Expr, Expr> replace)
    {
        var atEnd = Bounds.Of(ForLimits(endAmount, replace), time: times with { Low = times.High });
        return timed
            .Select(own =>
                (Amount: own.Payment.Limits(own.Payment.Amount, replace, times), Count: MostFirings(own.Timing))
            )
            .Where(payment => payment.Count > 0)
            .Append((atEnd, 1));
    }

    /// <summary>
    /// The same problem with likely transitions counted as they fire. A prize that each run collects once then adds no
    /// noise, where the wait for it would drown the differences between actions.
    /// </summary>
    public static Problem ForLearning(Problem problem)
    {
        if (problem.Objective.Window.IsEndless || problem.Objective.EventRewards().Count == 0)
        {
            return problem;
        }

        var reward = problem.Objective.Reward! with { CountsLikelyFirings = true };
        return new Problem(problem.System, problem.Objective.For(reward), problem.Direction).SubjectTo(
            problem.Constraints
        );
    }

    /// <summary>
    /// Where these transitions are fast enough to fire once within the horizon, or are a likely branch.
    /// </summary>
    private static Expr IsLikely(IEnumerable<Transition> namesakes, Expr weight, double horizon)
    {
        var byKind = namesakes.ToLookup(transition => transition.IsInstant);
        var share = Expr.Build(Op.Divide, TotalRate(byKind[true]), weight);
        var firings = Expr.Build(Op.Multiply, TotalRate(byKind[false]), horizon);
        return If(
            Expr.Build(Op.Less, 0, weight),
            Expr.Build(Op.LessOrEqual, LikelyShare, share),
            Expr.Build(Op.LessOrEqual, 1, firings)
        );
    }

    private static Expr TotalRate(IEnumerable<Transition> transitions) =>
        Sum(transitions.Select(transition => If(Races(transition), transition.Rate, 0)));

    private static Expr Races(Transition transition) =>
        transition.Actions.Count == 0
            ? transition.Possible
            : Expr.Build(Op.And, transition.Possible, Expr.Join(Op.Or, transition.Actions.Select(Expr.Chosen)));

    /// <summary>
    /// Replaces the variables, and takes the size of a base in time that has an even exponent. Interval arithmetic can
    /// then see the height of a bell-shaped pulse.
    /// </summary>
    private static Expr ForLimits(Expr expr, Func<Expr, Expr> replace) =>
        expr.Fold<Expr>(
            (node, operands) =>
                operands switch
                {
                    [] => replace(node),
                    [{ ReadsTime: true } varying, { IsConstant: true } exponent]
                        when node.Op == Op.Pow && double.IsEvenInteger(exponent.Number) => Expr.Build(
                        Op.Pow,
                        Expr.Build(Op.Abs, varying),
                        exponent
                    ),
                    _ => Expr.Build(node.Op, operands),
                }
        );

    // These can be larger than the limit on users' expressions, so they skip the check.
    private static Expr Sum(IEnumerable<Expr> terms) => Expr.Join(Op.Add, terms);

    private static Expr If(Expr condition, Expr then, Expr otherwise) => Expr.Build(Op.If, condition, then, otherwise);

    /// <summary>No fewer than the moments in the calendar, which forgives rounding at the horizon.</summary>
    private double MostFirings(Timing timing)
    {
        const double Leeway = 1e-12;
        var span = (times.High * (1 + Leeway)) - timing.First;
        return span < 0 ? 0 : Math.Floor(span / (timing.Period ?? double.PositiveInfinity)) + 1;
    }

    private void AddPayments(IEnumerable<Transition> transitions, Expr amount)
    {
        if (amount.Is(0))
        {
            return;
        }

        foreach (var transition in transitions)
        {
            var payments = transition.IsInstant ? instant : racing;
            payments.Add(new(Races(transition), transition.Rate, amount));
        }
    }

    /// <summary>A transition with a reward: where it races, its rate or weight, and what it pays.</summary>
    private sealed record Payment(Expr Races, Expr Rate, Expr Amount)
    {
        public Expr CanFire => Expr.Build(Op.And, Races, Expr.Build(Op.Less, 0, Rate));

        public Expr Product => Expr.Build(Op.Multiply, Rate, Amount);

        public Expr Flow => If(CanFire, Product, 0);

        /// <summary>Limits on a value that counts where the transition can fire, and is 0 elsewhere.</summary>
        public Bounds Limits(Expr value, Func<Expr, Expr> replace, Bounds times)
        {
            var bounds = Bounds.Of(ForLimits(value, replace), Races.ReplaceLeaves(replace), times);
            var amount = Bounds.Of(ForLimits(Amount, replace), Races.ReplaceLeaves(replace), times);

            // A rate is never negative, whatever interval arithmetic makes of it.
            var low = amount.Low >= 0 ? 0 : Math.Min(0, bounds.Low);
            var high = amount.High <= 0 ? 0 : Math.Max(0, bounds.High);
            return new(low, high, IsWhole: false);
        }
    }
}
