using OxyPlot;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Ctmdp.Reports;

/// <summary>Figures about schedulers and how they were learned.</summary>
public static partial class Figures
{
    private static readonly LineStyle[] CurveStyles = [LineStyle.Solid, LineStyle.Dash, LineStyle.Dot];

    /// <summary>
    /// Value against runs spent. Curves with the same name share a colour and a line style. Values that are not finite
    /// are left out.
    /// </summary>
    /// <param name="title">The heading.</param>
    /// <param name="curves">The curves.</param>
    /// <param name="levels">Values to mark with a level line, such as the optimum.</param>
    public static Figure LearningCurves(
        string title,
        IEnumerable<(string Name, IEnumerable<CurvePoint> Points)> curves,
        IEnumerable<(string Name, double Value)>? levels = null
    )
    {
        var groups = curves.GroupBy(curve => curve.Name, curve => curve.Points.Where(IsFinite).ToList()).ToList();
        var marks = (levels ?? []).Where(level => double.IsFinite(level.Value)).ToList();
        var allPoints = groups.SelectMany(group => group).SelectMany(points => points).ToList();
        var values = allPoints
            .Select(point => point.Value)
            .Concat(marks.Select(mark => mark.Value))
            .DefaultIfEmpty()
            .ToList();
        var margin = Plots.Margin(values.Min(), values.Max(), share: 0.08);
        var runs = Plots.Scale("simulated runs", 0);
        runs.LabelFormatter = ShortCount;
        var plot = Plots.New(title, runs, Plots.Scale("value", values.Min() - margin, values.Max() + margin));
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendSymbolLength = 28,
                LegendPadding = 14,
            }
        );
        foreach (var (index, group) in groups.Index())
        {
            foreach (var (member, points) in group.Index())
            {
                var line = new LineSeries
                {
                    Title = member == 0 && groups.Count > 1 ? Plots.Plain(group.Key) : null,
                    Color = Plots.Palette[index % Plots.Palette.Length],
                    LineStyle = StyleOf(index),
                    StrokeThickness = group.Count() > 1 ? 1.1 : 2,
                    MarkerType = points.Count == 1 ? MarkerType.Circle : MarkerType.None,
                };
                line.Points.AddRange(points.Select(point => new DataPoint(point.Runs, point.Value)));
                plot.Series.Add(line);
            }
        }

        var last = allPoints.Select(point => point.Runs).DefaultIfEmpty(1).Max();
        foreach (var (index, mark) in marks.Index())
        {
            plot.Series.Add(
                new LineSeries
                {
                    Title = Plots.Plain(mark.Name),
                    Color = OxyColors.Black,
                    StrokeThickness = 1,
                    LineStyle = index == 0 ? LineStyle.Solid : LineStyle.Dash,
                    Points = { new(0, mark.Value), new(last, mark.Value) },
                }
            );
        }

        return Plots.Render(plot, width: 520, height: 360);
    }

    internal static LineStyle StyleOf(int line) => CurveStyles[line % CurveStyles.Length];

    private static bool IsFinite(CurvePoint point) => double.IsFinite(point.Value);

    private static string ShortCount(double count) =>
        count switch
        {
            >= 1e6 => Invariant($"{count / 1e6}M"),
            >= 1e3 => Invariant($"{count / 1e3}k"),
            _ => Invariant($"{count}"),
        };
}
