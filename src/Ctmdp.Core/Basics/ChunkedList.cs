using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>A list that grows without copying, so that its peak memory is its size.</summary>
internal sealed class ChunkedList<T>
{
    private const int Bits = 14;
    private const int Mask = (1 << Bits) - 1;

    private T[][] chunks = [];
    private int chunkCount;

    public int Count { get; private set; }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref chunks[index >> Bits][index & Mask];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count >> Bits == chunkCount)
        {
            AddChunk();
        }

        this[Count++] = item;
    }

    /// <summary>Makes room for more items, which the caller must set. Several threads may then do so.</summary>
    public void Extend(int more)
    {
        Count += more;
        while ((long)chunkCount << Bits < Count)
        {
            AddChunk();
        }
    }

    /// <summary>Sets the items from an index on.</summary>
    public void Set(int first, ReadOnlySpan<T> items)
    {
        while (!items.IsEmpty)
        {
            var room = chunks[first >> Bits].AsSpan(first & Mask);
            var count = Math.Min(room.Length, items.Length);
            items[..count].CopyTo(room);
            items = items[count..];
            first += count;
        }
    }

    /// <summary>Keeps the memory for the next items.</summary>
    public void Clear() => Count = 0;

    private void AddChunk()
    {
        if (chunkCount == chunks.Length)
        {
            Array.Resize(ref chunks, (2 * chunkCount) + 1);
        }

        chunks[chunkCount++] = GC.AllocateUninitializedArray<T>(Mask + 1);
    }
}
