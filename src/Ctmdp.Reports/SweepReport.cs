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

    /// <summary>The command that makes the page again, with which it ends.</summary>
    public string? Command { get; init; }

    private bool HasLimits => LimitsMet.Count > 0;

    /// <summary>Writes the page.</summary>
    public string ToHtml()
    {
        var curves = new SweepCurves(Sweep, Values, HasLimits ? LimitsMet : Sweep.Points.Select(_ => Met.Yes));
        var text =
            "Each point has a bar for its interval, which may be too short to see. "
            + "A value that is not finite is only in the table."
            + (HasLimits ? " A cross on the axis marks a point whose limits are not met." : "");
        string[] verdict = HasLimits ? ["Limits met"] : [];
        string[] parts =
        [
            Html.Section(HasLimits ? "Trade-off" : "Values", text),
            Html.Panels(curves.Panels.Select(lines => Panel(curves.Across, lines))),
            Html.Table([.. Sweep.Names, "Value", "Interval", .. verdict], Values.Select(Cells)),
            .. Remarks.Select(Html.Note),
            Html.Record(Settings, ModelText, Command),
        ];
        return Html.Page(Title, parts);
    }

    private static string Panel(string constant, IGrouping<string, SweepMark>[] lines)
    {
        var verdicts = lines.SelectMany(line => line).Select(mark => mark.Met).ToHashSet();
        var named = lines.Index().Where(line => line.Item.Key.Length > 0);
        var keys = named
            .Select(line => Chart.Key(Invariant($"line{line.Index}"), line.Item.Key))
            .Append(verdicts.Contains(Met.No) ? Chart.Key("no", "not met") : "")
            .Append(verdicts.Contains(Met.Unsure) ? Chart.Key("unsure", "too close to tell") : "");
        var drawn = lines.Select(line => new LineChart.Line(line.Key, [.. line.Select(PointOf)]));
        var data = new LineChart([.. drawn], Level: null, HasMarks: true);
        return new Chart("lines", data)
        {
            Up = "value",
            Across = constant,
            Below = Chart.Legend(keys),
        }.ToHtml();

        LineChart.Point PointOf(SweepMark mark)
        {
            var (at, found, met) = mark;
            var value = met == Met.No ? "the limits are not met" : $"{Numbers.Value(found)} ({Numbers.Range(found)})";
            var shown = met == Met.No ? null : Chart.Finite(found.Value);
            var text = Invariant($"{constant} = {at}: {value}");
            return new(at, shown, Chart.Finite(found.Lower), Chart.Finite(found.Upper), LimitSection.Word(met), text);
        }
    }

    private string[] Cells(IValue found, int point)
    {
        var constants = Sweep.Points[point].Select(constant => Invariant($"{constant.Value}"));
        var value = double.IsNaN(found.Value) ? "none" : Numbers.Value(found);
        var verdict = LimitsMet.Skip(point).Take(1).Select(LimitSection.Word);
        return [.. constants, value, Numbers.Range(found), .. verdict];
    }
}
