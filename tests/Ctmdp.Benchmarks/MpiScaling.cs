using System.Diagnostics;
using Ctmdp.Formats;
using static Ctmdp.Benchmarks.Launch;

namespace Ctmdp.Benchmarks;

/// <summary>How learning speeds up with the number of ranks: measured for two, and projected for more.</summary>
internal static class MpiScaling
{
    /// <summary>About what the learner takes when it stops by itself.</summary>
    private const long Runs = 3_000_000;

    // The network that the projection assumes.
    private const double BytesPerSecond = 1e9;
    private const double SecondsPerExchange = 1e-4;

    public static void Print()
    {
        PrintMeasured();
        PrintProjected("`regions`", ModelFile.Load(Example("regions")).Problem());
        (string, double)[] large = [("N", 1000), ("I0", 100), ("ki", 0.00012)];
        PrintProjected("`sis` with 1,000 people", ModelFile.Load(Example("sis"), large).Problem());
    }

    private static void PrintMeasured()
    {
        var one = SecondsOn(ranks: "1");
        var two = SecondsOn(ranks: "2");
        var times = Invariant($"{one:F1} s on one rank, {two:F1} s on two");
        Markdown.Line($"`regions`, {Runs:N0} runs: {times}, which is {one / two:F2} times as fast.");

        var apart = Enumerable.Range(0, 2).AsParallel().Max(_ => SecondsOn(ranks: "1"));
        var gain = Invariant($"these two cores do {2 * one / apart:F2} times the work of one");
        Markdown.Line($"Two separate jobs at once take {apart:F1} s, so {gain}.");
    }

    private static void PrintProjected(string name, Problem problem)
    {
        var steps = MeasureSteps(problem);
        var serial = steps.Sum(step => step.SerialSeconds);
        var total = steps.Sum(step => step.SerialSeconds + step.Shared.Seconds);
        var exchange = Invariant($"a step exchanges {steps.Average(step => step.Shared.Bytes) / 1e3:F0} kB on average");
        Markdown.Line(
            $"{name}: {steps.Count} steps of up to {steps.Max(step => step.Shared.Blocks)} blocks; the serial share is {serial / total:P1}; {exchange}."
        );
        foreach (var cores in new[] { 2, 64, 1024 })
        {
            var projected = steps.Sum(step => step.SecondsWith(cores));
            Markdown.Line($"Projected for {cores} cores: {total / projected:F1} times as fast as one.");
        }
    }

    private static double SecondsOn(string ranks)
    {
        string[] launch = ["-launcher", "fork", "-hosts", "127.0.0.1", "-n", ranks, "dotnet", Tool];
        string[] options = ["--mpi", "--threads", "1", "--runs", Invariant($"{Runs}"), "--seed", "1", "--json"];
        return Run("mpiexec.mpich", [.. launch, "learn", Example("regions"), .. options])["seconds"];
    }

    /// <summary>Times the work that ranks would share apart from the rest, with a cluster of one.</summary>
    private static List<Timing> MeasureSteps(Problem problem)
    {
        var cluster = new Alone();
        var steps = new List<Timing>();
        var clock = Stopwatch.StartNew();
        var options = new RunOptions { Threads = 1, Cluster = cluster };
        foreach (var _ in Learner.Steps(problem, new AutoMethod { Runs = Runs }, new Seed(1), options))
        {
            steps.Add(new Timing(clock.Elapsed.TotalSeconds - cluster.Used.Seconds, cluster.Used));
            cluster.Used = default;
            clock.Restart();
        }

        return steps;
    }

    private readonly record struct SharedWork(double Seconds, long Bytes, int Blocks);

    /// <summary>What one learning step took.</summary>
    private sealed record Timing(double SerialSeconds, SharedWork Shared)
    {
        public double SecondsWith(int cores)
        {
            // A step cannot use more cores than it has blocks.
            var blocks = Math.Max(1, Shared.Blocks);
            var rounds = Math.Ceiling((double)blocks / cores);
            var network = (Shared.Bytes / BytesPerSecond) + SecondsPerExchange;
            return SerialSeconds + (Shared.Seconds * rounds / blocks) + network;
        }
    }

    private sealed class Alone : Cluster
    {
        private double[] incoming = [];

        public override int Rank => 0;

        public override int Size => 1;

        public SharedWork Used { get; set; }

        internal override double[][] Work(Func<double[][]> summarise)
        {
            var clock = Stopwatch.StartNew();
            var summaries = summarise();
            Used = new SharedWork(
                Used.Seconds + clock.Elapsed.TotalSeconds,
                Used.Bytes + summaries.Sum(summary => (long)sizeof(double) * summary.Length),
                Used.Blocks + summaries.Length
            );
            return summaries;
        }

        private protected override ArraySegment<double>[] Gather(ReadOnlySpan<double> own)
        {
            if (incoming.Length < own.Length)
            {
                incoming = new double[2 * own.Length];
            }

            own.CopyTo(incoming);
            return [new(incoming, 0, own.Length)];
        }
    }
}
