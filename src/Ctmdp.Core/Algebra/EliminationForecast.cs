using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// What an <see cref="Elimination{T}"/> would cost. It follows only which entries are filled, 64 columns at a time.
/// </summary>
internal sealed class EliminationForecast(int size)
{
    private const int WordBits = 64;

    /// <summary>A bit for each column of the row being built.</summary>
    private readonly ulong[] row = new ulong[(size / WordBits) + 1];
    private readonly List<Word> taken = [];
    private readonly List<UpperRow> upper = [];
    private int firstColumn;
    private int lastColumn;

    /// <inheritdoc cref="Elimination{T}.Work"/>
    public double Work { get; private set; }

    /// <inheritdoc cref="Elimination{T}.Size"/>
    public long Size { get; private set; }

    private int Current => upper.Count;

    /// <summary>Gives the row being built an entry.</summary>
    public void Add(int column)
    {
        row[column / WordBits] |= BitOf(column);
        firstColumn = Math.Min(firstColumn, column);
        lastColumn = Math.Max(lastColumn, column);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EndRow()
    {
        for (var earlier = firstColumn; earlier < Current; earlier++)
        {
            if (TryTake(earlier))
            {
                Substitute(upper[earlier]);
            }
        }

        TryTake(Current);
        var own = TakeLaterColumns();
        Size += own.Entries;
        Work += lastColumn - firstColumn + Elimination<double>.WorkPerRow;
        upper.Add(own);
        firstColumn = Current;
        lastColumn = Current;
    }

    private static ulong BitOf(int column) => 1UL << (column % WordBits);

    /// <summary>Clears a column, and returns whether it had an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTake(int column)
    {
        var wasFilled = (row[column / WordBits] & BitOf(column)) != 0;
        row[column / WordBits] &= ~BitOf(column);
        return wasFilled;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Substitute(UpperRow earlier)
    {
        foreach (var word in earlier.Words)
        {
            row[word.Index] |= word.Bits;
        }

        Size++;
        Work += earlier.Entries;
        lastColumn = Math.Max(lastColumn, earlier.LastColumn);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private UpperRow TakeLaterColumns()
    {
        var entries = 0;
        taken.Clear();
        for (var index = Current / WordBits; index <= lastColumn / WordBits; index++)
        {
            if (row[index] != 0)
            {
                taken.Add(new Word(index, row[index]));
                entries += BitOperations.PopCount(row[index]);
                row[index] = 0;
            }
        }

        return new UpperRow([.. taken], entries, lastColumn);
    }

    private readonly record struct Word(int Index, ulong Bits);

    private readonly record struct UpperRow(Word[] Words, int Entries, int LastColumn);
}
