using System.Runtime.CompilerServices;

namespace Ctmdp.Auto;

/// <summary>A marked state's key, and what its run went on to score from there.</summary>
internal readonly record struct Lesson(double Key, double ToGo);

/// <summary>What the table expects of a state, and how far to trust that, from 0 to 1.</summary>
internal readonly record struct StateValue(double Mean, double Trust);

/// <summary>
/// The recent mean of what runs went on to score from a state at about one time, for the states that recur. It sees
/// what smooth kernels cannot, such as one death in a hundred, and lets a decision be judged by where it led instead of
/// by all the luck that came after. The table has a fixed size: keys that compete for a cell wear each other down.
/// </summary>
/// <param name="Cells">A key, a count and a mean for each cell; nothing if the table is not in use.</param>
internal sealed record StateValues(ValueList<double> Cells)
{
    /// <summary>The number of cells.</summary>
    public const int Size = 1 << SizeBits;

    /// <summary>The parts of a run's time that a key tells apart. With more, each would recur less often.</summary>
    private const int Periods = 48;

    /// <summary>
    /// Periodic decisions are all told apart up to this many, since the time left differs by whole periods.
    /// </summary>
    private const int MostEpochs = 256;

    /// <summary>Small enough to stay in a core's cache, and to be saved with each checkpoint.</summary>
    private const int SizeBits = 15;

    // Where a cell's fields are.
    private const int Key = 0;
    private const int Count = 1;
    private const int Mean = 2;
    private const int Fields = 3;

    /// <summary>The count at which a mean is half trusted.</summary>
    private const double HalfTrusted = 20;

    /// <summary>The share of its count that a mean keeps from step to step: half after ten steps.</summary>
    private const double Kept = 0.93;

    /// <summary>The table that knows nothing and learns nothing.</summary>
    public static StateValues Unused { get; } = new(Cells: []);

    public bool IsInUse => Cells.Count > 0;

    public static StateValues Empty() => new(new ValueList<double>(new double[Size * Fields]));

    /// <summary>How finely keys tell times apart.</summary>
    public static double PeriodsPerTime(Timeline timeline) =>
        timeline.PerTime(Math.Clamp(timeline.Epochs ?? 0, Periods, MostEpochs));

    /// <summary>The value of a state. An unknown one has no trust.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateValue Find(double key)
    {
        var at = CellOf(key) * Fields;
        if (at >= Cells.Count || Cells[at + Key] != key)
        {
            return default;
        }

        var count = Cells[at + Count];
        return new StateValue(Cells[at + Mean], count / (count + HalfTrusted));
    }

    /// <summary>A key's cell, by Fibonacci hashing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CellOf(double key)
    {
        var hash = BitConverter.DoubleToUInt64Bits(key) * RandomStream.Golden;
        return (int)(hash >> (64 - SizeBits));
    }

    /// <summary>
    /// The cells of the next table, before it is taught. What is known fades, since the scheduler changes, and then
    /// takes in the recurrences of a batch, whose surprises are in units of a spread.
    /// </summary>
    public double[] Next(BatchSums sums, double spread, Crew crew)
    {
        const int Parts = 8;
        var next = GC.AllocateUninitializedArray<double>(Cells.Count);
        var all = new IndexRange(0, Cells.Count / Fields);
        crew.Run(IsInUse ? Parts : 0, part => Renew(all.Part(part, Parts), sums, spread, next));
        return next;
    }

    /// <summary>Takes lessons into the cells of the next table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Teach(double[] next, ReadOnlySpan<Lesson> lessons)
    {
        if (next.Length == 0)
        {
            return;
        }

        foreach (var lesson in lessons)
        {
            var at = CellOf(lesson.Key) * Fields;
            if (next[at + Key] == lesson.Key)
            {
                next[at + Count]++;
                next[at + Mean] += (lesson.ToGo - next[at + Mean]) / next[at + Count];
                continue;
            }

            next[at + Count]--;
            if (next[at + Count] < 1)
            {
                next[at + Key] = lesson.Key;
                next[at + Count] = 1;
                next[at + Mean] = lesson.ToGo;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Renew(IndexRange cells, BatchSums sums, double spread, double[] next)
    {
        var old = Cells.Span;
        for (var cell = cells.First; cell < cells.End; cell++)
        {
            var at = cell * Fields;
            var (recurrences, surprise) = sums.Recurrences(cell);
            var count = (Kept * old[at + Count]) + recurrences;
            next[at + Key] = old[at + Key];
            next[at + Count] = count;
            next[at + Mean] = old[at + Mean] + (spread * surprise / Math.Max(1, count));
        }
    }
}
