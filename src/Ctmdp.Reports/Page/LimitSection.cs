namespace Ctmdp.Reports;

/// <summary>The part of a report that says how the scheduler stands to each of the problem's constraints.</summary>
internal static class LimitSection
{
    public static string Word(Met met) =>
        met switch
        {
            Met.Yes => "yes",
            Met.No => "no",
            _ => "unsure",
        };

    /// <summary>A sentence about all the limits of a subject such as "this scheduler".</summary>
    public static string Verdict(string subject, Met met) =>
        met switch
        {
            Met.Yes => $"{char.ToUpperInvariant(subject[0])}{subject[1..]} meets every limit.",
            Met.No => $"{char.ToUpperInvariant(subject[0])}{subject[1..]} does NOT meet the limits.",
            _ => $"It is too close to tell whether {subject} meets the limits.",
        };

    public static string ToHtml(Report report, ValueList<ConstraintCheck> checks)
    {
        if (checks.Count == 0)
        {
            return "";
        }

        var remark = (report.Optimum as Solution)?.Remark;
        return Html.Section(
                "Limits",
                $"A limit is met if the whole interval is on its allowed side. {remark}".TrimEnd()
            ) + Html.Table(["Limit", "Value", "Interval", "Met"], checks.Select(Cells));
    }

    private static string[] Cells(ConstraintCheck check)
    {
        var (constraint, found, met) = check;
        var caution = found is Estimate { IsApproximate: true } ? ", approximate" : "";
        return [constraint.ToString(), Numbers.Value(found), Numbers.Range(found) + caution, Word(met)];
    }
}
