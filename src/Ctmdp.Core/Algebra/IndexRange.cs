namespace Ctmdp.Exact;

/// <summary>The whole numbers from the first up to the end, which is not included.</summary>
internal readonly record struct IndexRange(int First, int End)
{
    public int Count => End - First;

    public bool Contains(int index) => index >= First && index < End;

    public IEnumerable<int> Indices() => Enumerable.Range(First, Count);
}
