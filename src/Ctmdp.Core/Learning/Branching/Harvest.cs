namespace Ctmdp.Branching;

/// <summary>The plain sums of a harvest.</summary>
internal struct HarvestTotals
{
    /// <summary>The runs that the populations started with.</summary>
    public double Runs;

    public double Strides;

    /// <summary>How well the critic knew the states, added up over the strides.</summary>
    public double Familiarity;

    /// <summary>The populations in which anything made a difference.</summary>
    public double Signals;

    /// <summary>Those in which a run earned more than a lure.</summary>
    public double Successes;
}

/// <summary>What some populations teach. It adds up, and is sent as numbers.</summary>
internal sealed class Harvest(Terrain terrain, Basis basis, Critic critic)
{
    private readonly int observations = terrain.Observers.Length;

    public HarvestTotals Totals;

    /// <summary>Each population's estimate of the value, and their events.</summary>
    public Tally Values { get; set; }

    /// <summary>For each weight, the sum of its slopes.</summary>
    public double[] Slopes { get; } = new double[basis.Size * terrain.System.Options.Count];

    /// <summary>For each weight, the sum of the squares of its slopes.</summary>
    public double[] Squares { get; } = new double[basis.Size * terrain.System.Options.Count];

    /// <summary>For each kernel, how much of the signal came through it.</summary>
    public double[] Masses { get; } = new double[basis.Size];

    public double[] StateLessons { get; } = new double[critic.States.LessonLength];

    public double[] ZoneLessons { get; } = new double[critic.Zones.LessonLength];

    /// <summary>For each sponsor, how much of the signal came from its runs.</summary>
    public double[] Credits { get; } = new double[terrain.Sponsors];

    /// <summary>The least value seen of each observation.</summary>
    public double[] Lows { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, terrain.Observers.Length)];

    /// <summary>The greatest value seen of each observation.</summary>
    public double[] Highs { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, terrain.Observers.Length)];

    /// <summary>The keys of states that recur, and have no row yet.</summary>
    public List<double> Newcomers { get; } = [];

    /// <summary>Those that several populations have met. Twins meet the same state even where none recurs.</summary>
    public IEnumerable<double> Recurring =>
        Newcomers.CountBy(key => key).Where(count => count.Value > 1).Select(count => count.Key);

    private double[][] Sums => [Slopes, Squares, Masses, StateLessons, ZoneLessons, Credits];

    public double[] ToNumbers()
    {
        double[] totals = [Totals.Runs, Totals.Strides, Totals.Familiarity, Totals.Signals, Totals.Successes];
        double[][] parts = [Values.ToNumbers(), totals, .. Sums, Lows, Highs, [.. Newcomers]];
        var numbers = GC.AllocateUninitializedArray<double>(parts.Sum(part => part.Length));
        var at = 0;
        foreach (var part in parts)
        {
            part.CopyTo(numbers, at);
            at += part.Length;
        }

        return numbers;
    }

    public void Add(double[] numbers)
    {
        var at = 0;
        Values += Tally.FromNumbers(Take(Tally.Length));
        Totals.Runs += Take(1)[0];
        Totals.Strides += Take(1)[0];
        Totals.Familiarity += Take(1)[0];
        Totals.Signals += Take(1)[0];
        Totals.Successes += Take(1)[0];
        foreach (var sum in Sums)
        {
            Vectors.AddScaled(sum, 1, Take(sum.Length));
        }

        var lows = Take(observations);
        var highs = Take(observations);
        for (var index = 0; index < observations; index++)
        {
            Lows[index] = Math.Min(Lows[index], lows[index]);
            Highs[index] = Math.Max(Highs[index], highs[index]);
        }

        Newcomers.AddRange(numbers.AsSpan(at));

        ReadOnlySpan<double> Take(int count)
        {
            at += count;
            return numbers.AsSpan(at - count, count);
        }
    }
}
