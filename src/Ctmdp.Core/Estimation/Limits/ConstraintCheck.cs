namespace Ctmdp;

/// <summary>Whether a limit holds.</summary>
public enum Met
{
    /// <summary>The whole interval is on the allowed side.</summary>
    Yes,

    /// <summary>The whole interval is past the limit.</summary>
    No,

    /// <summary>The interval reaches both sides.</summary>
    Unsure,
}

/// <summary>How one scheduler stands to one constraint.</summary>
/// <param name="Constraint">The constraint.</param>
/// <param name="Value">The mean of its objective under the scheduler: an estimate or a solution.</param>
/// <param name="Met">What the value's interval says of the limit.</param>
public sealed record ConstraintCheck(Constraint Constraint, IValue Value, Met Met)
{
    /// <summary>Judges a constraint by a value of its objective.</summary>
    public static ConstraintCheck Of(Constraint constraint, IValue value)
    {
        ArgumentNullException.ThrowIfNull(constraint);
        ArgumentNullException.ThrowIfNull(value);
        var met = (constraint.Slack(value.Lower), constraint.Slack(value.Upper)) switch
        {
            (>= 0, >= 0) => Met.Yes,
            (< 0, < 0) => Met.No,
            _ => Met.Unsure,
        };
        return new(constraint, value, met);
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        var verdict = Met switch
        {
            Met.Yes => "is met",
            Met.No => "is NOT met",
            _ => "is too close to tell",
        };
        return $"{Constraint} {verdict}: {Value}";
    }
}
