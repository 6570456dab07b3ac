namespace Ctmdp.Reports;

/// <summary>The data of a chart of lines.</summary>
/// <param name="Lines">The lines, each with a look of its own.</param>
/// <param name="Level">A value to mark across the chart, if any.</param>
/// <param name="HasMarks">Whether each point has a marker.</param>
internal sealed record LineChart(List<LineChart.Line> Lines, double? Level, bool HasMarks)
{
    /// <summary>A point with its interval, whose missing ends are infinite, and the word for its limits.</summary>
    public sealed record Point(double At, double? Value, double? Lower, double? Upper, string Met, string Text);

    public sealed record Line(string Name, List<Point> Points);
}
