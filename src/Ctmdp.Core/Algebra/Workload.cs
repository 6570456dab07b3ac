using System.Collections.Concurrent;

namespace Ctmdp.Exact;

/// <summary>Counts the solver's work, shares its loops among threads, and tells the caller how far it is.</summary>
internal sealed class Workload(RunOptions options, double horizon, double limit)
{
    /// <summary>Below this many entries, handing work to another thread costs more than it saves.</summary>
    private const int SmallestShare = 20_000;

    private const int ProgressTicks = 1000;

    public Crew Crew { get; } = new(options.ThreadCount);

    public RunOptions Options => options;

    /// <summary>About the multiplications so far.</summary>
    public double Spent { get; private set; }

    public double Left => limit - Spent;

    /// <summary>The value from the last pass, for those who watch.</summary>
    public double LatestValue { get; set; } = double.NaN;

    public void Spend(double work)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        Spent += work;
        if (Spent > limit)
        {
            throw new TooLargeException("The equations take too much work.");
        }
    }

    /// <summary>Says that the pass has come back to this time.</summary>
    public void Reach(double time) =>
        options.Progress?.Invoke((long)(ProgressTicks * (1 - (time / horizon))), ProgressTicks, LatestValue);

    /// <summary>A new array of one value. Touching fresh memory is slow, so the threads share that.</summary>
    public T[] Filled<T>(int length, T value = default)
        where T : unmanaged
    {
        var items = GC.AllocateUninitializedArray<T>(length);
        Share(length, length, (first, end) => items.AsSpan(first..end).Fill(value));
        return items;
    }

    /// <summary>Shares out a loop whose parts each return a size, and returns the greatest.</summary>
    public double Greatest(int count, int entries, Func<int, int, double> body)
    {
        var sizes = new ConcurrentQueue<double>();
        Share(count, entries, (first, end) => sizes.Enqueue(body(first, end)));
        return sizes.Aggregate(0.0, Math.Max);
    }

    /// <summary>Runs a loop over some entries on as many threads as pay.</summary>
    public void Share(int count, int entries, Action<int, int> body)
    {
        var parts = entries < 2 * SmallestShare ? 1 : Math.Min(options.ThreadCount, entries / SmallestShare);
        if (parts > 1)
        {
            Crew.Run(parts, RunPart);
        }
        else if (count > 0)
        {
            body(0, count);
        }

        void RunPart(int part)
        {
            var (first, end) = new IndexRange(0, count).Part(part, parts);
            body(first, end);
        }
    }
}
