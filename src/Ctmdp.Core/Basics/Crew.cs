using System.Runtime.ExceptionServices;

namespace Ctmdp;

/// <summary>
/// Threads that share the parts of a job with its caller. Each prefers the same part every time, which is then in its
/// cache. The benchmarks derive a crew that times the parts.
/// </summary>
/// <param name="threads">The most threads at work, the caller's included.</param>
/// <param name="lingers">
/// Whether more jobs follow at once. Waking a thread takes about as long as a short job, so helpers then spin for a
/// moment before they go back to the pool.
/// </param>
internal class Crew(int threads, bool lingers = true)
{
    /// <summary>About a millisecond.</summary>
    private const int SpinsBeforeLeaving = 20_000;

    /// <summary>For each helper, 1 while it is at hand. The caller's own thread is number 0.</summary>
    private readonly int[] present = new int[threads];
    private volatile Job? current;

    /// <summary>
    /// Runs each part once. The caller takes those that no helper has begun, so it never waits for a late one. Of
    /// several errors the first part's is thrown, as it would be on one thread.
    /// </summary>
    public virtual void Run(int parts, Action<int> body)
    {
        var workers = Math.Min(threads, parts);
        if (workers <= 1)
        {
            for (var part = 0; part < parts; part++)
            {
                body(part);
            }

            return;
        }

        var job = new Job(parts, body);
        current = job;
        for (var helper = 1; helper < workers; helper++)
        {
            if (TryEnlist(helper))
            {
                ThreadPool.UnsafeQueueUserWorkItem(Help, helper, preferLocal: false);
            }
        }

        job.Join(0);
        job.Await();
        current = null;
    }

    private bool TryEnlist(int helper) => Interlocked.Exchange(ref present[helper], 1) == 0;

    private void Help(int helper)
    {
        Job? joined = null;
        do
        {
            joined = Serve(helper, joined);
            Interlocked.Exchange(ref present[helper], 0);

            // A job that came just now may have counted on this helper.
        } while (NewJob(joined) is not null && TryEnlist(helper));
    }

    /// <summary>Joins jobs until none has come for a while, and returns the last.</summary>
    private Job? Serve(int helper, Job? joined)
    {
        var spins = lingers ? SpinsBeforeLeaving : 1;
        for (var idle = 0; idle < spins; idle++)
        {
            if (NewJob(joined) is { } job)
            {
                job.Join(helper);
                joined = job;
                idle = 0;
            }

            Thread.SpinWait(1);
        }

        return joined;
    }

    private Job? NewJob(Job? joined) => current is { } job && job != joined ? job : null;

    private sealed class Job(int parts, Action<int> body)
    {
        /// <summary>About a millisecond of giving way to other threads.</summary>
        private const int SpinsBeforeSleeping = 2_000;

        private readonly int[] taken = new int[parts];
        private readonly object gate = new();
        private int offered;
        private int done;
        private volatile int firstFailed = parts;
        private ExceptionDispatchInfo? firstError;

        private bool IsDone => Volatile.Read(ref done) == taken.Length;

        /// <summary>Runs a thread's own part, and then any that are left.</summary>
        public void Join(int own)
        {
            if (own < taken.Length)
            {
                TryRun(own);
            }

            for (var part = NextPart(); part < taken.Length; part = NextPart())
            {
                TryRun(part);
            }
        }

        public void Await()
        {
            var waiting = default(SpinWait);
            while (!IsDone && waiting.Count < SpinsBeforeSleeping)
            {
                waiting.SpinOnce(sleep1Threshold: -1);
            }

            lock (gate)
            {
                while (!IsDone)
                {
                    Monitor.Wait(gate);
                }
            }

            firstError?.Throw();
        }

        private int NextPart() => Interlocked.Increment(ref offered) - 1;

        private void TryRun(int part)
        {
            if (Interlocked.Exchange(ref taken[part], 1) != 0)
            {
                return;
            }

            try
            {
                if (part < firstFailed)
                {
                    body(part);
                }
            }
            catch (Exception error)
            {
                Fail(part, error);
            }

            if (Interlocked.Increment(ref done) == taken.Length)
            {
                lock (gate)
                {
                    Monitor.Pulse(gate);
                }
            }
        }

        private void Fail(int part, Exception error)
        {
            lock (gate)
            {
                if (part < firstFailed)
                {
                    firstFailed = part;
                    firstError = ExceptionDispatchInfo.Capture(error);
                }
            }
        }
    }
}
