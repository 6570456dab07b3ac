namespace Ctmdp;

/// <summary>What some long paths came to.</summary>
/// <param name="Standing">Whether they have settled, and how.</param>
/// <param name="Length">The events in each; for paths that are apart, as many as they need to settle.</param>
/// <param name="Worths">One for each path, such that they are independent and their mean is the average.</param>
internal sealed record PathFindings(Standing Standing, long Length, double[] Worths)
{
    /// <summary>The most variables that a sentence names.</summary>
    private const int MostNamed = 6;

    /// <summary>The time that the paths took after their warm-up, in all, if they are together.</summary>
    public double Time { get; private init; } = double.PositiveInfinity;

    public ValueList<Growth> Growing { get; private init; } = [];

    /// <summary>Why there is no average, if there is none.</summary>
    public string? Warning { get; private init; }

    /// <summary>
    /// The average is all that was earned over all the time, which has far less bias than the paths' own ratios. A
    /// path's worth is that plus its pull on it.
    /// </summary>
    public static PathFindings Together(LongPaths paths)
    {
        var time = paths.Paths.Average(path => path.Time);
        var rate = paths.Paths.Average(path => path.Earned) / time;
        var worths = Array.ConvertAll(paths.Paths, path => rate + ((path.Earned - (rate * path.Time)) / time));
        return new(Standing.Together, paths.Length, worths) { Time = time * worths.Length };
    }

    /// <summary>
    /// A class counts by its chance, and not by the time that its events take, so each path has its own ratio.
    /// </summary>
    public static PathFindings Apart(LongPaths paths, long length) =>
        new(
            Standing.Apart,
            length,
            Array.ConvertAll(paths.Paths, path => path.Late.IsHeld ? path.Rate : Unbiased(path))
        );

    public static PathFindings Unstable(LongPaths paths, ValueList<Growth> growing)
    {
        var growth = $"variables grew steadily, per unit of time {Listed([.. growing.Select(own => own.ToString())])}";
        return new(Standing.Moving, paths.Length, [])
        {
            Growing = growing,
            Warning = $"The system is unstable, so it has no average: {Along(paths)}, {growth}.",
        };
    }

    public static PathFindings Unsettled(LongPaths paths, string[] rising, bool isTransient)
    {
        var cause = Cause(rising, isTransient);
        var remedy = "More runs, or a higher limit on events, allow longer paths.";
        return new(Standing.Moving, paths.Length, [])
        {
            Warning = $"No average is given, since it has not settled {Along(paths)}. {cause} {remedy}",
        };
    }

    /// <summary>The jackknife of the two halves, which removes the first order of a ratio's bias.</summary>
    private static double Unbiased(LongPath path)
    {
        var halves = path.Legs.Chunk(path.Legs.Length / 2);
        return (2 * path.Rate) - halves.Average(half => half.Sum(leg => leg.Earned) / half.Sum(leg => leg.Time));
    }

    private static string Cause(string[] rising, bool isTransient)
    {
        if (isTransient)
        {
            return "The paths are still in states that they will leave for good in the end.";
        }

        return rising.Length > 0
            ? $"Still growing: {Listed(rising)}. The system may be unstable, as it is at a load of 1."
            : "The system forgets its start too slowly.";
    }

    private static string Along(LongPaths paths) =>
        Invariant($"in {paths.Paths.Length:N0} paths of {paths.Length:N0} events");

    private static string Listed(string[] items)
    {
        var rest = items.Length > MostNamed ? Invariant($" and {items.Length - MostNamed} more") : "";
        return string.Join(", ", items.Take(MostNamed)) + rest;
    }
}
