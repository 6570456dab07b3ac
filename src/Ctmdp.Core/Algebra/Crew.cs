using System.Runtime.ExceptionServices;

namespace Ctmdp.Exact;

/// <summary>
/// Threads for many short loops in a row. Waking a thread takes about as long as such a loop, so between loops they
/// spin for a moment before they go back to the pool. Each prefers the same part every time, which is then in its
/// cache.
/// </summary>
internal sealed class Crew(int threads)
{
    /// <summary>About a millisecond.</summary>
    private const int SpinsBeforeLeaving = 20_000;

    /// <summary>For each helper, 1 while it is at hand. The caller's own thread is number 0.</summary>
    private readonly int[] present = new int[threads];
    private volatile Job? current;

    /// <summary>
    /// Runs each part once. The caller takes those that no helper has begun, so it never waits for a late one.
    /// </summary>
    public void Run(int parts, Action<int> body)
    {
        if (parts == 1)
        {
            body(0);
            return;
        }

        var job = new Job(parts, body);
        current = job;
        for (var helper = 1; helper < parts; helper++)
        {
            if (Interlocked.Exchange(ref present[helper], 1) == 0)
            {
                ThreadPool.UnsafeQueueUserWorkItem(Help, helper, preferLocal: false);
            }
        }

        for (var part = 0; part < parts; part++)
        {
            job.TryRun(part);
        }

        job.Await();
        current = null;
    }

    private void Help(int part)
    {
        for (var idle = 0; idle < SpinsBeforeLeaving; idle++)
        {
            if (current?.TryRun(part) == true)
            {
                idle = 0;
            }

            Thread.SpinWait(1);
        }

        Volatile.Write(ref present[part], 0);
    }

    private sealed class Job(int parts, Action<int> body)
    {
        private readonly int[] taken = new int[parts];
        private readonly ExceptionDispatchInfo?[] errors = new ExceptionDispatchInfo?[parts];
        private int done;

        public bool TryRun(int part)
        {
            if (
                part >= taken.Length
                || Volatile.Read(ref taken[part]) != 0
                || Interlocked.Exchange(ref taken[part], 1) != 0
            )
            {
                return false;
            }

            try
            {
                body(part);
            }
            catch (Exception error)
            {
                errors[part] = ExceptionDispatchInfo.Capture(error);
            }

            Interlocked.Increment(ref done);
            return true;
        }

        /// <summary>Of several errors, the first part's is thrown, as it would be on one thread.</summary>
        public void Await()
        {
            var waiting = default(SpinWait);
            while (Volatile.Read(ref done) < taken.Length)
            {
                waiting.SpinOnce(sleep1Threshold: -1);
            }

            Array.Find(errors, error => error is not null)?.Throw();
        }
    }
}
