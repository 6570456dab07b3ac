using System.Collections.Concurrent;

namespace Ctmdp.Auto;

/// <summary>The workbenches of one batch: as many as there are threads at work at once.</summary>
internal sealed class Workshop(Workshop.Store store, int weights, bool hasRecurrences)
{
    /// <summary>The sums are added in stretches of this many numbers, which threads can share.</summary>
    private const int NumbersPerStretch = 4096;

    public Lender<Workbench> Benches { get; } = new(() => store.Fetch(weights));

    /// <summary>Adds up the sums of all threads and ranks, has them read, and puts the benches away clean.</summary>
    public void Close(RunOptions options, Action<BatchSums> read)
    {
        // A rank may have had no block.
        var benches = Benches.Returned is [_, ..] used ? used : [store.Fetch(weights)];
        var all = Array.ConvertAll(benches, bench => bench.Sums.InUse(hasRecurrences));
        var whole = new IndexRange(0, all[0].Length);
        var parts = all.Length == 1 ? 0 : 1 + (whole.Count / NumbersPerStretch);
        options.Workers.Run(parts, part => MoveToFirst(all, whole.Part(part, parts)));
        options.Cluster?.AddUp(all[0].Span);
        read(benches[0].Sums);
        all[0].Span.Clear();
        store.Keep(benches);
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

    /// <summary>Clean benches, between batches.</summary>
    public sealed class Store
    {
        private readonly ConcurrentStack<Workbench> kept = [];

        public Workbench Fetch(int weights) =>
            kept.TryPop(out var bench) && bench.Sums.Weights == weights ? bench : new(weights);

        public void Keep(Workbench[] benches) => kept.PushRange(benches);
    }
}
