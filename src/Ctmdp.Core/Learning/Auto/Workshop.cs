using System.Collections.Concurrent;

namespace Ctmdp.Auto;

/// <summary>The workbenches of one batch: as many as there are threads at work at once.</summary>
internal sealed class Workshop(Workshop.Store store, int weights, bool hasRecurrences)
{
    /// <summary>The sums are added in stretches of this many numbers, which threads can share.</summary>
    private const int NumbersPerStretch = 4096;

    private readonly ConcurrentStack<Workbench> free = [];

    /// <summary>Lends a bench for some work. If that fails, the bench is dropped with what it holds.</summary>
    public TResult Lend<TResult>(Func<Workbench, TResult> work)
    {
        var bench = free.TryPop(out var used) ? used : Fetch();
        var result = work(bench);
        free.Push(bench);
        return result;
    }

    /// <summary>Adds up the sums of all threads and ranks, has them read, and puts the benches away clean.</summary>
    public void Close(RunOptions options, Action<BatchSums> read)
    {
        Workbench[] benches = free.IsEmpty ? [Fetch()] : [.. free];
        var all = Array.ConvertAll(benches, bench => bench.Sums.InUse(hasRecurrences));
        var whole = new IndexRange(0, all[0].Length);
        var parts = all.Length == 1 ? 0 : 1 + (whole.Count / NumbersPerStretch);
        options.Workers.Run(parts, part => MoveToFirst(all, whole.Part(part, parts)));
        options.Cluster?.AddUp(all[0].Span);
        read(benches[0].Sums);
        all[0].Span.Clear();
        store.PushRange(benches);
    }

    private static void MoveToFirst(Memory<long>[] all, IndexRange stretch)
    {
        var total = all[0].Span[stretch.First..stretch.End];
        foreach (var other in all.AsSpan(1))
        {
            var own = other.Span[stretch.First..stretch.End];
            Vectors.Add(total, own);
            own.Clear();
        }
    }

    private Workbench Fetch() => store.TryPop(out var kept) && kept.Sums.Weights == weights ? kept : new(weights);

    /// <summary>Clean benches, between batches.</summary>
    public sealed class Store : ConcurrentStack<Workbench>;
}
