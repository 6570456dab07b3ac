using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>A list that grows without copying, so that its peak memory is its size.</summary>
internal sealed class ChunkedList<T>
{
    private const int Bits = 14;
    private const int Mask = (1 << Bits) - 1;

    private readonly List<T[]> chunks = [];

    public int Count { get; private set; }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref chunks[index >> Bits][index & Mask];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count >> Bits == chunks.Count)
        {
            chunks.Add(new T[Mask + 1]);
        }

        this[Count++] = item;
    }
}
