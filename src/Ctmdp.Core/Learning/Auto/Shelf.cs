namespace Ctmdp.Auto;

/// <summary>Holds the decisions of a block's runs until the last has ended, in slabs that are used again.</summary>
internal sealed class Shelf(Stack<double[]> spare)
{
    private const int SlabLength = 1 << 14;

    private readonly List<double[]> slabs = [];
    private ArraySegment<double> room = ArraySegment<double>.Empty;

    /// <summary>A copy of some numbers, which is good until <see cref="Clear"/>.</summary>
    public ArraySegment<double> Keep(ReadOnlySpan<double> numbers)
    {
        if (numbers.Length > SlabLength)
        {
            return numbers.ToArray();
        }

        if (numbers.Length > room.Count)
        {
            slabs.Add(spare.TryPop(out var used) ? used : new double[SlabLength]);
            room = slabs[^1];
        }

        var kept = room[..numbers.Length];
        room = room[numbers.Length..];
        numbers.CopyTo(kept);
        return kept;
    }

    public void Clear()
    {
        slabs.ForEach(spare.Push);
        slabs.Clear();
        room = ArraySegment<double>.Empty;
    }
}
