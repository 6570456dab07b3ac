namespace Ctmdp.Exact;

/// <summary>
/// Column generation (Dantzig and Wolfe, 1960). The best mixture of the schedulers so far sets a price on each limit,
/// and the optimum at those prices is the next scheduler. That optimum also bounds what any scheduler within the limits
/// can get, since the prices can only be to its gain.
/// </summary>
internal sealed class PriceSearch
{
    private const int MostRounds = 300;
    private const double CoarsestPrecision = 1e-3;

    /// <summary>An optimum is found to this share of what the last one left in doubt.</summary>
    private const double ShareOfDoubt = 0.03;

    /// <summary>An aim near 0 is measured against this share of the largest that any candidate has.</summary>
    private const double ShareOfLargest = 1e-3;

    private readonly Problem problem;
    private readonly WeightedSum sum;
    private readonly Effort effort;
    private readonly List<Candidate> candidates = [];

    public PriceSearch(Problem original, WeightedSum sum, Effort effort)
    {
        var tracked = sum.Tracked;
        var constraints = original.Constraints.Select(each => each.For(tracked.Translated(each.Objective)));
        problem = new Problem(tracked.Model, tracked.Translated(original.Objective), original.Direction).SubjectTo(
            constraints
        );
        this.sum = sum;
        this.effort = effort with { Settings = effort.Settings with { WantsScheduler = true } };
    }

    /// <summary>The schedulers so far, which are those of the tracked model.</summary>
    public IReadOnlyList<Candidate> Candidates => candidates;

    /// <summary>
    /// No scheduler within the limits has a lower cost. It is infinite if there is no such scheduler.
    /// </summary>
    public double LeastCost { get; private set; } = double.NegativeInfinity;

    /// <summary>Why the least cost is only an estimate, or null.</summary>
    public string? Caveat { get; private set; }

    public int States { get; private set; }

    private double Precision => effort.Settings.Precision;

    /// <summary>How far apart the ends of an optimum with about this cost may be.</summary>
    public double AllowedGap(double cost) =>
        Precision * Math.Max(Math.Abs(cost), ShareOfLargest * candidates.Max(each => Math.Abs(each.Outcome.Cost)));

    /// <summary>The best mixture, or else one that comes close to the limits.</summary>
    public Outcome Run()
    {
        Respond(aimWeight: 1, new double[problem.Constraints.Count], tolerance: double.PositiveInfinity);
        Improve(ReachLimits);
        if (double.IsPositiveInfinity(LeastCost))
        {
            return Mixture(Simplex.Closest(Excesses()));
        }

        Improve(LowerCost);
        return Mixture(Cheapest());
    }

    /// <summary>Repeats a step, which takes the doubt that the last one left, until none is left.</summary>
    private static void Improve(Func<double, double> step)
    {
        var doubt = double.PositiveInfinity;
        for (var round = 0; round < MostRounds && doubt > 0; round++)
        {
            doubt = step(doubt);
        }
    }

    private double ReachLimits(double doubt)
    {
        var closest = Simplex.Closest(Excesses());
        if (closest.Excess == 0)
        {
            return 0;
        }

        var left = Step(aimWeight: 0, closest.Prices, doubt, enough: Precision / 4);
        return double.IsPositiveInfinity(LeastCost) ? 0 : left;
    }

    private double LowerCost(double doubt)
    {
        var cheapest = Cheapest();
        var cost = Mixture(cheapest).Cost;
        var allowed = AllowedGap(cost);
        return cost - LeastCost <= allowed / 2 ? 0 : Step(aimWeight: 1, cheapest.Prices, doubt, enough: allowed / 4);
    }

    /// <summary>
    /// Adds a candidate, and returns how much better yet another could be at these prices; 0 to stop.
    /// </summary>
    private double Step(double aimWeight, double[] prices, double doubt, double enough)
    {
        var known = candidates.Min(each => Priced(each.Outcome, aimWeight, prices));
        var least = Respond(aimWeight, prices, tolerance: Math.Max(enough / 2, ShareOfDoubt * doubt));
        var gain = known - Priced(candidates[^1].Outcome, aimWeight, prices);
        var left = known - least;
        var hasStalled = gain <= enough / 4 && left > doubt / 2;
        return left <= enough || hasStalled ? 0 : left;
    }

    /// <summary>Adds the optimum at some prices to the candidates, and returns a bound on its priced cost.</summary>
    private double Respond(double aimWeight, double[] prices, double tolerance)
    {
        var weights = Weights(aimWeight, prices);
        var (priced, constant) = sum.With(weights);
        var sizes = candidates.Select(each => Weighted(weights, each.Outcome.Values.Select(value => value.Value)));
        var size = Math.Abs(sizes.DefaultIfEmpty().Min() - constant);
        var coarsest = Math.Max(Precision, CoarsestPrecision);
        var found = effort.Optimum(priced, tolerance < coarsest * size ? tolerance / size : coarsest);
        var candidate = double.IsFinite(found.Value) ? Candidate.Of(problem, found.Scheduler!, effort) : null;
        if (candidate is not { Outcome.IsFinite: true })
        {
            throw SumRules.Refusal("a reward until a goal that may never come, which is infinite");
        }

        candidates.Add(candidate);
        States = Math.Max(States, found.States);
        var least = found.Lower + constant - Weighted(weights, [0, .. problem.Constraints.Select(each => each.Limit)]);
        var rounding =
            weights.Length * Track.UnitRoundoff * (Math.Abs(found.Lower) + Math.Abs(constant) + Math.Abs(least));
        Learn(aimWeight, least - rounding, found.Caveat);
        return least;
    }

    /// <summary>
    /// Without the aim, a priced cost that is sure to be positive shows that some limit is always passed.
    /// </summary>
    private void Learn(double aimWeight, double least, string? caveat)
    {
        var withoutAim = least > 0 ? double.PositiveInfinity : double.NegativeInfinity;
        var bound = aimWeight > 0 ? least : withoutAim;
        if (bound > LeastCost)
        {
            LeastCost = bound;
            Caveat = caveat;
        }
    }

    /// <summary>The weight of each objective's own value, from prices that are in the limits' scales.</summary>
    private double[] Weights(double aimWeight, double[] prices) =>
        [
            -problem.Sign * aimWeight,
            .. problem.Constraints.Zip(prices, (each, price) => -each.Sign * price / Outcome.Scale(each)),
        ];

    private double Priced(Outcome outcome, double aimWeight, double[] prices)
    {
        var overLimits = outcome.Checks.Select(check => check.Value.Value - check.Constraint.Limit);
        return Weighted(Weights(aimWeight, prices), [outcome.Aim.Value, .. overLimits]);
    }

    private static double Weighted(double[] weights, IEnumerable<double> values) =>
        weights.Zip(values, (weight, value) => weight * value).Sum();

    private List<double[]> Excesses() => candidates.ConvertAll(each => each.Outcome.Excesses(Precision));

    private Sharing Cheapest() => Simplex.Cheapest(candidates.ConvertAll(each => each.Outcome.Cost), Excesses());

    private Outcome Mixture(Sharing sharing) => Outcome.Mixed(candidates.Select(each => each.Outcome), sharing.Shares);
}
