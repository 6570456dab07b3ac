namespace Ctmdp;

/// <summary>The work behind an average.</summary>
internal readonly record struct PathWork(long Runs, long Events, RuleCount Rule);

/// <summary>The interval of a long-run average, from the worths of independent paths.</summary>
/// <param name="problem">The problem.</param>
/// <param name="scheduler">The scheduler.</param>
/// <param name="found">The paths.</param>
/// <param name="work">What they took.</param>
/// <param name="knowsClasses">Whether the closed classes are known, and each path is proved to be in one.</param>
internal sealed class AverageEvidence(
    Problem problem,
    Scheduler scheduler,
    PathFindings found,
    PathWork work,
    bool knowsClasses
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
        var runs =
            found.Standing == Standing.Apart
                ? (double)found.Worths.Length * found.Length / EndlessRun.Stretch
                : work.Runs;

        // Room for what was not seen shrinks faster than the rest, so the fewest runs count only on that.
        return new(
            Capped(LowVariance * runs * excess * Math.Min(excess, SpreadOver(width))),
            Capped(HighVariance * runs * excess * excess)
        );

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
        var kurtosis = scores.Average(score => score * score * score * score);
        var quantile = Intervals.StudentQuantile(Math.Clamp(2 * count / Math.Max(kurtosis - 1, 2), 1, count - 1), risk);
        var skewness = scores.Average(score => score * score * score);
        var shift = skewness * ((2 * quantile * quantile) + 1) / (6 * Math.Sqrt(count));
        return new(
            sample.Mean - (sample.StandardError * (quantile - Math.Min(0, shift))),
            sample.Mean + (sample.StandardError * (quantile + Math.Max(0, shift)))
        );
    }

    /// <summary>What outcomes that no path met are taken to be worth.</summary>
    private static Interval Reach(Moments sample, RewardLimits within)
    {
        var seen = new Interval(sample.Least.Value, sample.Greatest.Value);
        if (within.IsBounded || seen.Magnitude == 0)
        {
            return within.Range;
        }

        return new Interval(seen.Lower - seen.Magnitude, seen.Upper + seen.Magnitude).Within(within.Range);
    }

    /// <summary>The part of the interval that the paths' variance alone makes, about, over a width.</summary>
    private double SpreadOver(double width) => Math.Max(1, 2 * Moments.Of(found.Worths).StandardError / width);

    private Estimate Mean(double[] worths, RewardLimits within, double risk, double confidence)
    {
        var sample = Moments.Of(worths);
        var rounding = Rounding * Math.Abs(sample.Mean);
        var deviation = sample.StandardError * Math.Sqrt(worths.Length);
        var scores = Array.ConvertAll(worths, worth => deviation > rounding ? (worth - sample.Mean) / deviation : 0);
        var seen = Student(sample, scores, risk);
        var assumption = Assumption();

        var isThin =
            deviation <= rounding
            || scores.Sum(score => Math.Pow(score, 4)) * FewestInformative > Math.Pow(worths.Length, 2);
        var unseen = new Interval(0, 0);
        if (isThin || found.Standing == Standing.Apart)
        {
            // A class can be missing from all paths, and a state from all runs.
            var chances = found.Standing == Standing.Apart ? worths.Length : work.Runs;
            var share = Math.Log(2 / risk) / chances;
            var reach = Reach(sample, within);
            unseen = new(share * (reach.Lower - sample.Mean), share * (reach.Upper - sample.Mean));
            assumption += Invariant(
                $" What was too rare to be seen is taken to be worth from {reach.Lower:G4} to {reach.Upper:G4}."
            );
        }

        var interval = new Interval(
            seen.Lower + unseen.Lower - rounding,
            seen.Upper + unseen.Upper + rounding,
            assumption
        );
        return new(
            within.Range.Clamp(sample.Mean),
            interval.Within(within.Range),
            confidence,
            work.Runs,
            work.Events,
            work.Rule
        );
    }

    private string Assumption()
    {
        var count = found.Worths.Length;
        if (found.Standing == Standing.Apart)
        {
            var basis = knowsClasses ? "end up" : "are taken to end up";
            return Invariant(
                $"The {count:N0} paths {basis} in closed classes, and their mean is taken to be nearly normal."
            );
        }

        var paths = Invariant($"{count:N0} paths of {found.Length:N0} events");
        var missed = knowsClasses ? "slower change" : "slower change or other closed class";
        return $"The interval assumes that {paths} forget their start in their first quarter, and miss no {missed}.";
    }
}
