namespace Ctmdp.Reports;

/// <summary>
/// The opening of a report: the value, the gain over the user's rules, the gap to the optimum and the short rule.
/// </summary>
internal sealed class AnswerSection(Report report, Standings standings, ShortRule shortRule)
{
    private const int MostRules = 3;

    private Problem Problem => report.Problem;

    private IValue Own => standings.Own;

    private bool HasBetter => Problem.IsDirected && standings.HasChoice;

    public string ToHtml()
    {
        string[] findings = [Limits(), .. Compared().Select(Gain), Gap()];
        var items = findings.Where(text => text.Length > 0).Select(text => Html.Tag("li", text));
        var list = Html.Box("ul", "findings", string.Concat(items));
        return Html.Box("section", "answer", Opening() + list + shortRule.ToHtml());
    }

    /// <summary>A value from the solver has more digits than a sentence needs.</summary>
    private static string Spoken(IValue found) =>
        found is Solution && double.IsFinite(found.Value)
            ? Numbers.Short(found.Value, digits: 6)
            : Numbers.Value(found);

    private string Opening()
    {
        var quantity = new Wording(Problem.Objective, report.Terms).Quantity();
        var subject = standings.HasChoice ? " with this scheduler" : "";
        var value = Html.Tag("strong", Spoken(Own));
        var direction = Problem.Direction == Direction.Maximise ? " Higher is better." : " Lower is better.";
        return Html.Box("p", "lead", $"{Html.Text(quantity)} is {value}{subject}.")
            + Html.Tag("p", (Basis() + (HasBetter ? direction : "")).Trim());
    }

    private string Basis() =>
        Own switch
        {
            Estimate estimate when !double.IsFinite(estimate.Value) => estimate.Warning ?? "",
            Estimate estimate => Confidence(estimate),
            _ when !double.IsFinite(Own.Value) => "",
            Solution { IsProved: true } => $"The solver proves that it is {Numbers.Range(Own)}.",
            Solution solution => $"The solver estimates that it is {Numbers.Range(Own)}. {solution.Caveat}",
            _ => $"Its interval is {Numbers.Range(Own)}.",
        };

    private static string Confidence(Estimate estimate)
    {
        var about = estimate.IsApproximate ? "about " : "";
        var level = Invariant($"With {about}{100 * estimate.Confidence:G15}% confidence");
        return Invariant($"{level} it is {Numbers.Range(estimate)}, from {estimate.Runs:N0} runs. {estimate.Warning}")
            .TrimEnd();
    }

    private string Limits() =>
        standings.Checks.Count == 0
            ? ""
            : LimitSection.Verdict("this scheduler", Constraints.Overall(standings.Checks));

    /// <summary>The best of the user's rules, and the best simple scheduler.</summary>
    private IEnumerable<Contender> Compared()
    {
        var measured = standings.Others.Where(other => other.Found is not null).ToLookup(IsRule);
        return HasBetter ? [.. measured[true].Take(MostRules), .. measured[false].Take(1)] : [];
    }

    private static bool IsRule(Contender other) => other.Origin == Origin.UsersRule;

    private string Gain(Contender other)
    {
        var found = other.Found!;
        var name =
            other.Scheduler is Rule rule && IsRule(other)
                ? $"your rule “{rule.Name}”"
                : $"“{other.Name}”, the best simple scheduler tried";
        var limits = other.Met switch
        {
            Met.No => " and which breaks a limit",
            Met.Unsure => " and which may break a limit",
            _ => "",
        };
        var rival = $"{name}, whose value is {Numbers.Value(found)}{limits}";
        var gain = GainOver(other);

        // A value that is had by breaking a limit is no measure of better or worse.
        if (!double.IsFinite(gain.Value) || other.Met == Met.No)
        {
            return $"Compare {rival}.";
        }

        if (gain.Lower <= 0 && gain.Upper >= 0)
        {
            return $"The runs cannot tell it from {rival}.";
        }

        var size = Math.Abs(gain.Value);
        var hasScale = !Problem.Objective.IsProbability && found.Value * Own.Value > 0;
        var relative = hasScale ? $" ({Numbers.Short(100 * size / Math.Abs(found.Value), digits: 2)}%)" : "";
        var verdict = gain.Lower > 0 ? "better" : "WORSE";
        return $"It is {Numbers.Short(size, digits: 3)}{relative} {verdict} than {rival}.";
    }

    /// <summary>
    /// From common runs, unless the two values' own intervals are closer, as they are for a rare event.
    /// </summary>
    private Lead GainOver(Contender other)
    {
        var apart = LeadOf(Own, other.Found!);
        if (other.Difference is not { } paired || paired.Upper - paired.Lower > apart.Upper - apart.Lower)
        {
            return apart;
        }

        return Directed(-paired.Value, -paired.Upper, -paired.Lower);
    }

    private string Gap()
    {
        if (Own is Solution solved && ReferenceEquals(solved.Scheduler, report.Scheduler) && standings.HasChoice)
        {
            return solved.IsUnderFullInformation
                ? "This is the optimum under full information. It reads what the model hides, so its value is only a "
                    + "bound on what the observations allow."
                : "This is the optimum: no scheduler that decides at the same moments does better.";
        }

        if (report.Optimum is not { Value: not double.NaN } optimum)
        {
            var isInfeasible = report.Optimum is Solution { Feasible: Met.No };
            return isInfeasible ? "No scheduler can meet all the limits." : "";
        }

        var best = optimum is Solution { IsUnderFullInformation: true }
            ? $"A scheduler that saw the hidden variables too could reach {Spoken(optimum)}, which is only a bound"
            : $"The optimum{(standings.Checks.Count > 0 ? " within the limits" : "")} is {Spoken(optimum)}";
        var gap = LeadOf(optimum, Own);
        if (!double.IsFinite(gap.Value) || !double.IsFinite(gap.Upper) || gap.Upper <= 0)
        {
            return $"{best}.";
        }

        var shortfall = gap.Lower > 0 ? Numbers.Range(gap.Lower, gap.Upper) : Numbers.AtMost(gap.Upper);
        return $"{best}. This scheduler falls short of it by {shortfall}.";
    }

    private Lead LeadOf(IValue first, IValue second) =>
        Directed(first.Value - second.Value, first.Lower - second.Upper, first.Upper - second.Lower);

    private Lead Directed(double value, double lower, double upper) =>
        Problem.Direction == Direction.Maximise ? new(value, lower, upper) : new(-value, -upper, -lower);

    /// <summary>By how much one value is better than another.</summary>
    private readonly record struct Lead(double Value, double Lower, double Upper);
}
