namespace Ctmdp.Reports;

/// <summary>The part of a report that says whether the scheduler meets the problem's constraints.</summary>
internal sealed class LimitSection(Report report, RunOptions options)
{
    /// <summary>The share of a time limit for the checks, if they are not known yet.</summary>
    private const double OwnShare = 0.3;

    public static string Word(Met met) =>
        met switch
        {
            Met.Yes => "yes",
            Met.No => "no",
            _ => "unsure",
        };

    public string ToHtml()
    {
        var checks = new Rivals(report, options).Checks(OwnShare);
        if (checks.Count == 0)
        {
            return "";
        }

        var summary = Constraints.Overall(checks) switch
        {
            Met.Yes => "This scheduler meets every limit.",
            Met.No => "This scheduler does NOT meet the limits.",
            _ => "It is too close to tell whether this scheduler meets the limits.",
        };
        var remark = (report.Optimum as Solution)?.Remark;
        var heading = Html.Row("th", ["Limit", "Value", "Interval", "Met"]);
        return Html.Section("Limits", $"{summary} {remark}".TrimEnd())
            + $"<table>{heading}{string.Concat(checks.Select(Row))}</table>";
    }

    private static string Row(ConstraintCheck check)
    {
        var (constraint, found, met) = check;
        var caution = found is Estimate { IsApproximate: true } ? ", approximate" : "";
        var interval = Invariant($"[{found.Lower:G9}, {found.Upper:G9}]{caution}");
        return Html.Row("td", [constraint.ToString(), Invariant($"{found.Value:G9}"), interval, Word(met)]);
    }
}
