namespace Ctmdp.Reports;

/// <summary>
/// The part of a report that sets the scheduler's value beside the optimum, the rules and the simple schedulers.
/// </summary>
internal sealed class ValueSection(Report report, RunOptions options)
{
    private const int MostConstants = 8;
    private const int MostRules = 12;

    /// <summary>The share of a time limit for the report's own value, if that is not known yet.</summary>
    private const double OwnShare = 0.4;

    private readonly Rivals rivals = new(report, options);

    private Problem Problem => report.Problem;

    private ValueList<string> Actions => Problem.System.Actions;

    private bool HasChoice => Problem.System.Choices.Any(choice => choice.Count > 1);

    /// <summary>What to call an optimum, which a scheduler may not reach if it sees only a part of the state.</summary>
    public static string NameOf(IValue optimum) =>
        optimum is Solution { IsUnderFullInformation: true } ? "bound" : "optimum";

    public string ToHtml()
    {
        var own = rivals.Own(OwnShare);
        var rows = Rows(own).ToList();
        var heading = Html.Row("th", ["Scheduler", "Value", "Interval", "From"]);
        var body = string.Concat(rows.Select(row => Html.Row("td", Cells(row))));
        var drawn = rows.Where(row => row.Found is not null)
            .Select(row => (row.Name, row.Found!.Value, row.Found.Lower, row.Found.Upper))
            .ToList();
        var figure = drawn.Exists(row => double.IsFinite(row.Value)) ? Figures.Values(drawn).Svg : "";
        return Html.Section("Value", Summary(own))
            + $"<div class=\"panels\"><table>{heading}{body}</table>{figure}</div>"
            + string.Concat(rows.Skip(1).Select(Remarks))
            + Differences(rows);
    }

    private static string[] Cells(Row row)
    {
        if (row.Found is not { } found)
        {
            return [row.Name, "", "", row.Excuse];
        }

        var interval = double.IsFinite(found.Value) ? Invariant($"[{found.Lower:G5}, {found.Upper:G5}]") : "";
        return [row.Name, ValueText(found), interval, Source(found)];
    }

    private static string ValueText(IValue found) =>
        found switch
        {
            Estimate { IsUnstable: true } => "unstable",
            Estimate { IsUnsettled: true } => "not settled",
            { Value: double.NaN } => "unknown",
            { Value: double.PositiveInfinity } => "infinite",
            _ => Invariant($"{found.Value:G5}"),
        };

    /// <summary>
    /// Why a value is missing or wide, and how often a rule that has no line of differences was overruled.
    /// </summary>
    private static string Remarks(Row row)
    {
        if (row.Found is not Estimate estimate)
        {
            return "";
        }

        var warning = estimate.Warning is null ? "" : Html.Tag("p", $"{row.Name}: {estimate.Warning}");
        var overruled = Invariant(
            $"{row.Name} was overruled in {estimate.Overruled:N0} of {estimate.Decisions:N0} choices."
        );
        return row.Difference is null && estimate.Overruled > 0 ? warning + Html.Tag("p", overruled) : warning;
    }

    private static string Source(IValue value)
    {
        if (value is not Estimate estimate)
        {
            return "the solver";
        }

        var caution = estimate.IsApproximate ? ", approximate" : "";
        var undecided = estimate.Undecided > 0 ? Invariant($", {estimate.Undecided:N0} undecided") : "";
        var split = estimate.Method == EstimationMethod.Splitting ? " with splitting" : "";
        return Invariant($"{estimate.Runs:N0} runs{split}{undecided}{caution}");
    }

    private static string Differences(List<Row> rules)
    {
        var rows = string.Concat(rules.Where(rule => rule.Difference is not null).Select(Line));
        var heading = Html.Row(
            "th",
            ["On common runs", "Difference from this scheduler", "Interval", "From", "Overruled"]
        );
        var assumptions = rules
            .Where(rule => rule.Difference is { IsApproximate: true })
            .Select(rule => Html.Tag("p", $"The difference of {rule.Name}: {rule.Difference!.Assumption}"));
        return rows.Length == 0 ? "" : $"<table>{heading}{rows}</table>{string.Concat(assumptions)}";

        static string Line(Row rule)
        {
            var estimate = (Estimate)rule.Found!;
            var overruled = Invariant($"{estimate.Overruled:N0} of {estimate.Decisions:N0} choices");
            return Html.Row("td", [.. Cells(new Row(rule.Name, rule.Difference)), overruled]);
        }
    }

    private string Summary(IValue own)
    {
        var text = $"{own}. ";
        if (Problem.IsDirected && HasChoice)
        {
            text += Problem.Direction == Direction.Maximise ? "Higher is better." : "Lower is better.";
        }

        if (Problem.Constraints.Count > 0)
        {
            text += " The rules and simple schedulers below are not held to the limits.";
        }

        if (Actions.Count > MostConstants)
        {
            text += Invariant($" The first {MostConstants} of {Actions.Count} constant schedulers are shown.");
        }

        if (report.Rules.Count > MostRules)
        {
            text += Invariant($" The first {MostRules} of {report.Rules.Count} rules are shown.");
        }

        if (new[] { own, report.Optimum }.Any(value => value is Solution { IsUnderFullInformation: true }))
        {
            text += " The optimum is under full information, so it is only a bound on what the observations allow.";
        }

        return text;
    }

    private IEnumerable<Row> Rows(IValue own)
    {
        yield return new Row("this scheduler", own);
        if (report.Optimum is { Value: not double.NaN } optimum)
        {
            yield return new Row(NameOf(optimum), optimum);
        }

        if (!HasChoice)
        {
            yield break;
        }

        List<(string Name, Scheduler Scheduler)> others =
        [
            .. report.Rules.Take(MostRules).Select(rule => ($"rule {rule.Name}", (Scheduler)rule)),
            ("uniform", Scheduler.Uniform),
            .. Actions.Take(MostConstants).Select(action => ($"always {action}", Scheduler.Constant(action))),
        ];
        foreach (var (index, (name, scheduler)) in others.Index())
        {
            yield return Rival(name, scheduler, own, share: 1.0 / (others.Count - index));
        }
    }

    private Row Rival(string name, Scheduler scheduler, IValue own, double share)
    {
        if (report.TimeLimit?.Left == TimeSpan.Zero)
        {
            return new Row(name, Found: null) { Excuse = "no time was left for it" };
        }

        try
        {
            // Without a deadline, common runs would cost those of the report's own scheduler again, which can be long.
            if (scheduler is not Rule rule || Problem.Objective.Window.IsEndless)
            {
                return new Row(name, rivals.Alone(scheduler, own, share));
            }

            var found = rivals.Paired(rule, own);
            return new Row(name, found.Estimate, found.Difference);
        }
        catch (ModelException)
        {
            return new Row(name, Found: null) { Excuse = "the model fails under it" };
        }
    }

    /// <summary>A scheduler and its value, or else the reason why that is missing.</summary>
    private sealed record Row(string Name, IValue? Found, Estimate? Difference = null)
    {
        public string Excuse { get; init; } = "";
    }
}
