namespace Ctmdp;

/// <summary>How far some long paths have forgotten their start.</summary>
internal enum Standing
{
    /// <summary>They have not.</summary>
    Moving,

    /// <summary>They all tell of the same long run.</summary>
    Together,

    /// <summary>Each has settled, but they differ for good, as they do in several closed classes.</summary>
    Apart,
}

/// <summary>Judges whether some paths are long against the time in which they forget.</summary>
internal sealed class Settling
{
    /// <summary>
    /// The correlation that neighbouring legs may have. A leg is then about two relaxation times long, and it is asked
    /// for at two lengths in a row.
    /// </summary>
    private const double MostCorrelation = 0.3;

    /// <summary>The same within paths that differ from each other, which must not pass for slow ones.</summary>
    private const double MostCorrelationWithin = 0.1;

    /// <summary>Paths differ for good if their first and last thirds have this correlation.</summary>
    private const double LastingCorrelation = 0.8;

    /// <summary>The relative deviation of a path's time at which its own ratio has too much bias.</summary>
    private const double MostTimeNoise = 0.05;

    /// <summary>The chance of taking noise for a drift, which only makes the paths longer.</summary>
    private const double DriftRisk = 1e-4;

    /// <summary>A cycle without any randomness shifts a path's mean by up to about so many events' worth.</summary>
    private const double EventsOfPhase = 100;

    /// <summary>A variable's mean may move by this much for the same reason.</summary>
    private const double PhaseOfVariable = 0.5;

    /// <summary>Differences of this relative size are rounding.</summary>
    private const double Rounding = 1e-9;

    private readonly LongPaths all;
    private readonly LongPath[] moving;

    /// <summary>For each thing that is followed, its value in each leg of each moving path.</summary>
    private readonly double[][][] series;

    public Settling(LongPaths paths)
    {
        all = paths;
        moving = Array.FindAll(paths.Paths, path => !path.Late.IsHeld);
        series =
        [
            Follow(leg => leg.Earned / leg.Time),
            Follow(leg => leg.Time),
            Follow(leg => leg.Size),
            Follow(leg => leg.Level),
        ];
    }

    /// <summary>
    /// Judges the paths, given the closed classes if they are known, or else a sign that there are several.
    /// </summary>
    public Standing Judge(WatchedVariables watched, ClosedClasses? classes, bool suspectsSeveral)
    {
        if (moving.Length == 0)
        {
            return Standing.Apart;
        }

        var isStillAbsorbing = Array.Exists(all.Paths, path => path.Late.IsHeld && !path.WarmUp.IsHeld);
        var isTransient = classes is not null && !classes.Hold(all);
        if (isStillAbsorbing || isTransient || RewardDrifts() || VariableDrifts(watched))
        {
            return Standing.Moving;
        }

        var areSeveral = suspectsSeveral || moving.Length < all.Paths.Length || classes is { Count: > 1 };
        if (!areSeveral && Array.TrueForAll(series, own => Correlation(AroundLegMeans(own), own) <= MostCorrelation))
        {
            return Standing.Together;
        }

        var differForGood = areSeveral || (classes is null && Array.Exists(series, DiffersForGood));
        return differForGood && EachHasSettled() ? Standing.Apart : Standing.Moving;
    }

    /// <summary>Whether the mean of some changes is beyond both their noise and a tolerance.</summary>
    public static bool IsSignificant(double[] changes, double tolerance, int tests = 1)
    {
        if (changes.Length < 2 || !Array.TrueForAll(changes, double.IsFinite))
        {
            return false;
        }

        var sample = Moments.Of(changes);
        var excess = Math.Abs(sample.Mean) - tolerance;

        // The first test spares most searches for a quantile.
        return excess > sample.StandardError
            && excess > sample.StandardError * Intervals.StudentQuantile(changes.Length - 1, DriftRisk / tests);
    }

    private static double[][] AroundLegMeans(double[][] values)
    {
        double[] means = [.. values[0].Select((_, leg) => values.Average(path => path[leg]))];
        return Array.ConvertAll(values, path => path.Zip(means, (value, mean) => value - mean).ToArray());
    }

    private static double[] AroundMean(double[] path)
    {
        var mean = path.Average();
        return Array.ConvertAll(path, value => value - mean);
    }

    /// <summary>That of neighbours among some deviations from a mean. It is 0 if they are only rounding.</summary>
    private static double Correlation(double[][] deviations, double[][] values)
    {
        var unit = values.Max(path => path.Max(Math.Abs));
        var products = 0.0;
        var squares = 0.0;
        foreach (var path in deviations)
        {
            for (var leg = 1; leg < path.Length; leg++)
            {
                var before = path[leg - 1] / unit;
                var after = path[leg] / unit;
                products += before * after;
                squares += ((before * before) + (after * after)) / 2;
            }
        }

        return unit == 0 || squares <= deviations.Length * Rounding * Rounding ? 0 : products / squares;
    }

    private static double[] FirstAndLastThird(double[] path) =>
        [path[..(path.Length / 3)].Average(), path[^(path.Length / 3)..].Average()];

    private static bool DiffersForGood(double[][] values) =>
        Correlation(Array.ConvertAll(AroundLegMeans(values), FirstAndLastThird), values) >= LastingCorrelation;

    private double[][] Follow(Func<Leg, double> read) =>
        Array.ConvertAll(moving, path => path.Legs.Select(read).ToArray());

    private bool EachHasSettled()
    {
        var timeNoise = Math.Sqrt(moving.Average(RelativeVarianceOfTime));
        return timeNoise <= MostTimeNoise
            && Array.TrueForAll(series, own =>
                Correlation(Array.ConvertAll(own, AroundMean), own) <= MostCorrelationWithin
            );

        static double RelativeVarianceOfTime(LongPath path) =>
            AroundMean(Array.ConvertAll(path.Legs, leg => leg.Time / path.Time)).Sum(share => share * share);
    }

    private bool RewardDrifts()
    {
        var thirds = Array.ConvertAll(series[0], FirstAndLastThird);
        var tolerance = thirds.Average(own => Math.Abs(own[1])) * Math.Max(Rounding, EventsOfPhase / all.Length);
        return IsSignificant(Array.ConvertAll(thirds, own => own[1] - own[0]), tolerance);
    }

    private bool VariableDrifts(WatchedVariables watched)
    {
        int[] variables = [.. watched.Unbounded, .. watched.Bounded];
        return Array.Exists(variables, variable => IsSignificant(Changes(variable), PhaseOfVariable, variables.Length));

        double[] Changes(int variable) =>
            Array.ConvertAll(moving, path => path.Late.Means[variable] - path.Early.Means[variable]);
    }
}
