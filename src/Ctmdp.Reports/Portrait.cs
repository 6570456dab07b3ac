using OxyPlot;
using OxyPlot.Series;

namespace Ctmdp.Reports;

/// <summary>
/// The figures of a report about one scheduler at work, drawn from up to 2,000 simulated runs. Without a deadline these
/// last a few thousand events at most, and a map holds the decisions of all times.
/// </summary>
public sealed class Portrait
{
    private const int BandsHeight = 220;

    /// <summary>Simulates the runs.</summary>
    public Portrait(Problem problem, Scheduler scheduler, Seed seed, RunOptions? options = null)
        : this(new Sample(problem, scheduler, seed, options ?? new())) { }

    internal Portrait(Sample sample)
    {
        Sample = sample;
        Maps = [.. Sample.Choices.Select(log => new ChoiceMaps(Sample, log))];
    }

    internal Sample Sample { get; }

    /// <summary>For each control, or for the actions.</summary>
    internal List<ChoiceMaps> Maps { get; }

    /// <summary>
    /// The favourite action by time and one variable, averaged over the other variables as runs meet them.
    /// </summary>
    public Figure ActionsOverTime(string variable) => OverTime(ActionMaps(), variable);

    /// <summary>The favourite action by two variables, in the part of the horizon that holds this time.</summary>
    public Figure ActionMap(string across, string up, double time) => AtTime(ActionMaps(), across, up, time);

    /// <summary>A control's value by time and one observation, averaged over the others as runs meet them.</summary>
    public Figure ControlOverTime(string control, string observation) => OverTime(MapsOf(control), observation);

    /// <summary>A control's value by two observations, in the part of the horizon that holds this time.</summary>
    public Figure ControlMap(string control, string across, string up, double time) =>
        AtTime(MapsOf(control), across, up, time);

    /// <summary>
    /// A variable over time: the median, and bands that hold half and nine tenths of the runs. Named values have no
    /// order, so each has a line for its share of the runs.
    /// </summary>
    public Figure Bands(string variable)
    {
        var index = Require.Known(variable, Sample.Problem.System.VariableNames, "variable");
        return Sample.Problem.System.Variables[index].ValueNames.Count > 0 ? Shares(index) : Quantiles(index);
    }

    private static Figure WithLegend(ChoiceMaps maps, Func<Figure> draw)
    {
        lock (maps)
        {
            return Figure.Grid(1, [maps.Key.Legend(ChoiceMaps.Width), draw()]);
        }
    }

    private Figure Shares(int index)
    {
        var variable = Sample.Problem.System.Variables[index];
        var share = Plots.Scale($"{variable.Name}: share of runs", -0.02, 1.02);
        var plot = Plots.New("", Plots.Scale("time", 0, Sample.EndOfAxis), share);
        plot.Legends.Add(Plots.LegendBeside());
        var lines = variable.ValueNames.Select(LineOf).OrderByDescending(line => line.Points.Max(point => point.Y));
        foreach (var (look, line) in lines.Take(Plots.Palette.Length).Index())
        {
            line.Color = Plots.Palette[look];
            line.LineStyle = Figures.StyleOf(look);
            plot.Series.Add(line);
        }

        return Plots.Render(plot, ChoiceMaps.Width, BandsHeight);

        LineSeries LineOf(string name, int value)
        {
            var line = new LineSeries { Title = Plots.Plain(name) };
            for (var moment = 0; moment < Sample.Moments; moment++)
            {
                var runs = Sample.Paths.Count(path => path[moment][index] == value);
                line.Points.Add(new(Sample.TimeOf(moment), (double)runs / Sample.Paths.Count));
            }

            return line;
        }
    }

    private Figure Quantiles(int index)
    {
        var variable = Sample.Problem.System.VariableNames[index];
        var sorted = Enumerable
            .Range(0, Sample.Moments)
            .Select(moment => Sample.Paths.Select(path => path[moment][index]).Order().ToArray())
            .ToList();
        var low = Quantile(0.05).Min(point => point.Y);
        var high = Quantile(0.95).Max(point => point.Y);
        var margin = Math.Max(0.2, (high - low) / 25);
        var plot = Plots.New(
            "",
            Plots.Scale("time", 0, Sample.EndOfAxis),
            Plots.Scale(variable, low - margin, high + margin, wholeNumbers: true)
        );
        foreach (var tail in new[] { 0.05, 0.25 })
        {
            var band = new AreaSeries { Fill = OxyColor.FromAColor(60, Plots.Palette[0]), StrokeThickness = 0 };
            band.Points.AddRange(Quantile(tail));
            band.Points2.AddRange(Quantile(1 - tail));
            plot.Series.Add(band);
        }

        plot.Series.Add(new LineSeries { Color = Plots.Palette[0], ItemsSource = Quantile(0.5) });
        return Plots.Render(plot, ChoiceMaps.Width, BandsHeight);

        List<DataPoint> Quantile(double level) =>
            [
                .. sorted.Select(
                    (values, moment) => new DataPoint(Sample.TimeOf(moment), values[(int)(level * values.Length)])
                ),
            ];
    }

    private Figure OverTime(ChoiceMaps maps, string observation) =>
        WithLegend(maps, () => maps.OverTime(IndexOf(observation)));

    private Figure AtTime(ChoiceMaps maps, string across, string up, double time)
    {
        var latest = Sample.IsExcerpt ? double.MaxValue : Sample.Problem.Horizon;
        var period = Sample.Periods.At(Require.InRange(time, 0, latest));
        return WithLegend(maps, () => maps.AtPeriod(IndexOf(across), IndexOf(up), period));
    }

    private int IndexOf(string observation)
    {
        var system = Sample.Problem.System;
        var names = system.Observations.Select(each => each.Name).ToValueList();
        return Require.Known(observation, names, names == system.VariableNames ? "variable" : "observation");
    }

    private ChoiceMaps ActionMaps()
    {
        var hasControls = Sample.Problem.System.Controls.Count > 0;
        Require.That(!hasControls, "The model has controls, not actions. Draw one of them by its name.");

        // A Markov chain gets an empty map.
        return Maps.FirstOrDefault() ?? new(Sample, new ChoiceLog(Sample, 0, (_, _, _, _) => { }, mostDecisions: 0));
    }

    private ChoiceMaps MapsOf(string control) =>
        Maps[Require.Known(control, [.. Sample.Problem.System.Controls.Select(each => each.Name)], "control")];
}
