using OxyPlot;
using OxyPlot.Series;

namespace Ctmdp.Reports;

public static partial class Figures
{
    /// <summary>Crosses stand this share of the plot above the axis, which is below every value.</summary>
    private const double CrossHeight = 0.02;

    private static readonly MarkerType[] SweepMarkers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    /// <summary>
    /// The values of a sweep with their intervals, against the constant that has the most values. Each combination of
    /// the other constants has a line, and many lines are spread over panels with the same scale.
    /// </summary>
    /// <param name="sweep">The sweep.</param>
    /// <param name="values">A value for each of its points, in their order.</param>
    public static Figure Sweep(Sweep sweep, IEnumerable<IValue> values) =>
        Sweep(sweep, values, sweep.Points.Select(_ => Met.Yes));

    /// <summary>
    /// The same for a property with limits: a trade-off curve. A point whose limits are not met is a cross on the axis,
    /// and one that is too close to tell has a ring.
    /// </summary>
    /// <param name="sweep">The sweep.</param>
    /// <param name="values">A value for each of its points, in their order.</param>
    /// <param name="limitsMet">For each point, whether all its limits are met.</param>
    public static Figure Sweep(Sweep sweep, IEnumerable<IValue> values, IEnumerable<Met> limitsMet)
    {
        var curves = new SweepCurves(sweep, values, limitsMet);
        var ends = curves
            .Marks.Where(mark => mark.Met != Met.No)
            .SelectMany(mark => new[] { mark.Found.Lower, mark.Found.Value, mark.Found.Upper });
        var shown = Padded(ends);
        return Figure.Grid(2, curves.Panels.Select(panel => SweepPanel(curves.Across, panel, shown)));
    }

    private static Interval Padded(IEnumerable<double> numbers)
    {
        var finite = numbers.Where(double.IsFinite).DefaultIfEmpty().ToList();
        var margin = Plots.Margin(finite.Min(), finite.Max(), share: 0.05);
        return new(finite.Min() - margin, finite.Max() + margin);
    }

    private static Figure SweepPanel(string constant, IGrouping<string, SweepMark>[] lines, Interval shown)
    {
        var places = Padded(lines[0].Select(mark => mark.At));
        var isWhole = lines[0].All(mark => double.IsInteger(mark.At));
        var across = Plots.Scale(constant, places.Lower, places.Upper, isWhole);
        var plot = Plots.New("", across, Plots.Scale("value", shown.Lower, shown.Upper));
        plot.Legends.Add(Plots.LegendBeside());
        foreach (var (index, line) in lines.Index())
        {
            var marks = line.Where(mark => mark.Met != Met.No && double.IsFinite(mark.Found.Value)).ToList();
            var bars = new LineSeries { Color = Plots.Palette[index], StrokeThickness = 1 };
            bars.Points.AddRange(marks.SelectMany(mark => Bar(mark, shown)));
            plot.Series.Add(bars);
            var curve = new LineSeries
            {
                Title = line.Key.Length > 0 ? Plots.Plain(line.Key) : null,
                Color = Plots.Palette[index],
                LineStyle = StyleOf(index),
                MarkerType = SweepMarkers[index % SweepMarkers.Length],
                MarkerFill = Plots.Palette[index],
            };
            curve.Points.AddRange(marks.Select(mark => new DataPoint(mark.At, mark.Found.Value)));
            plot.Series.Add(curve);
        }

        var all = lines.SelectMany(line => line).ToLookup(mark => mark.Met);
        var nearAxis = shown.Lower + (CrossHeight * shown.Width);
        AddSigns(plot, "not met", MarkerType.Cross, all[Met.No].Select(mark => new DataPoint(mark.At, nearAxis)));
        AddSigns(
            plot,
            "unsure",
            MarkerType.Circle,
            all[Met.Unsure].Select(mark => new DataPoint(mark.At, mark.Found.Value))
        );
        return Plots.Render(plot, width: 640, height: 380);
    }

    private static void AddSigns(PlotModel plot, string title, MarkerType marker, IEnumerable<DataPoint> places)
    {
        var signs = new LineSeries
        {
            Title = title,
            Color = OxyColors.Transparent,
            MarkerType = marker,
            MarkerSize = 6,
            MarkerFill = OxyColors.Transparent,
            MarkerStroke = OxyColors.Black,
        };
        signs.Points.AddRange(places.Where(place => double.IsFinite(place.Y)));
        if (signs.Points.Count > 0)
        {
            plot.Series.Add(signs);
        }
    }

    /// <summary>The interval, and a break in the line. An end that is infinite runs to the edge.</summary>
    private static DataPoint[] Bar(SweepMark mark, Interval shown) =>
        [new(mark.At, shown.Clamp(mark.Found.Lower)), new(mark.At, shown.Clamp(mark.Found.Upper)), DataPoint.Undefined];
}
