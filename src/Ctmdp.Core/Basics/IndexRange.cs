namespace Ctmdp;

/// <summary>The whole numbers from the first up to the end, which is not included.</summary>
internal readonly record struct IndexRange(int First, int End)
{
    public int Count => End - First;

    public bool Contains(int index) => index >= First && index < End;

    /// <summary>One of so many consecutive parts, whose counts differ by at most 1.</summary>
    public IndexRange Part(int part, int parts) => new(StartOf(part, parts), StartOf(part + 1, parts));

    public IEnumerable<int> Indices() => Enumerable.Range(First, Count);

    private int StartOf(int part, int parts) => First + (int)((long)Count * part / parts);
}
