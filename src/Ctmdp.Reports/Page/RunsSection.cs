namespace Ctmdp.Reports;

/// <summary>The part of a report that shows typical runs with and without the scheduler, as bands over time.</summary>
internal sealed class RunsSection(Portrait portrait, Cast cast)
{
    private const int OpenPanels = 6;
    private const int MostPanels = 120;

    /// <summary>A variable with more named values than this has a panel only for the commonest.</summary>
    private const int MostValues = 4;

    /// <summary>The ends of the wide band, those of the narrow one, and the median between them.</summary>
    public static readonly ImmutableArray<double> Levels = [0.05, 0.25, 0.5, 0.75, 0.95];

    private Sample Sample => portrait.Sample;

    private static IEnumerable<int> Moments => Enumerable.Range(0, Sample.Moments);

    public static double Quantile(double[] sorted, double level) => sorted[(int)(level * sorted.Length)];

    /// <summary>A chart with one line for each scheduler: the share of its runs at each time.</summary>
    public static string Shares(Sample sample, Cast cast, string title, Func<Performance, int, double> share)
    {
        var moments = Enumerable.Range(0, Sample.Moments).ToList();
        var series = cast.All.Select(runs => new Series(
            runs.Name,
            [.. moments.Select(at => new[] { share(runs, at) })]
        ));
        return Draw(sample, title, series);
    }

    public string ToHtml()
    {
        var variables = ByInterest().ToList();
        var panels = variables.Take(MostPanels).SelectMany(PanelsOf).ToList();
        var later = panels.Count > OpenPanels ? Html.Panels(panels.Skip(OpenPanels)) : "";
        var missing = cast.Missing.Select(name => $"The runs of “{name}” are too long to draw, or fail.");
        var cut = variables.Count > MostPanels ? Invariant($"Only {MostPanels} variables are drawn.") : "";
        return Html.Section("Typical runs", Summary())
            + cast.Legend("runs")
            + Html.Panels(panels.Take(OpenPanels))
            + Html.Folded(Invariant($"{panels.Count - OpenPanels} more, which tell less about the decisions"), later)
            + string.Concat(missing.Append(cut).Select(Html.Note));
    }

    private static string Draw(Sample sample, string title, IEnumerable<Series> series)
    {
        var times = Enumerable.Range(0, Sample.Moments).Select(sample.TimeOf);
        return new Chart("bands", new Bands([.. times], [.. series])) { Up = title, Across = "time" }.ToHtml();
    }

    private string Summary()
    {
        var text =
            Invariant($"The line is the median of {Sample.Paths.Count:N0} runs. ")
            + "Half of them are in the dark band at any time, and nine in ten in the light one.";
        if (cast.All.Count > 1)
        {
            text += " Dashes show the median under another scheduler, and dots hold nine in ten of its runs.";
        }

        if (Sample.IsExcerpt)
        {
            text += Invariant($" There is no deadline: the figures show the time up to {Sample.Problem.Horizon:G6}.");
        }

        return Sample.StopsAtVerdict ? text + " Each run is held at the state in which its verdict was known." : text;
    }

    /// <summary>
    /// The places of the variables. If there are many, those that tell most about the decisions are first.
    /// </summary>
    private IEnumerable<int> ByInterest()
    {
        var system = Sample.Problem.System;
        var all = Enumerable.Range(0, system.Variables.Count);
        if (system.Variables.Count <= OpenPanels)
        {
            return all;
        }

        var ranked = portrait.Maps.Take(1).SelectMany(maps => maps.ByInfluence());
        var telling = ranked.Select(index => system.Observations[index].Value).OfType<Variable>();
        var first = telling.Select(system.Variables.IndexOf).Take(OpenPanels).Order();
        return first.Union(all);
    }

    private IEnumerable<string> PanelsOf(int slot)
    {
        var variable = Sample.Problem.System.Variables[slot];
        var isFlag = variable is { Least: 0, Greatest: 1 };
        if (variable.ValueNames.Count == 0 && !isFlag)
        {
            return [Draw(Sample, variable.Name, cast.All.Select(runs => Quantiles(runs, slot)))];
        }

        // Named values have no order, so each has its share of the runs. Of two, one says all.
        var values = Enumerable.Range(0, variable.ValueNames.Count);
        var shown = isFlag ? [1] : values.OrderByDescending(Frequency).Take(MostValues).Order().ToList();
        return shown.Select(value =>
            Shares(Sample, cast, $"{variable.Name} = {variable.Show(value)}: share of runs", (runs, at) =>
                Share(runs, at, value)
            )
        );

        double Frequency(int value) => Moments.Sum(moment => Share(cast.All[0], moment, value));

        double Share(Performance runs, int moment, int value) =>
            Math.Round((double)runs.Paths.Count(path => path[moment][slot] == value) / runs.Paths.Count, digits: 4);
    }

    private static Series Quantiles(Performance runs, int slot)
    {
        var sorted = Moments.Select(moment => runs.Paths.Select(path => path[moment][slot]).Order().ToArray());
        return new(runs.Name, [.. sorted.Select(values => Levels.Select(level => Quantile(values, level)).ToArray())]);
    }

    /// <summary>For each time, the quantiles at the <see cref="Levels"/>, or else one share.</summary>
    private sealed record Series(string Name, List<double[]> Values);

    private sealed record Bands(List<double> Times, List<Series> Series);
}
