namespace Ctmdp;

/// <summary>The work behind an average.</summary>
internal readonly record struct PathWork(long Runs, long Events, RuleCount Rule);

/// <summary>The interval of a long-run average, from the worths of independent paths.</summary>
/// <param name="problem">The problem.</param>
/// <param name="scheduler">The scheduler.</param>
/// <param name="found">The paths.</param>
/// <param name="work">What they took.</param>
/// <param name="classes">The closed classes, if they are known. Each path is then in one.</param>
/// <param name="earlyScale">The size of the reward early on, for paths that end up earning nothing.</param>
internal sealed class AverageEvidence(
    Problem problem,
    Scheduler scheduler,
    PathFindings found,
    PathWork work,
    ClosedClasses? classes,
    Lazy<double> earlyScale
) : EndlessEvidence(problem, scheduler)
{
    /// <summary>If the variance comes from fewer paths than this, it says little.</summary>
    private const double FewestInformative = 5;

    /// <summary>The true variance is taken to be at least this multiple of a pilot's.</summary>
    private const double LowVariance = 0.5;

    /// <summary>The true variance is taken to be at most this multiple of a pilot's.</summary>
    private const double HighVariance = 1.5;

    /// <summary>Sums over millions of events are rounded by about this share.</summary>
    private const double Rounding = 1e-10;

    private readonly RewardLimits limits = new(problem);

    private PathFindings Found => found;

    private bool HasValue => found.Standing != Standing.Moving;

    public override Estimate ToEstimate(double risk, double confidence)
    {
        if (HasValue)
        {
            return Mean(found.Worths, limits, risk, confidence);
        }

        return new(double.NaN, Interval.Everything, confidence, work.Runs, work.Events, work.Rule)
        {
            Growing = found.Growing,
            IsUnsettled = found.Growing.Count == 0,
            Warning = found.Warning,
        };
    }

    public override bool RulesOut(double width) => !HasValue || found.Worths.Length >= AverageSearch.MostPaths;

    public override RunRange RunsNeeded(double width, double risk)
    {
        var estimate = ToEstimate(risk, 1 - risk);
        var excess = (estimate.Upper - estimate.Lower) / width;
        var isApart = found.Standing == Standing.Apart;
        var runs = isApart ? (double)found.Worths.Length * found.Length / EndlessRun.Stretch : work.Runs;

        // Room for what was not seen shrinks as the runs grow, and the rest only as their square root.
        var ofVariance = 2 * Moments.Of(found.Worths).StandardError / width;
        var fewest = LowVariance * runs * Math.Max(excess, ofVariance * ofVariance);
        return new(Capped(fewest), Capped(HighVariance * runs * excess * excess));

        static long Capped(double needed) => (long)Math.Clamp(needed, 1, 2.0 * Limits.Runs);
    }

    protected override Estimate? PairedWith(EndlessEvidence first, double risk, double confidence)
    {
        var other = ((AverageEvidence)first).Found;
        if (found.Standing != other.Standing || found.Worths.Length != other.Worths.Length)
        {
            return null;
        }

        return Mean(
            [.. found.Worths.Zip(other.Worths, (own, its) => own - its)],
            limits.OfDifference(),
            risk,
            confidence
        );
    }

    /// <summary>
    /// Student's interval, with Satterthwaite's degrees of freedom for heavy tails, and on the side of the longer tail
    /// the first term of the Cornish-Fisher expansion.
    /// </summary>
    private static Interval Student(Moments sample, double[] scores, double risk)
    {
        var count = (double)scores.Length;
        var kurtosis = Kurtosis(scores);
        var quantile = Intervals.StudentQuantile(Math.Clamp(2 * count / Math.Max(kurtosis - 1, 2), 1, count - 1), risk);
        var skewness = scores.Average(score => score * score * score);
        var shift = skewness * ((2 * quantile * quantile) + 1) / (6 * Math.Sqrt(count));
        return new(
            sample.Mean - (sample.StandardError * (quantile - Math.Min(0, shift))),
            sample.Mean + (sample.StandardError * (quantile + Math.Max(0, shift)))
        );
    }

    private static double Kurtosis(double[] scores) => scores.Average(score => score * score * score * score);

    /// <summary>What outcomes that no path met are taken to be worth.</summary>
    private Interval Reach(Moments sample, RewardLimits within)
    {
        if (within.IsBounded)
        {
            return within.Range;
        }

        var seen = new Interval(sample.Least.Value, sample.Greatest.Value);
        var slack = seen.Magnitude > 0 ? seen.Magnitude : earlyScale.Value;
        return slack > 0 ? new Interval(seen.Lower - slack, seen.Upper + slack).Within(within.Range) : within.Range;
    }

    /// <summary>
    /// The share of the long run that each chance to see something stands for; 0 if it is too small to matter.
    /// </summary>
    private double ShareOfChance(bool isThin)
    {
        // A class can be missing from all paths, a state from all runs, and one long stay from all the time.
        if (found.Standing == Standing.Apart)
        {
            return 1.0 / found.Worths.Length;
        }

        var ofRun = 1.0 / work.Runs;
        var ofStay = (classes?.LongestStay ?? 0) / found.Time;
        return isThin || ofStay > ofRun ? Math.Max(ofRun, ofStay) : 0;
    }

    private Estimate Mean(double[] worths, RewardLimits within, double risk, double confidence)
    {
        var sample = Moments.Of(worths);
        var rounding = Rounding * Math.Abs(sample.Mean);
        var deviation = sample.StandardError * Math.Sqrt(worths.Length);
        var scores = Array.ConvertAll(worths, worth => deviation > rounding ? (worth - sample.Mean) / deviation : 0);
        var (lower, upper, _) = Student(sample, scores, risk);
        var assumption = Assumption();

        var isThin = deviation <= rounding || Kurtosis(scores) * FewestInformative > worths.Length;
        var unseenShare = Math.Min(1, Math.Log(2 / risk) * ShareOfChance(isThin));
        if (unseenShare > 0)
        {
            var reach = Reach(sample, within);
            lower -= unseenShare * (sample.Mean - reach.Lower);
            upper += unseenShare * (reach.Upper - sample.Mean);
            assumption += Invariant(
                $" What was too rare to be seen is taken to be worth from {reach.Lower:G4} to {reach.Upper:G4}."
            );
        }

        var interval = new Interval(lower - rounding, upper + rounding, assumption).Within(within.Range);
        return new(within.Range.Clamp(sample.Mean), interval, confidence, work.Runs, work.Events, work.Rule);
    }

    private string Assumption()
    {
        var count = found.Worths.Length;
        if (found.Standing == Standing.Apart)
        {
            var basis = classes is not null ? "end up" : "are taken to end up";
            return Invariant(
                $"The {count:N0} paths {basis} in closed classes, and their mean is taken to be nearly normal."
            );
        }

        var paths = Invariant($"{count:N0} paths of {found.Length:N0} events");
        var missed = classes is not null ? "slower change" : "slower change or other closed class";
        return $"The interval assumes that {paths} forget their start in their first quarter, and miss no {missed}.";
    }
}
