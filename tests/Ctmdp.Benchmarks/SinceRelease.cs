using static Ctmdp.Benchmarks.Launch;

namespace Ctmdp.Benchmarks;

/// <summary>Whole processes of the last release and of today's tool, back to back.</summary>
internal static class SinceRelease
{
    /// <summary>A brief job is repeated, and its median counts.</summary>
    private const int BriefRepeats = 9;

    private static readonly Job[] Jobs =
    [
        new("solve qvbs/ctmc/cluster/cluster.jani --const N=64,T=2000,t=20 --property below_min"),
        new("solve qvbs/ctmc/mapk_cascade/mapk_cascade.jani --const N=4,T=30 --property reactions"),
        new("solve qvbs/ctmc/tandem/tandem.jani --const c=1023,T=1000,t=0.2 --property first_queue"),
        new("learn models/regions.ctmdp --const N=50,T=6,team=2.6 --seed 1"),
        new("learn models/sis.ctmdp --seed 1"),
        new("learn models/sis.ctmdp --runs 400000 --seed 1"),
        new("evaluate problems/oscillator.ctmdp --const T=10000 --runs 2 --max-events 1e9 --seed 1"),
        new("evaluate models/sis.ctmdp --runs 10000 --seed 1", BriefRepeats),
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
            var then = job.Measure(released, shared, threads: 1);
            var now = job.Measure(Tool, shared, threads: 1);
            var onTwo = job.Measure(Tool, shared, threads: 2);
            Markdown.Row(
                $"`{job.Call}`",
                $"{now.WallSeconds:G3}",
                $"{then.WallSeconds / now.WallSeconds:F1}",
                $"{now.WallSeconds / onTwo.WallSeconds:F1}",
                $"{(job.IsCheck ? "" : Invariant($"{then["value"]:G7}, {now["value"]:G7}"))}",
                $"{then.Megabytes:F0}, {now.Megabytes:F0}"
            );
        }
    }

    private sealed record Job(string Call, int Repeats = 1)
    {
        public bool IsCheck => Call.StartsWith("check", StringComparison.Ordinal);

        public Measured Measure(string tool, string shared, int threads)
        {
            var words = Call.Split(' ');
            words[1] = Path.Combine(shared, words[1]);
            string[] threading = IsCheck ? [] : ["--threads", Invariant($"{threads}")];
            var all = Enumerable.Range(0, Repeats).Select(_ => Run("dotnet", [tool, .. words, .. threading, "--json"]));
            return all.OrderBy(each => each.WallSeconds).ElementAt(Repeats / 2);
        }
    }
}
