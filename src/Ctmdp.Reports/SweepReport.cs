namespace Ctmdp.Reports;

/// <summary>One HTML page with the plot and the table of a sweep, which works offline.</summary>
/// <param name="Sweep">The sweep.</param>
/// <param name="Values">A value for each of its points, in their order.</param>
public sealed record SweepReport(Sweep Sweep, ValueList<IValue> Values)
{
    /// <summary>The heading.</summary>
    public string Title { get; init; } = "Sweep report";

    /// <summary>What the values assume, or need a warning for.</summary>
    public ValueList<string> Remarks { get; init; } = [];

    /// <summary>The settings to put on record.</summary>
    public ValueList<(string Name, string Value)> Settings { get; init; } = [];

    /// <summary>The model as its author wrote it.</summary>
    public string ModelText { get; init; } = "";

    /// <summary>Writes the page.</summary>
    public string ToHtml()
    {
        var figure = Figures.Sweep(Sweep, Values);
        var heading = Html.Row("th", [.. Sweep.Names, "Value", "Lower", "Upper"]);
        string[] parts =
        [
            Html.Section(
                "Values",
                "Each point has a bar for its interval, which may be too short to see. "
                    + "A value that is not finite is only in the table."
            ),
            figure.Svg,
            $"<table>{heading}{string.Concat(Sweep.Points.Zip(Values, Row))}</table>",
            .. Remarks.Select(remark => Html.Tag("p", remark)),
            Html.Record(Settings, ModelText),
        ];
        return Html.Page(Title, parts);
    }

    private static string Show(double number) => Invariant($"{number:G9}");

    private static string Row(ValueList<(string Name, double Value)> point, IValue found)
    {
        var constants = point.Select(constant => Invariant($"{constant.Value}"));
        var numbers = double.IsNaN(found.Value)
            ? ["none", "", ""]
            : new[] { found.Value, found.Lower, found.Upper }.Select(Show);
        return Html.Row("td", constants.Concat(numbers));
    }
}
