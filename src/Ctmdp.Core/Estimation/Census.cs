using System.Numerics;
using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// Sums up each variable at each time of a grid. All sums are of whole numbers, so their order does not matter. Where a
/// variable takes too many values to count each, the runs are repeated to look inside the bins that hold the quantiles.
/// </summary>
internal sealed class Census
{
    private const int MostCells = 500_000;

    /// <summary>About so many bins, and so many values of runs, are held at once.</summary>
    private const int Room = 4_000_000;

    private const int FewestBins = 16;
    private const int LongestWave = 4096;

    private static readonly int[] Percents = [5, 50, 95];

    private readonly TimeGrid grid;
    private readonly ValueList<Variable> variables;
    private readonly OneRunSimulator simulator;
    private readonly RunOptions options;
    private readonly int cellCount;
    private readonly int roomPerCell;

    public Census(TimeGrid grid, ControlledSystem system, Scheduler scheduler, RunOptions options, int room = Room)
    {
        this.grid = grid;
        this.options = options;
        variables = system.Variables;
        var size = Invariant($"{grid.Times.Count:N0} times of {variables.Count:N0} variables");
        Require.That(
            (long)grid.Times.Count * variables.Count <= MostCells,
            Invariant($"A summary at {size} passes the limit of {MostCells:N0} in all. Take longer steps.")
        );
        cellCount = grid.Times.Count * variables.Count;
        roomPerCell = Math.Max(FewestBins, room / Math.Max(1, cellCount));
        simulator = Sampler.ForPaths(system, grid.Until, scheduler, options);
    }

    public ValueList<Snapshot> Take(long runs, Seed seed)
    {
        var cells = grid.Times.SelectMany(_ => variables.Select(each => new Cell(each, runs, roomPerCell))).ToArray();
        while (!Array.TrueForAll(cells, cell => cell.IsSettled))
        {
            foreach (var values in Simulate(runs, seed))
            {
                for (var i = 0; i < cells.Length; i++)
                {
                    cells[i].Add(values[i]);
                }
            }

            Array.ForEach(cells, cell => cell.EndPass());
        }

        return [.. grid.Times.Select(At)];

        Snapshot At(double time, int index)
        {
            var own = new ArraySegment<Cell>(cells, index * variables.Count, variables.Count);
            return new(time, [.. own.Select(cell => cell.ToSpread())]);
        }
    }

    private IEnumerable<int[]> Simulate(long runs, Seed seed)
    {
        var wave = Math.Min(roomPerCell, LongestWave);
        for (var first = 0L; first < runs; first += wave)
        {
            var indices = Enumerable.Sequence(first, Math.Min(runs, first + wave) - 1, 1).ToList();
            foreach (var values in Blocks.Map(indices, options, run => Follow(seed, run)))
            {
                yield return values;
            }
        }
    }

    /// <summary>One run's variables, time after time.</summary>
    private int[] Follow(Seed seed, long run)
    {
        var values = new int[cellCount];
        grid.Look(simulator, seed, run, (walker, moment) =>
        {
            for (var i = 0; i < variables.Count; i++)
            {
                values[(moment * variables.Count) + i] = (int)walker.State[i];
            }
        });
        return values;
    }

    /// <summary>One variable at one time.</summary>
    private sealed class Cell(Variable variable, long runs, int mostBins)
    {
        private readonly RankSearch[] searches =
        [
            .. Percents.Select(percent => RankSearch.Anywhere(Rank(percent, runs))),
        ];
        private readonly Histogram?[] inner = new Histogram?[Percents.Length];

        /// <summary>Of all values. Only the first pass has one.</summary>
        private Histogram? whole = new(Math.Max(mostBins, variable.ValueNames.Count));
        private ValueList<double> shares = [];
        private Int128 sum;
        private Int128 squares;

        public bool IsSettled => Array.TrueForAll(searches, search => search.IsSettled);

        public void Add(int value)
        {
            if (whole is not null)
            {
                whole.Add(value);
                sum += value;
                squares += (long)value * value;
                return;
            }

            for (var i = 0; i < searches.Length; i++)
            {
                if (searches[i].Holds(value))
                {
                    inner[i]?.Add(value);
                }
            }
        }

        public void EndPass()
        {
            if (whole is { } counts && !variable.IsBoolean)
            {
                shares = [.. variable.ValueNames.Select((_, value) => (double)counts.CountOf(value) / runs)];
            }

            for (var i = 0; i < searches.Length; i++)
            {
                searches[i] = (whole ?? inner[i])?.Find(searches[i].Rank) ?? searches[i];
                inner[i] = searches[i].IsSettled ? null : new Histogram(mostBins);
            }

            whole = null;
        }

        public Spread ToSpread()
        {
            var scatter = ((BigInteger)squares * runs) - BigInteger.Pow(sum, 2);
            return new(variable.Name)
            {
                Mean = (double)sum / runs,
                StandardDeviation = runs > 1 ? Math.Sqrt((double)scatter / runs / (runs - 1)) : 0,
                Low = (int)searches[0].Least,
                Median = (int)searches[1].Least,
                High = (int)searches[2].Least,
                Shares = shares,
            };
        }

        private static long Rank(int percent, long runs) => ((percent * runs) + 99) / 100;
    }
}
