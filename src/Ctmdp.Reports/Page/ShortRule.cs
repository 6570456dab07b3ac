namespace Ctmdp.Reports;

internal sealed record Explained(Estimate Value, ValueList<ConstraintCheck> Checks);

/// <summary>The scheduler as a rule that a person can read.</summary>
internal sealed class ShortRule(Report report)
{
    public Explained? Found { get; }

    public string ToHtml() =>
        report.Scheduler is Rule rule
            ? Html.Tag("h3", "The rule") + Html.Tag("pre", RuleLines.Of(rule, report.RuleText))
            : "";
}
