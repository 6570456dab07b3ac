using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The way through the kernels for many actions: eight kernels at a time are formed in full, and then serve every
/// action while they are in the cache. With few actions, forming them costs more than it saves.
/// </summary>
internal static unsafe class KernelChunks<T>
    where T : unmanaged, ILanes<T>
{
    public const int Count = 8;

    private const int Lanes = Frame.Lanes;

    /// <summary>From so many actions on, the sums repay the forming.</summary>
    private const int FewestActions = 3;

    public static bool Pay(KernelLayout layout, int actions) => actions >= FewestActions && layout.Size >= Count;

    /// <summary>
    /// Writes the kernels from one on into eight rows, and returns the number of the kernel in the first row. The last
    /// chunk starts early so as not to pass the end, with zeros for the kernels that have had their turn.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static int Form(KernelLayout layout, double* rows, int from, double* chunk, int lanes = Lanes)
    {
        var first = Math.Min(from, layout.Size - Count);
        new Span<double>(chunk, (from - first) * Lanes).Clear();
        for (var kernel = from; kernel < first + Count; kernel++)
        {
            var (outer, middle, inner) = layout.FactorRows[kernel];
            var a = rows + (outer * Lanes);
            var b = rows + (middle * Lanes);
            var c = rows + (inner * Lanes);
            var target = chunk + ((kernel - first) * Lanes);
            for (nint i = 0; i < lanes; i += 2 * T.Count)
            {
                (T.Load(a + i) * T.Load(b + i) * T.Load(c + i)).Store(target + i);
                var second = T.Load(a + i + T.Count) * T.Load(b + i + T.Count) * T.Load(c + i + T.Count);
                second.Store(target + i + T.Count);
            }
        }

        return first;
    }

    /// <summary>Adds the chunk's weighted sum to each action's row of results.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddSums(
        double* chunk,
        double* weights,
        nint size,
        ReadOnlySpan<int> actions,
        double* results,
        int lanes
    )
    {
        for (var end = chunk + lanes; chunk < end; chunk += T.Count, results += T.Count)
        {
            var a = T.Load(chunk);
            var b = T.Load(chunk + Lanes);
            var c = T.Load(chunk + (2 * Lanes));
            var d = T.Load(chunk + (3 * Lanes));
            var e = T.Load(chunk + (4 * Lanes));
            var f = T.Load(chunk + (5 * Lanes));
            var g = T.Load(chunk + (6 * Lanes));
            var h = T.Load(chunk + (7 * Lanes));
            foreach (nint action in actions)
            {
                var w = weights + (action * size);
                var result = results + (action * Lanes);

                // Two chains, so that neither waits for the other.
                var low = T.MultiplyAdd(T.Of(w[0]), a, T.Load(result));
                low = T.MultiplyAdd(T.Of(w[1]), b, low);
                low = T.MultiplyAdd(T.Of(w[2]), c, low);
                low = T.MultiplyAdd(T.Of(w[3]), d, low);
                var high = T.Of(w[4]) * e;
                high = T.MultiplyAdd(T.Of(w[5]), f, high);
                high = T.MultiplyAdd(T.Of(w[6]), g, high);
                high = T.MultiplyAdd(T.Of(w[7]), h, high);
                (low + high).Store(result);
            }
        }
    }
}
