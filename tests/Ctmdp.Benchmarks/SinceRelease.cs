using static Ctmdp.Benchmarks.Launch;

namespace Ctmdp.Benchmarks;

/// <summary>Whole processes of the last release and of today's tool, back to back.</summary>
internal static class SinceRelease
{
    /// <summary>A job of seconds is repeated, and its median counts. A brief one is repeated more often.</summary>
    private const int Repeats = 5;
    private const int BriefRepeats = 9;

    private static readonly Job[] Jobs =
    [
        new("solve qvbs/ctmc/cluster/cluster.jani --const N=64,T=2000,t=20 --property below_min", Repeats),
        new("solve qvbs/ctmc/mapk_cascade/mapk_cascade.jani --const N=4,T=30 --property reactions", Repeats),
        new("solve qvbs/ctmc/tandem/tandem.jani --const c=1023,T=1000,t=0.2 --property first_queue", Repeats),
        new("learn models/regions.ctmdp --const N=50,T=6,team=2.6"),
        new("learn models/sis.ctmdp", Repeats),
        new("learn models/sis.ctmdp --runs 400000", Repeats),
        new("evaluate problems/oscillator.ctmdp --const T=10000 --runs 2 --max-events 1e9"),
        new("evaluate models/sis.ctmdp --runs 10000", BriefRepeats),
        new("check models/sis.ctmdp", BriefRepeats),
    ];

    /// <param name="released">The release's ctmdp.dll.</param>
    /// <param name="shared">The folder that holds the jobs' models.</param>
    public static void Print(string released, string shared)
    {
        Markdown.Heading(
            "Job",
            "Seconds",
            "Times as fast",
            "Two threads against one",
            "Value, then and now",
            "MB, then and now"
        );
        foreach (var job in Jobs)
        {
            List<Measured> earlier = [];
            List<Measured> onOneThread = [];
            List<Measured> onTwoThreads = [];
            foreach (var seed in job.Seeds)
            {
                if (seed == 1 || !job.IsSolve)
                {
                    earlier.Add(job.Measure(released, shared, threads: 1, seed));
                }

                onOneThread.Add(job.Measure(Tool, shared, threads: 1, seed));
                onTwoThreads.Add(job.Measure(Tool, shared, threads: 2, seed));
            }

            var then = Median(earlier);
            var now = Median(onOneThread);
            var onTwo = Median(onTwoThreads);
            Markdown.Row(
                $"`{job.Call}`",
                $"{now.WallSeconds:G3}",
                $"{then.WallSeconds / now.WallSeconds:F1}",
                $"{now.WallSeconds / onTwo.WallSeconds:F2}",
                $"{(job.IsCheck ? "" : Invariant($"{then["value"]:G7}, {now["value"]:G7}"))}",
                $"{then.Megabytes:F0}, {now.Megabytes:F0}"
            );
        }
    }

    private static Measured Median(IEnumerable<Measured> all)
    {
        var ordered = all.OrderBy(each => each.WallSeconds).ToList();
        return ordered[ordered.Count / 2];
    }

    private sealed record Job(string Call, int Repeats = 1)
    {
        public bool IsCheck => Call.StartsWith("check", StringComparison.Ordinal);

        /// <summary>The release takes long over these, and runs them once.</summary>
        public bool IsSolve => Call.StartsWith("solve", StringComparison.Ordinal);

        /// <summary>Each repeat has its own, since the seed has a say in when a learner stops.</summary>
        public IEnumerable<int> Seeds => Enumerable.Range(1, Repeats);

        public Measured Measure(string tool, string shared, int threads, int seed)
        {
            var words = Call.Split(' ');
            words[1] = Path.Combine(shared, words[1]);
            string[] threading = IsCheck ? [] : ["--threads", Invariant($"{threads}")];
            string[] seeding = IsCheck || IsSolve ? [] : ["--seed", Invariant($"{seed}")];
            return Run("dotnet", [tool, .. words, .. threading, .. seeding, "--json"]);
        }
    }
}
