namespace Ctmdp.Reports;

/// <summary>Says in words what an objective measures, with the model's own names for its conditions.</summary>
internal sealed class Wording(Objective objective, ValueList<(string Name, Expr Value)> terms)
{
    private const int LongestCondition = 48;

    private Window Window => objective.Window;

    private string Reward => $"“{objective.Reward!.Name}”";

    private string Discount =>
        objective.Discount > 0 ? Invariant($", discounted at the rate {objective.Discount},") : "";

    /// <summary>The subject of a sentence that goes on with "is".</summary>
    public string Quantity() =>
        objective.Kind switch
        {
            ObjectiveKind.Until when objective.Loses.Is(0) => $"The probability of {Goal()}",
            ObjectiveKind.Until => $"The probability of {Goal()}, with {Safe} until then,",
            ObjectiveKind.Always when objective.Wins.Is(0) => $"The probability of {Safety()}",
            ObjectiveKind.Always => $"The probability of {Safety()}, or until {Target},",
            ObjectiveKind.Average when objective.Share is { } held =>
                $"The long-run share of time with {Name(held, "the condition")}",
            ObjectiveKind.Average => $"The long-run average of {Reward}",
            _ => $"The expected {Earnings()}",
        };

    /// <summary>What one run earns, without an article.</summary>
    public string Earnings() =>
        objective.Kind switch
        {
            ObjectiveKind.Total when objective.CountsTime => $"time until {Target}",
            ObjectiveKind.Total => $"total of {Reward} until {Target}",
            ObjectiveKind.Instant => Invariant($"value of {Reward} at time {Window.End:G6}"),
            ObjectiveKind.Average when objective.Share is { } held =>
                $"share of time with {Name(held, "the condition")}",
            ObjectiveKind.Average => $"average of {Reward}",
            ObjectiveKind.Discounted => $"total of {Reward}{Discount}",
            _ => Invariant($"total of {Reward} up to time {Window.End:G6}{Discount}"),
        };

    /// <summary>What has happened to a run whose verdict came before the end.</summary>
    public string Decided() => objective.Kind == ObjectiveKind.Until ? $"reached {Target}" : $"failed to keep {Safe}";

    private string Goal() =>
        Window.Start == Window.End
            ? Invariant($"{Target} at time {Window.End:G6}")
            : $"reaching {Target} {During("by", "at some time")}";

    private string Safety() => $"keeping {Safe} {During("up to", "for ever")}";

    private string During(string before, string ever) =>
        (Window.Start, Window.IsEndless) switch
        {
            (0, true) => ever,
            (0, false) => Invariant($"{before} time {Window.End:G6}"),
            (_, true) => Invariant($"from time {Window.Start:G6} on"),
            _ => Invariant($"between the times {Window.Start:G6} and {Window.End:G6}"),
        };

    private string Target => Name(objective.Wins, "the goal");

    private string Safe => Name(!objective.Loses, "the safety condition");

    /// <summary>
    /// A condition by its label, or as it is written if that is short. The page's end has it in full.
    /// </summary>
    private string Name(Expr condition, string otherwise)
    {
        var label = terms.FirstOrDefault(term => term.Value.Equals(condition)).Name?.Trim('"');
        var text = ExprPrinter.Brief(condition).Replace("`", "");
        return label is not null || (text.Length <= LongestCondition && !text.EndsWith('…'))
            ? $"“{label ?? text}”"
            : otherwise;
    }
}
