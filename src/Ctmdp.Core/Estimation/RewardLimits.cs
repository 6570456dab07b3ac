namespace Ctmdp;

/// <summary>
/// What a system's expressions allow a run to be worth: in any state, and in the states near those seen.
/// </summary>
internal sealed class RewardLimits
{
    /// <summary>States count as near up to this many events beyond those seen, plus the span of those seen.</summary>
    private const int NearEvents = 10;

    /// <summary>A stand-in for a missing bound. A range that changes with it depends on the missing bound.</summary>
    private const int TrialBound = 1_000_000;

    private readonly Problem problem;
    private readonly Earnings earnings;

    private RewardLimits(RewardLimits source, Interval range)
    {
        problem = source.problem;
        earnings = source.earnings;
        Range = range;
        IsBounded = source.IsBounded && range.IsFinite;
    }

    public RewardLimits(Problem problem)
    {
        this.problem = problem;
        earnings = new Earnings(problem.System, problem.Objective);
        Range = RangeWith(leaf => leaf);

        // A variable without a bound has one for the machine's sake, which is far too loose to build an interval on.
        IsBounded = Range.IsFinite && Range == RangeWith(WithTrialBounds);
    }

    /// <summary>
    /// The least and the most that any run can be worth. An end is infinite where nothing can be proved.
    /// </summary>
    public Interval Range { get; }

    /// <summary>Whether the range is finite, and follows from bounds that were declared.</summary>
    public bool IsBounded { get; }

    private bool IsCumulative => problem.Objective.Accrues && problem.Objective.Kind != ObjectiveKind.Average;

    /// <summary>What a reward per unit of time is multiplied by, at most.</summary>
    private double Duration =>
        problem.Objective.Kind switch
        {
            ObjectiveKind.Discounted => 1 / problem.Objective.Discount,
            _ => IsCumulative ? problem.Horizon : 1,
        };

    /// <summary>What it is multiplied by at least, in a run as it is simulated.</summary>
    private double LeastDuration =>
        problem.Objective.Kind switch
        {
            ObjectiveKind.Total => 0,
            ObjectiveKind.Discounted => Duration * (1 - EndlessRun.LastWeight),
            _ => Duration,
        };

    /// <summary>
    /// What outcomes too rare to be seen are taken to be worth: as much as those seen, plus one more payment, plus
    /// whatever rates and amounts the states nearby allow beyond those that the extreme runs met.
    /// </summary>
    public Interval Reach(Moments sample, Sighting seen)
    {
        var near = Restricted(Nearby(seen));
        var rates = Total(earnings.RateTerms(near).Where(term => term.IsFinite));
        var atFixedTimes = earnings.FixedPayments(near).Select(payment => payment.Amount);
        var amounts = Hull(earnings.AmountLimits(near).Concat(atFixedTimes).Where(amount => amount.IsFinite));
        var worths = new Interval(sample.Least.Value, sample.Greatest.Value);
        var stay = LikelyStay(worths, seen.Rates);
        var below = Over(stay, Excess(seen.Rates.Lower, rates.Lower)) + Excess(seen.Amounts.Lower, amounts.Lower);
        var above = Over(stay, Excess(rates.Upper, seen.Rates.Upper)) + Excess(amounts.Upper, seen.Amounts.Upper);

        // Runs that are all alike show no scale but their own size.
        var slack = Math.Max(seen.Payments.Magnitude, sample.Span > sample.Rounding ? 0 : worths.Magnitude);
        var reach = new Interval(worths.Lower - below - slack, worths.Upper + above + slack).Within(Range);
        return reach.Width > 0 ? reach : Range;
    }

    /// <summary>The limits of one run's worth less another's.</summary>
    public RewardLimits OfDifference() => new(this, Range.Less(Range));

    private static double Excess(double a, double b) => Math.Max(0, a - b);

    /// <summary>What a rate earns in a time, which may be infinite.</summary>
    private static double Over(double time, double rate) => time == 0 || rate == 0 ? 0 : time * rate;

    private static Interval Total(IEnumerable<Bounds> terms) =>
        terms.Aggregate(default(Interval), (sum, term) => new(sum.Lower + term.Low, sum.Upper + term.High));

    private static Bounds InAll((Bounds Amount, double Count) payment) =>
        new(payment.Amount.Low * payment.Count, payment.Amount.High * payment.Count, IsWhole: false);

    private static Interval Hull(IEnumerable<Bounds> parts) =>
        parts.Aggregate(default(Interval), (hull, part) => hull.Including(part.Low).Including(part.High));

    private static Expr WithTrialBounds(Expr leaf)
    {
        if (leaf is not Variable variable)
        {
            return leaf;
        }

        var lower = variable.Lower ?? Math.Min(variable.Initial, -TrialBound);
        var upper = variable.Upper ?? Math.Max(variable.Initial, TrialBound);
        return new Variable(variable.Name, variable.Initial, lower, upper);
    }

    /// <summary>Replaces each variable by one that keeps to its own interval.</summary>
    private Func<Expr, Expr> Restricted(IEnumerable<Interval> intervals)
    {
        var replacements = new Dictionary<Expr, Expr>();
        foreach (var (variable, interval) in problem.System.Variables.Zip(intervals))
        {
            var (low, high, _) = interval.Within(new(variable.Least, variable.Greatest));
            replacements[variable] = new Variable(variable.Name, (int)low, (int)low, (int)high);
        }

        return leaf => replacements.GetValueOrDefault(leaf, leaf);
    }

    private Interval RangeWith(Func<Expr, Expr> replace)
    {
        var rates = Duration > 0 ? Total(earnings.RateTerms(replace)) : default;
        var amounts = Hull(earnings.AmountLimits(replace));
        var atFixedTimes = Total(earnings.FixedPayments(replace).Select(InAll));
        var least = Math.Min(Over(Duration, rates.Lower), Over(LeastDuration, rates.Lower));
        var most = Math.Max(Over(Duration, rates.Upper), Over(LeastDuration, rates.Upper));

        // Nothing limits how often any other amount is paid.
        var lower = amounts.Lower < 0 ? double.NegativeInfinity : least + atFixedTimes.Lower;
        var upper = amounts.Upper > 0 ? double.PositiveInfinity : most + atFixedTimes.Upper;
        return lower <= upper ? new(lower, upper) : Interval.Everything;
    }

    /// <summary>
    /// How long an unseen rate is taken to last: the time in which the greatest rate seen earns the greatest worth.
    /// </summary>
    private double LikelyStay(Interval worths, Interval rates) =>
        IsCumulative && rates.Magnitude > 0 && worths.Magnitude > 0
            ? Math.Min(Duration, worths.Magnitude / rates.Magnitude)
            : Duration;

    private IEnumerable<Interval> Nearby(Sighting seen)
    {
        var asSeen = Restricted(seen.Variables);
        var updates = (problem.System as Model)
            ?.Transitions.SelectMany(transition => transition.Updates)
            .ToLookup(update => update.Variable, update => update.Value);
        foreach (var (variable, values) in problem.System.Variables.Zip(seen.Variables))
        {
            var jump = updates is null
                ? UnknownJump(variable)
                : updates[variable].Select(next => Jump(variable, values, next.ReplaceLeaves(asSeen))).Append(0).Max();
            var margin = values.Width + (NearEvents * jump);
            yield return new(values.Lower - margin, values.Upper + margin);
        }
    }

    /// <summary>How far beyond its values an update can take a variable.</summary>
    private double Jump(Variable variable, Interval values, Expr next)
    {
        var bounds = Bounds.Of(next, time: new(0, problem.Horizon, IsWhole: false));
        return bounds.IsFinite
            ? Math.Max(Excess(values.Lower, bounds.Low), Excess(bounds.High, values.Upper))
            : UnknownJump(variable);
    }

    /// <summary>A step that cannot be read may cross all of a declared range.</summary>
    private static double UnknownJump(Variable variable) => ((double?)variable.Upper - variable.Lower) ?? 1;
}
