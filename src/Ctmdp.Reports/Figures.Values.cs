using OxyPlot;
using OxyPlot.Series;

namespace Ctmdp.Reports;

public static partial class Figures
{
    /// <summary>
    /// Values with their intervals, one below the other. The first is highlighted. One that is not finite has only its
    /// name.
    /// </summary>
    public static Figure Values(IEnumerable<(string Name, double Value, double Lower, double Upper)> values)
    {
        var rows = values.ToList();
        Require.That(rows.Count > 0, "There are no values to draw.");

        // An interval without an end runs to the edge of the figure.
        var marks = rows.SelectMany(row => new[] { row.Lower, row.Value, row.Upper }).Where(double.IsFinite).ToList();
        var low = marks.DefaultIfEmpty().Min();
        var high = marks.DefaultIfEmpty().Max();
        var margin = Plots.Margin(low, high, share: 0.06);
        var names = Plots.Scale("", 0.6 - rows.Count - 0.2, 0.6);
        names.MajorStep = 1;
        names.MajorGridlineStyle = LineStyle.Dot;
        names.LabelFormatter = y => Plots.Plain(rows.ElementAtOrDefault((int)Math.Round(-y)).Name ?? "");
        var plot = Plots.New("", Plots.Scale("value", low - margin, high + margin), names);
        var roomForNames = 20 + (Plots.LetterWidth * rows.Max(row => Plots.Plain(row.Name).Length));
        plot.PlotMargins = new OxyThickness(roomForNames, double.NaN, double.NaN, double.NaN);
        foreach (var (index, row) in rows.Index().Where(pair => double.IsFinite(pair.Item.Value)))
        {
            var colour = Plots.Palette[index == 0 ? 0 : ^1];
            var left = Math.Max(row.Lower, low - margin);
            var right = Math.Min(row.Upper, high + margin);
            plot.Series.Add(new LineSeries { Color = colour, Points = { new(left, -index), new(right, -index) } });
            plot.Series.Add(
                new LineSeries
                {
                    MarkerType = MarkerType.Circle,
                    MarkerSize = index == 0 ? 5 : 3.5,
                    MarkerFill = colour,
                    Points = { new(row.Value, -index) },
                }
            );
        }

        return Plots.Render(plot, width: 520, height: 70 + (26 * rows.Count));
    }
}
