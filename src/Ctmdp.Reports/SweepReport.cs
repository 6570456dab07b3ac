namespace Ctmdp.Reports;

/// <summary>One HTML page with the plot and the table of a sweep, which works offline.</summary>
/// <param name="Sweep">The sweep.</param>
/// <param name="Values">A value for each of its points, in their order.</param>
public sealed record SweepReport(Sweep Sweep, ValueList<IValue> Values)
{
    /// <summary>The heading.</summary>
    public string Title { get; init; } = "Sweep report";

    /// <summary>For a property with limits, whether they are met at each point. Otherwise it is empty.</summary>
    public ValueList<Met> LimitsMet { get; init; } = [];

    /// <summary>What the values assume, or need a warning for.</summary>
    public ValueList<string> Remarks { get; init; } = [];

    /// <summary>The settings to put on record.</summary>
    public ValueList<(string Name, string Value)> Settings { get; init; } = [];

    /// <summary>The model as its author wrote it.</summary>
    public string ModelText { get; init; } = "";

    /// <summary>Writes the page.</summary>
    public string ToHtml()
    {
        var hasLimits = LimitsMet.Count > 0;
        var figure = hasLimits ? Figures.Sweep(Sweep, Values, LimitsMet) : Figures.Sweep(Sweep, Values);
        string[] verdict = hasLimits ? ["Limits met"] : [];
        var heading = Html.Row("th", [.. Sweep.Names, "Value", "Lower", "Upper", .. verdict]);
        string[] parts =
        [
            Html.Section(
                hasLimits ? "Trade-off" : "Values",
                "Each point has a bar for its interval, which may be too short to see. "
                    + "A value that is not finite is only in the table."
                    + (hasLimits ? " A cross on the axis marks a point whose limits are not met." : "")
            ),
            figure.Svg,
            $"<table>{heading}{string.Concat(Enumerable.Range(0, Values.Count).Select(Row))}</table>",
            .. Remarks.Select(remark => Html.Tag("p", remark)),
            Html.Record(Settings, ModelText),
        ];
        return Html.Page(Title, parts);
    }

    private static string Show(double number) => Invariant($"{number:G9}");

    private string Row(int point)
    {
        var found = Values[point];
        var constants = Sweep.Points[point].Select(constant => Invariant($"{constant.Value}"));
        var numbers = double.IsNaN(found.Value)
            ? ["none", "", ""]
            : new[] { found.Value, found.Lower, found.Upper }.Select(Show);
        var verdict = LimitsMet.Skip(point).Take(1).Select(LimitSection.Word);
        return Html.Row("td", [.. constants, .. numbers, .. verdict]);
    }
}
