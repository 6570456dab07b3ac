namespace Ctmdp.Reports;

/// <summary>
/// The part of a report that sets the scheduler's value beside the optimum, the rules and the simple schedulers.
/// </summary>
internal sealed class ValueSection(Report report, Standings standings, ShortRule shortRule)
{
    private bool HasLimits => report.Problem.Constraints.Count > 0;

    /// <summary>What to call an optimum, which a scheduler may not reach if it sees only a part of the state.</summary>
    public static string NameOf(IValue optimum) =>
        optimum is Solution { IsUnderFullInformation: true } ? "bound" : "optimum";

    public string ToHtml()
    {
        var rows = Rows().ToList();
        string[] limits = HasLimits ? ["Limits met"] : [];
        var table = Html.Table(["Scheduler", "Value", "Interval", "From", .. limits], rows.Select(Cells));
        return Html.Section(standings.HasChoice ? "How it compares" : "The value", Summary())
            + Html.Panels([Dots(rows), table])
            + Differences()
            + string.Concat(rows.Select(Remarks).Concat(standings.Selection).Select(Html.Note));
    }

    private static string Dots(List<Row> rows)
    {
        var dots = rows.Where(row => row.Found is { } found && double.IsFinite(found.Value))
            .Select(row => new Dot(
                row.Name + (row.Met == Met.No ? " (breaks a limit)" : ""),
                row.Found!.Value,
                Chart.Finite(row.Found.Lower),
                Chart.Finite(row.Found.Upper),
                $"{Numbers.Value(row.Found)} ({Numbers.Range(row.Found)})",
                IsOwn: row == rows[0]
            ))
            .ToList();
        return dots.Count < 2 ? "" : new Chart("values", dots) { Across = "value, with its interval" }.ToHtml();
    }

    /// <summary>
    /// Why a value is missing or wide, what its interval assumes, and how often a rule was overruled.
    /// </summary>
    private static string Remarks(Row row, int place)
    {
        string?[] remarks = row.Found switch
        {
            Estimate estimate => [estimate.Warning, place == 0 ? estimate.Assumption : null, Overruled(estimate)],
            Solution solution => [solution.Caveat],
            _ => [],
        };
        var text = string.Join(' ', remarks.OfType<string>());
        return text.Length == 0 ? "" : $"{row.Name}: {text}";
    }

    private static string? Overruled(Estimate estimate) =>
        estimate.Overruled == 0
            ? null
            : Invariant($"{estimate.Overruled:N0} of its {estimate.Decisions:N0} choices were not allowed, ")
                + "and were made at random instead.";

    private static string Source(IValue value)
    {
        if (value is not Estimate estimate)
        {
            return "the solver";
        }

        var caution = estimate.IsApproximate ? ", approx." : "";
        var undecided = estimate.Undecided > 0 ? Invariant($", {estimate.Undecided:N0} undecided") : "";
        var split = estimate.Method == EstimationMethod.Splitting ? " with splitting" : "";
        return Invariant($"{estimate.Runs:N0} runs{split}{undecided}{caution}");
    }

    private static string[] Cells(string name, IValue found) =>
        [name, Numbers.Value(found), Numbers.Range(found), Source(found)];

    private string[] Cells(Row row)
    {
        string[] verdict = HasLimits ? [row.Met is { } met ? LimitSection.Word(met) : ""] : [];
        return [.. row.Found is { } found ? Cells(row.Name, found) : [row.Name, "", "", row.Excuse], .. verdict];
    }

    private string Differences()
    {
        var paired = standings.Others.FindAll(rule => rule.Difference is not null);
        var rows = paired.Select(rule => Cells(rule.Name, rule.Difference!));
        var assumptions = paired
            .Where(rule => rule.Difference!.IsApproximate)
            .Select(rule => Html.Note($"The difference of {rule.Name}: {rule.Difference!.Assumption}"));
        string[] heading = ["On common runs", "Its value less this scheduler's", "Interval", "From"];
        return paired.Count == 0 ? "" : Html.Table(heading, rows) + string.Concat(assumptions);
    }

    private string Summary()
    {
        var confidence = Invariant($"{100 * Rivals.ConfidenceOf(standings.Own):G15}");
        var text = $"An interval from runs holds the true value with {confidence}% confidence.";
        var hasUniform = standings.Others.Exists(other => other.Origin == Origin.Uniform);
        return hasUniform ? $"{text} “Uniform” chooses at random among what is allowed." : text;
    }

    private IEnumerable<Row> Rows()
    {
        yield return new Row("this scheduler", standings.Own, Constraints.Overall(standings.Checks));
        if (report.Optimum is { Value: not double.NaN } optimum)
        {
            yield return new Row(NameOf(optimum), optimum, Met: null);
        }

        if (shortRule.Found is { } explained)
        {
            yield return new Row("the short rule", explained.Value, Constraints.Overall(explained.Checks));
        }

        foreach (var other in standings.Others)
        {
            yield return new Row(other.Name, other.Found, other.Found is null ? null : other.Met, other.Excuse);
        }
    }

    /// <summary>A scheduler and its value, or else the reason why that is missing.</summary>
    private sealed record Row(string Name, IValue? Found, Met? Met, string Excuse = "");

    private sealed record Dot(string Name, double Value, double? Lower, double? Upper, string Text, bool IsOwn);
}
