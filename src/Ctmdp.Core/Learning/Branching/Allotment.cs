namespace Ctmdp.Branching;

/// <summary>
/// Shares the places in a population among its runs. Each sponsor has a share of the places to give: the first by the
/// runs' weights, the second evenly to the states that recur, and one for each view to its cells, the rarest first.
/// </summary>
internal sealed class Allotment(Views views, double[] shares, int stateRows)
{
    public const int ByWeight = 0;
    public const int ByState = 1;
    public const int FirstView = 2;

    /// <summary>This part of a view's places goes to its cells by rank, and the rest evenly.</summary>
    private const double RankedPart = 0.5;

    private readonly double[] totals = new double[Math.Max(Views.MostCells, stateRows + 1)];
    private int[] cells = [];
    private int[] occupied = [];
    private double[] rarities = [];

    /// <summary>For each run, what each sponsor gives it.</summary>
    private double[] gifts = [];

    /// <summary>Finds each run's share of the places.</summary>
    public void Share(List<Runner> runners)
    {
        MakeRoom(runners.Count);
        for (var sponsor = 0; sponsor < shares.Length; sponsor++)
        {
            var count = Gather(sponsor, runners);
            Divide(count, isRanked: sponsor >= FirstView);
            for (var run = 0; run < runners.Count; run++)
            {
                gifts[(run * shares.Length) + sponsor] = shares[sponsor] * runners[run].Weight * totals[cells[run]];
            }

            foreach (var cell in occupied.AsSpan(0, count))
            {
                totals[cell] = 0;
            }
        }
    }

    /// <summary>What each sponsor gave to a run. Over all runs, the gifts add up to 1.</summary>
    public ReadOnlySpan<double> GiftsTo(int run) => gifts.AsSpan(run * shares.Length, shares.Length);

    private void MakeRoom(int runs)
    {
        if (cells.Length < runs)
        {
            cells = new int[2 * runs];
            occupied = new int[2 * runs];
            rarities = new double[2 * runs];
            gifts = new double[2 * runs * shares.Length];
        }
    }

    /// <summary>Adds up the weight in each cell, and returns how many have any.</summary>
    private int Gather(int sponsor, List<Runner> runners)
    {
        var count = 0;
        for (var run = 0; run < runners.Count; run++)
        {
            var runner = runners[run];
            var cell = sponsor switch
            {
                ByWeight => 0,
                ByState => runner.Row + 1,
                _ => views.CellOf(sponsor - FirstView, runner.Walker.State),
            };
            if (totals[cell] == 0)
            {
                occupied[count++] = cell;
            }

            cells[run] = cell;
            totals[cell] += runner.Weight;
        }

        return count;
    }

    /// <summary>Turns each cell's weight into its share of the places for each unit of weight.</summary>
    private void Divide(int count, bool isRanked)
    {
        var harmonic = 0.0;
        for (var rank = 0; rank < count; rank++)
        {
            rarities[rank] = totals[occupied[rank]];
            harmonic += 1.0 / (rank + 1);
        }

        if (isRanked)
        {
            Array.Sort(rarities, occupied, 0, count);
        }

        var rankedPart = isRanked ? RankedPart : 0;
        for (var rank = 0; rank < count; rank++)
        {
            var share = ((1 - rankedPart) / count) + (rankedPart / (harmonic * (rank + 1)));
            totals[occupied[rank]] = share / rarities[rank];
        }
    }
}
