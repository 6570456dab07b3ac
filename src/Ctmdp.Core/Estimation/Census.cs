using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// Sums up each variable at each time of a grid. Runs are added in their order, so threads change nothing. Where a
/// variable takes too many values to count each, the runs are repeated to look inside the bins that hold the quantiles.
/// </summary>
internal sealed class Census
{
    private const int MostCells = 500_000;

    /// <summary>About so many bins, and so many values of runs, are held at once.</summary>
    private const int Room = 4_000_000;

    private const int FewestBins = 16;
    private const int LongestWave = 4096;

    private readonly TimeGrid grid;
    private readonly ValueList<Variable> variables;
    private readonly ValueList<Observation> shown;
    private readonly ShownValues shownValues;
    private readonly OneRunSimulator simulator;
    private readonly RunOptions options;
    private readonly int cellCount;
    private readonly int roomPerCell;

    public Census(TimeGrid grid, ControlledSystem system, Scheduler scheduler, RunOptions options, int room = Room)
    {
        this.grid = grid;
        this.options = options;
        variables = system.Variables;
        shown = system.Shown;
        shownValues = new(system);
        var size = Invariant($"{grid.Times.Count:N0} times of {Columns:N0} variables");
        Require.That(
            (long)grid.Times.Count * Columns <= MostCells,
            Invariant($"A summary at {size} passes the limit of {MostCells:N0} in all. Take longer steps.")
        );
        cellCount = grid.Times.Count * Columns;
        roomPerCell = Math.Max(FewestBins, room / Math.Max(1, cellCount));
        simulator = Sampler.ForPaths(system, grid.Until, scheduler, options);
    }

    private int Columns => variables.Count + shown.Count;

    public ValueList<Snapshot> Take(long runs, Seed seed)
    {
        var cells = grid.Times.SelectMany(_ => NewCells(runs)).ToArray();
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
            var own = new ArraySegment<CensusCell>(cells, index * Columns, Columns);
            return new(time, [.. own.Select(cell => cell.ToSpread())]);
        }
    }

    private IEnumerable<CensusCell> NewCells(long runs) =>
        [
            .. variables.Select(each => new CountCell(each, runs, roomPerCell)),
            .. shown.Select(each => new ShownCell(each.Name, runs, roomPerCell)),
        ];

    private IEnumerable<double[]> Simulate(long runs, Seed seed)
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

    /// <summary>One run's columns, time after time.</summary>
    private double[] Follow(Seed seed, long run)
    {
        var values = new double[cellCount];
        grid.Look(simulator, seed, run, (walker, moment) =>
        {
            var row = values.AsSpan(moment * Columns, Columns);
            walker.State.AsSpan(0, variables.Count).CopyTo(row);
            shownValues.In(walker.State, grid.Times[moment]).CopyTo(row[variables.Count..]);
        });
        return values;
    }
}
