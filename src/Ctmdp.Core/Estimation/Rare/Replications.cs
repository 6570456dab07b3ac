namespace Ctmdp.Rare;

/// <summary>What independent ensembles of one size say about a probability.</summary>
internal sealed class Replications
{
    /// <summary>With fewer effective replications, their variance says too little.</summary>
    private const double FewestEffective = 16;

    /// <summary>One replication with more than this share of the sum points to a heavy tail.</summary>
    private const double MostShare = 0.2;

    private const double MostDegrees = 10_000;

    private readonly List<Replication> all;
    private readonly int size;

    /// <summary>The results over the greatest, whose squares cannot underflow.</summary>
    private readonly Tally scaled;

    public Replications(List<Replication> all, int size)
    {
        this.all = all;
        this.size = size;
        var greatest = Math.Max(all.Max(each => each.Won), double.Epsilon);
        scaled = Tally.Of([.. all.Select(each => each.Won / greatest)]);
        Mean = scaled.Mean * greatest;
    }

    public double Mean { get; }

    /// <summary>The variance of one replication over the square of the mean.</summary>
    public double RelativeVariance =>
        Mean > 0 ? scaled.Variance / (scaled.Mean * scaled.Mean) : double.PositiveInfinity;

    public double StepsEach => all.Average(each => (double)each.Steps);

    /// <summary>The mean weight of the particles that were given up.</summary>
    public double Unfinished => all.Average(each => each.Unfinished);

    /// <summary>Why the weights cannot be trusted, or null.</summary>
    public string? Doubt
    {
        get
        {
            var largestShare = 1 / scaled.Sum;
            if (Mean == 0 || (Effective >= FewestEffective && largestShare <= MostShare))
            {
                return null;
            }

            return Invariant($"The weights cannot be trusted: in effect {Effective:F0} of {all.Count:N0} replications ")
                + Invariant($"carry the value, and the largest has {100 * largestShare:F0}% of it. ")
                + "The true value may well be above the interval.";
        }
    }

    private double Effective => Mean > 0 ? scaled.Sum * scaled.Sum / (scaled.Scatter + (scaled.Sum * scaled.Mean)) : 0;

    /// <summary>
    /// Student's interval for the logarithm of the mean, which leans to the side of the long tail. It has room for
    /// as many runs as can be missing from a sample, each worth the mean.
    /// </summary>
    public Interval Interval(double risk)
    {
        if (Mean == 0 || all.Count < 2)
        {
            return new(0, 1);
        }

        var quantile = Intervals.StudentQuantile(Math.Clamp(Effective - 1, 1, MostDegrees), risk);
        var unseen = Math.Log(2 / risk) / all.Count / size;
        var factor = Math.Exp((quantile * Math.Sqrt(RelativeVariance / all.Count)) + unseen);
        return new Interval(Mean / factor, (Mean * factor) + Unfinished).Within(new(0, 1));
    }

    public Estimate ToEstimate(double risk, double confidence)
    {
        var events = all.Sum(each => each.Events);
        var rule = all.Aggregate(default(RuleCount), (sum, each) => sum + each.Rule);
        return new(Math.Min(Mean, 1), Interval(risk), confidence, (long)all.Count * size, events, rule)
        {
            Method = EstimationMethod.Splitting,
            Replications = all.Count,
            EffectiveReplications = Effective,
            Warning = Doubt,
            IsInDoubt = Doubt is not null,
            Assumption =
                Invariant($"The interval assumes that the mean of {all.Count:N0} replications is nearly normal, ")
                + "and that they missed no likelier way to the event.",
        };
    }
}
