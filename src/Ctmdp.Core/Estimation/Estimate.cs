namespace Ctmdp;

/// <summary>A variable that grows for ever.</summary>
/// <param name="Variable">Its name.</param>
/// <param name="Rate">Its mean change per unit of time along the paths that were simulated.</param>
public sealed record Growth(string Variable, double Rate)
{
    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Variable} by {Rate:G3}");
}

/// <summary>How the runs behind an estimate were made.</summary>
public enum EstimationMethod
{
    /// <summary>Independent runs, each with the weight 1.</summary>
    Plain,

    /// <summary>Weighted runs, which split as they come nearer to a rare event.</summary>
    Splitting,
}

/// <summary>A scheduler's value as simulation finds it, with a confidence interval whose ends are included.</summary>
public sealed record Estimate : IValue
{
    private const int FewestDigits = 6;

    /// <summary>So many digits tell any two doubles apart.</summary>
    private const int MostDigits = 17;

    internal Estimate(
        double value,
        Interval interval,
        double confidence,
        long runs,
        long events,
        RuleCount rule = default
    )
    {
        Value = value;
        Lower = interval.Lower;
        Upper = interval.Upper;
        Assumption = interval.Assumption;
        Confidence = confidence;
        Runs = runs;
        Events = events;
        Decisions = rule.Decisions;
        Overruled = rule.Overruled;
    }

    /// <summary>
    /// The mean over the runs. Without a deadline it can be infinite, or NaN if there is none to give, and the <see
    /// cref="Warning"/> then says why.
    /// </summary>
    public double Value { get; internal init; }

    /// <summary>The interval's lower end. It is infinite if neither the runs nor the model set a limit.</summary>
    public double Lower { get; internal init; }

    /// <summary>The interval's upper end. It is infinite if neither the runs nor the model set a limit.</summary>
    public double Upper { get; internal init; }

    /// <summary>
    /// How often such an interval holds the true value, at least, given any <see cref="Assumption"/>.
    /// </summary>
    public double Confidence { get; }

    /// <summary>The number of runs behind the value.</summary>
    public long Runs { get; }

    /// <summary>How the runs were made. Only an estimate to a relative error may split them.</summary>
    public EstimationMethod Method { get; internal init; }

    /// <summary>With splitting, the independent groups that the runs were made in; otherwise 0.</summary>
    public long Replications { get; internal init; }

    /// <summary>
    /// With splitting, the square of the replications' sum over the sum of their squares: about how many of them
    /// carry the value. Otherwise 0.
    /// </summary>
    public double EffectiveReplications { get; internal init; }

    /// <summary>The number of transitions that fired in those runs.</summary>
    public long Events { get; }

    /// <summary>
    /// Under a <see cref="Rule"/>, how often it chose an action or a control's value in those runs; otherwise 0.
    /// </summary>
    public long Decisions { get; }

    /// <summary>How many of those choices were not allowed, so that one was drawn uniformly instead.</summary>
    public long Overruled { get; }

    /// <summary>True if the interval rests on the central limit theorem, and so its coverage is not proved.</summary>
    public bool IsApproximate => Assumption is not null;

    /// <summary>What the interval takes for granted, as a sentence. It is null if the coverage is proved.</summary>
    public string? Assumption { get; internal init; }

    /// <summary>The runs that were given up without a verdict. The interval holds whatever became of them.</summary>
    public long Undecided { get; internal init; }

    /// <summary>The variables that grow for ever, the fastest first, if that leaves no long-run average.</summary>
    public ValueList<Growth> Growing { get; internal init; } = [];

    /// <summary>
    /// Whether any variable is <see cref="Growing"/>. The value is then NaN, and the interval has no ends.
    /// </summary>
    public bool IsUnstable => Growing.Count > 0;

    /// <summary>
    /// Whether the paths of a long-run average had not forgotten their start when they reached their greatest length,
    /// though they were not seen to be unstable. The value is then NaN, and the interval has no ends.
    /// </summary>
    public bool IsUnsettled { get; internal init; }

    /// <summary>Why there is no finite value, or why the interval is too wide or in doubt; or null.</summary>
    public string? Warning { get; internal init; }

    /// <summary>Whether the warning says that the weights of split runs cannot be trusted.</summary>
    internal bool IsInDoubt { get; init; }

    /// <inheritdoc/>
    public override string ToString()
    {
        if (!double.IsFinite(Value) && Warning is not null)
        {
            var verdict = double.IsNaN(Value) ? "none" : "infinite";
            var least = double.IsFinite(Lower) ? Invariant($", but at least {Lower:G6}") : "";
            return $"{verdict}{least}. {Warning.TrimEnd('.')}";
        }

        var format = Invariant($"G{Digits()}");
        var kind = IsApproximate ? ", approximate" : "";
        var basis = Invariant($"{Confidence * 100:G15}% confidence{kind}, {Runs:N0} runs");
        var numbers = $"{Show(Value)} in [{Show(Lower)}, {Show(Upper)}] ({basis})";
        var remarks = new[] { Warning, Assumption }.OfType<string>().Select(remark => remark.TrimEnd('.'));
        return string.Join(". ", [numbers, .. remarks]);

        string Show(double number) => number.ToString(format, System.Globalization.CultureInfo.InvariantCulture);
    }

    /// <summary>Enough digits to show two of the width, so that a narrow interval does not look like a point.</summary>
    private int Digits()
    {
        var needed = Math.Ceiling(Math.Log10(Math.Abs(Value) / (Upper - Lower))) + 2;
        return double.IsFinite(needed) ? (int)Math.Clamp(needed, FewestDigits, MostDigits) : FewestDigits;
    }
}
