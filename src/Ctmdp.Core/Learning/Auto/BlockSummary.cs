using System.Runtime.InteropServices;

namespace Ctmdp.Auto;

/// <summary>
/// One block's part of a <see cref="Batch"/>, which describes the members, apart from its <see cref="BatchSums"/>. It
/// is sent as numbers.
/// </summary>
internal readonly ref struct BlockSummary
{
    public required Tally Values { get; init; }

    public required Tally Scores { get; init; }

    public required Tally Penalties { get; init; }

    public required double Recorded { get; init; }

    public required double Marks { get; init; }

    public required double Trust { get; init; }

    public required ReadOnlySpan<double> Sample { get; init; }

    /// <summary>In the first blocks of a batch, a lesson for the table from each marked state.</summary>
    public required ReadOnlySpan<Lesson> Lessons { get; init; }

    public static BlockSummary Of(ScoredRun[] runs, int recorded, ReadOnlySpan<double> sample)
    {
        var lessons = new List<Lesson>();
        foreach (var run in runs)
        {
            lessons.AddRange(run.Lessons.AsSpan());
        }

        return new()
        {
            Values = Tally.Of(Array.ConvertAll(runs, run => run.Value)) with { Events = runs.Sum(run => run.Events) },
            Scores = Tally.Of(Array.ConvertAll(runs, run => run.Score)),
            Penalties = Tally.Of(Array.ConvertAll(runs, run => run.Penalty)),
            Recorded = recorded,
            Marks = runs.Sum(run => run.Marks),
            Trust = runs.Sum(run => run.Trust),
            Sample = sample,
            Lessons = CollectionsMarshal.AsSpan(lessons),
        };
    }

    public static BlockSummary FromNumbers(ReadOnlySpan<double> numbers) =>
        new()
        {
            Values = Tally.FromNumbers(Take(ref numbers, Tally.Length)),
            Scores = Tally.FromNumbers(Take(ref numbers, Tally.Length)),
            Penalties = Tally.FromNumbers(Take(ref numbers, Tally.Length)),
            Recorded = TakeOne(ref numbers),
            Marks = TakeOne(ref numbers),
            Trust = TakeOne(ref numbers),
            Sample = TakeCounted(ref numbers),
            Lessons = MemoryMarshal.Cast<double, Lesson>(numbers),
        };

    public double[] ToNumbers() =>
        [
            .. Values.ToNumbers(),
            .. Scores.ToNumbers(),
            .. Penalties.ToNumbers(),
            Recorded,
            Marks,
            Trust,
            Sample.Length,
            .. Sample,
            .. MemoryMarshal.Cast<Lesson, double>(Lessons),
        ];

    private static ReadOnlySpan<double> Take(scoped ref ReadOnlySpan<double> rest, int count)
    {
        var taken = rest[..count];
        rest = rest[count..];
        return taken;
    }

    private static double TakeOne(scoped ref ReadOnlySpan<double> rest) => Take(ref rest, 1)[0];

    private static ReadOnlySpan<double> TakeCounted(scoped ref ReadOnlySpan<double> rest)
    {
        var count = (int)TakeOne(ref rest);
        return Take(ref rest, count);
    }
}
