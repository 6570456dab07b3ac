using OxyPlot;
using OxyPlot.Axes;

namespace Ctmdp.Reports;

/// <summary>
/// Draws what is chosen in each cell of a plane of observations and time, faded where runs rarely decide.
/// </summary>
internal sealed class ChoiceMaps(Sample sample, ChoiceLog log)
{
    public const int Width = 330;

    private const int Height = 260;
    private const int StripHeight = 110;

    /// <summary>A cell is rare if the busiest has more than this many times its visits.</summary>
    private const double Rarity = 50;
    private const double RareOpacity = 0.5;
    private const double UnvisitedOpacity = 0.14;

    // Enough to rank the variables and to find a median, and few enough to be quick.
    private const int DecisionsForRanking = 20_000;
    private const int StatesForMedian = 999;

    private readonly ILookup<int, Decision> byPeriod = log.Decisions.ToLookup(decision => decision.Period);
    private readonly Dictionary<int, Bins> bins = [];
    private readonly Dictionary<int, double[]> typical = [];

    public ChoiceLog Log => log;

    public IKey Key { get; } =
        log.Control is { ValueNames.Count: 0, Values.Count: > TextureKey.Mixed } control
            ? new ShadeKey(control)
            : new TextureKey(log);

    private ValueList<Observation> Observations => sample.Problem.System.Observations;

    public Figure OverTime(int observation)
    {
        var up = BinsOf(observation);
        var visits = log.Decisions.ToLookup(decision => new Cell(decision.Period, up.Of(decision.Seen[observation])));
        var grid = new Grid(sample.Periods.Count, up.Count, visits, Unvisited);
        return Draw(Plots.Scale("time", 0, sample.Periods.End), up.Scale(), grid);

        OptionOdds[] Unvisited(Cell cell) => Imagine((observation, cell.Row), (observation, cell.Row), cell.Column);
    }

    /// <summary>Two observations in one period. With the same one twice, it is a strip.</summary>
    public Figure AtPeriod(int x, int y, int period)
    {
        var across = BinsOf(x);
        var up = BinsOf(y);
        var isStrip = x == y;
        var side = isStrip ? HiddenAxis() : up.Scale();
        var rows = isStrip ? 1 : up.Count;
        var grid = new Grid(across.Count, rows, byPeriod[period].ToLookup(CellOf), Unvisited);
        return Draw(across.Scale(), side, grid);

        Cell CellOf(Decision decision) => new(across.Of(decision.Seen[x]), isStrip ? 0 : up.Of(decision.Seen[y]));

        OptionOdds[] Unvisited(Cell cell) => Imagine((x, cell.Column), (y, cell.Row), period);
    }

    /// <summary>
    /// What would be chosen in the period's median state, moved into two bins. If both are of one observation, the
    /// first counts.
    /// </summary>
    public OptionOdds[] Imagine((int Observation, int Bin) first, (int Observation, int Bin) second, int period)
    {
        var state = Typical(period);
        var isSet = TrySet(state, second.Observation, second.Bin) && TrySet(state, first.Observation, first.Bin);
        return isSet ? log.Imagine(state, period) : [];
    }

    /// <summary>The observations that vary, first those that tell most about what is chosen.</summary>
    public IEnumerable<int> ByInfluence()
    {
        var all = Enumerable.Range(0, Observations.Count).ToList();
        var varying = all.FindAll(observation => all.Count <= 2 || Varies(observation));
        return varying.Count > 0 ? varying.OrderByDescending(Influence) : all.Take(1);
    }

    /// <summary>
    /// The one option that every decision is sure of, if there is one. Then a map has nothing to tell.
    /// </summary>
    public string? OnlyOption()
    {
        var used = OptionOdds.Totals(log.Decisions.SelectMany(decision => decision.Odds)).ToList();
        return used is [var only] ? log.Options[only.Key] : null;
    }

    private static LinearAxis HiddenAxis() =>
        new()
        {
            Minimum = 0,
            Maximum = 1,
            IsAxisVisible = false,
        };

    private static double OpacityOf(int visits, double common)
    {
        if (visits == 0)
        {
            return UnvisitedOpacity;
        }

        return visits < common ? RareOpacity : 1;
    }

    /// <summary>How far some decisions agree: their number if all take one option, and less otherwise.</summary>
    private static double Agreement(IEnumerable<Decision> decisions)
    {
        var totals = OptionOdds.Totals(decisions.SelectMany(decision => decision.Odds));
        return totals.Sum(total => total.Value * total.Value) / decisions.Count();
    }

    private bool Varies(int observation) =>
        log.Decisions.Exists(decision => decision.Seen[observation] != log.Decisions[0].Seen[observation]);

    private double Influence(int observation) =>
        log
            .Decisions.Take(DecisionsForRanking)
            .GroupBy(decision => BinsOf(observation).Of(decision.Seen[observation]))
            .Sum(Agreement);

    private Figure Draw(LinearAxis x, LinearAxis y, Grid grid)
    {
        var plot = Plots.New("", x, y);
        var frame = Plots.Render(plot, Width, y.IsAxisVisible ? Height : StripHeight);

        // Cells that look the same share one path, which keeps the page small.
        var layers = Patches(grid, plot.PlotArea)
            .GroupBy(patch => (patch.Fill, patch.Opacity), patch => patch.Outline)
            .Select(layer => Swatches.Paint(string.Concat(layer), layer.Key.Fill, layer.Key.Opacity));
        return Figure.Around(frame.Svg + string.Concat(layers), frame.Width, frame.Height);
    }

    private IEnumerable<Patch> Patches(Grid grid, OxyRect area)
    {
        var common = grid.Visits.Select(visits => visits.Count()).DefaultIfEmpty().Max() / Rarity;
        foreach (var cell in grid.Cells)
        {
            var visits = grid.Visits[cell];
            var odds = visits.Any() ? visits.SelectMany(decision => decision.Odds) : grid.Imagine(cell);
            if (Key.FillOf(odds) is { } fill)
            {
                yield return new Patch(grid.Outline(cell, area), fill, OpacityOf(visits.Count(), common));
            }
        }
    }

    /// <summary>A copy of the median state of the period.</summary>
    private double[] Typical(int period)
    {
        if (!typical.TryGetValue(period, out var median))
        {
            var states = StatesIn(period).Take(StatesForMedian).ToList();
            double MedianOf(int index) => states.Select(state => state[index]).Order().ElementAt(states.Count / 2);
            median = [.. Enumerable.Range(0, states[0].Length).Select(MedianOf)];
            typical[period] = median;
        }

        return [.. median];
    }

    private IEnumerable<double[]> StatesIn(int period)
    {
        if (byPeriod[period].Any())
        {
            return byPeriod[period].Select(decision => decision.State);
        }

        var moment = period * Sample.Moments / sample.Periods.Count;
        return sample.Paths.Select(path => path[moment]);
    }

    /// <summary>Moves a state into a bin. An observation that is worked out from the variables cannot be set.</summary>
    private bool TrySet(double[] state, int observation, int bin)
    {
        if (Observations[observation].Value is not Variable variable)
        {
            return false;
        }

        var slot = sample.Problem.System.Variables.IndexOf(variable);
        state[slot] = Math.Min(BinsOf(observation).Middle(bin), variable.Greatest);
        return true;
    }

    public Bins BinsOf(int index)
    {
        if (!bins.TryGetValue(index, out var found))
        {
            found = Bins.Covering(Observations[index], [.. log.Decisions.Select(decision => decision.Seen[index])]);
            bins[index] = found;
        }

        return found;
    }

    private readonly record struct Cell(int Column, int Row);

    private readonly record struct Patch(string Outline, string Fill, double Opacity);

    /// <summary>The decisions in each cell, and a way to tell what would be done in a cell that has none.</summary>
    private sealed record Grid(int Columns, int Rows, ILookup<Cell, Decision> Visits, Func<Cell, OptionOdds[]> Imagine)
    {
        public IEnumerable<Cell> Cells =>
            from column in Enumerable.Range(0, Columns)
            from row in Enumerable.Range(0, Rows)
            select new Cell(column, row);

        /// <summary>The SVG path around a cell, on whole pixels.</summary>
        public string Outline(Cell cell, OxyRect area)
        {
            var left = Math.Round(area.Left + (area.Width * cell.Column / Columns));
            var right = Math.Round(area.Left + (area.Width * (cell.Column + 1) / Columns));
            var bottom = Math.Round(area.Bottom - (area.Height * cell.Row / Rows));
            var top = Math.Round(area.Bottom - (area.Height * (cell.Row + 1) / Rows));
            return Invariant($"M{left} {bottom}H{right}V{top}H{left}z");
        }
    }
}
