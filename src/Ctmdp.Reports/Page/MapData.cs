namespace Ctmdp.Reports;

/// <summary>
/// What the page needs to draw one choice on any two axes: a sample of the decisions, which it adds up cell by cell.
/// </summary>
internal sealed class MapData
{
    /// <summary>One character for a period or a bin.</summary>
    private const string Digits = "0123456789abcdefghijklmnopqrstuvwxyz";

    private const int MostObservations = 40;

    /// <summary>About the length of a <see cref="Place"/> in JSON, without its key.</summary>
    private const int BytesPerPlace = 36;

    /// <summary>Decisions are thinned by this factor until they fit.</summary>
    private const double Thinning = 0.7;

    private const int OddsDigits = 3;

    private readonly ChoiceMaps maps;
    private readonly Periods periods;
    private readonly List<int> observations;

    /// <param name="sample">The runs.</param>
    /// <param name="maps">The choice.</param>
    /// <param name="bytes">About the room for the decisions.</param>
    /// <param name="imagined">For so many observations, cells without a visit are filled too.</param>
    public MapData(Sample sample, ChoiceMaps maps, int bytes, int imagined)
    {
        this.maps = maps;
        periods = sample.Periods;
        observations = [.. maps.ByInfluence().Take(MostObservations)];
        Axes = [TimeAxis(), .. observations.Select(observation => AxisOf(maps.BinsOf(observation)))];
        Places = Fitting(bytes / (BytesPerPlace + Axes.Count));
        var first = Enumerable.Range(1, Math.Min(imagined, observations.Count)).ToList();
        var planes = first.SelectMany(axis =>
            first.Where(later => later > axis).Select(later => new[] { axis, later })
        );
        Imagined = first
            .Select(axis => new[] { axis })
            .Concat(planes)
            .ToDictionary(axes => string.Join(',', axes), Imagine);
    }

    public ValueList<string> Options => maps.Log.Options;

    /// <summary>The number that each option stands for, if they are more than two and have an order.</summary>
    public ValueList<double>? Amounts =>
        maps.Log.Control is { ValueNames.Count: 0, Values.Count: > 2 } control ? control.Values : null;

    /// <summary>The time, and then the observations with the most telling first.</summary>
    public List<Axis> Axes { get; }

    public List<Place> Places { get; }

    /// <summary>
    /// By the numbers of one or two axes, and for each period: the likeliest option in each cell, row by row, with all
    /// else at its median. It is -1 where there is no choice.
    /// </summary>
    public Dictionary<string, List<int[]>> Imagined { get; }

    private static Axis AxisOf(Bins bins)
    {
        var all = Enumerable.Range(0, bins.Count).ToList();
        return new(bins.Observation.Name, all.ConvertAll(Tick), all.ConvertAll(Range));

        double Start(int bin) => bins.Low + (bin * bins.Step);

        string Show(double value) =>
            bins.IsWhole
                ? bins.Observation.ValueNames.ElementAtOrDefault((int)value) ?? Invariant($"{value}")
                : Numbers.Short(value);

        string Tick(int bin) => Show(Start(bin));

        string Range(int bin) =>
            bins is { IsWhole: true, Step: 1 }
                ? Tick(bin)
                : $"{Tick(bin)} to {Show(Start(bin + 1) - (bins.IsWhole ? 1 : 0))}";
    }

    private static Place Merged(IGrouping<string, Decision> alike)
    {
        var count = alike.Count();
        var totals = OptionOdds.Totals(alike.SelectMany(decision => decision.Odds));
        return new(
            alike.Key,
            count,
            totals.ToDictionary(total => total.Key, total => Math.Round(total.Value / count, OddsDigits))
        );
    }

    private Axis TimeAxis()
    {
        var all = Enumerable.Range(0, periods.Count).ToList();
        return new(
            "time",
            all.ConvertAll(period => Numbers.Short(period * periods.Length)),
            all.ConvertAll(periods.Label)
        );
    }

    private List<Place> Fitting(int mostPlaces)
    {
        var keyed = maps.Log.Decisions.ConvertAll(decision => (Key: KeyOf(decision), Decision: decision));
        for (var share = maps.Log.ShareKept; keyed.DistinctBy(each => each.Key).Count() > mostPlaces; share *= Thinning)
        {
            keyed = keyed.FindAll(each => each.Decision.Lot < share * Thinning);
        }

        return [.. keyed.GroupBy(each => each.Key, each => each.Decision).Select(Merged)];
    }

    private string KeyOf(Decision decision)
    {
        var bins = observations.Select(observation => maps.BinsOf(observation).Of(decision.Seen[observation]));
        return string.Concat(bins.Prepend(decision.Period).Select(number => Digits[number]));
    }

    private List<int[]> Imagine(int[] axes)
    {
        var across = observations[axes[0] - 1];
        var up = observations[axes[^1] - 1];
        var columns = maps.BinsOf(across).Count;
        var cells = Enumerable.Range(0, columns * (across == up ? 1 : maps.BinsOf(up).Count)).ToList();
        return
        [
            .. Enumerable
                .Range(0, periods.Count)
                .Select(period => cells.Select(cell => Likeliest(cell, period)).ToArray()),
        ];

        int Likeliest(int cell, int period)
        {
            var odds = maps.Imagine((across, cell % columns), (up, cell / columns), period);
            return odds.Length == 0 ? -1 : odds.MaxBy(each => each.Probability).Option;
        }
    }

    /// <summary>An axis with, for each bin, its label and the values that it holds.</summary>
    public sealed record Axis(string Name, List<string> Ticks, List<string> Ranges);

    /// <summary>The decisions that share a bin on every axis, with the mean probability of each option.</summary>
    public sealed record Place(string Key, int Count, Dictionary<int, double> Odds);
}
