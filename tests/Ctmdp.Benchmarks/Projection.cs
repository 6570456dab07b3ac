using System.Diagnostics;
using Ctmdp.Formats;

namespace Ctmdp.Benchmarks;

/// <summary>
/// How long learning would take on many cores. The learner cuts its work as it would for them. One core then runs and
/// times each part, and the clock is charged only for the busiest of the cores that they would go to.
/// </summary>
internal static class Projection
{
    /// <summary>One rank runs on each machine, with a thread for each of its cores.</summary>
    private const int CoresPerMachine = 64;

    // What the projection assumes of the machines and their network.
    private const double SecondsPerHandOver = 1e-5;
    private const double SecondsPerExchange = 1e-4;
    private const double BytesPerSecond = 1e9;

    /// <summary>Enough runs to have all the code compiled.</summary>
    private const long WarmUpRuns = 150_000;

    private static readonly int[] Cores = [16, 64, 1024];

    public static void Print()
    {
        (string, double)[] large = [("N", 1000), ("I0", 100), ("ki", 0.00012)];
        Markdown.Heading(["Job", "Steps", "Most parts in a step", "Seconds on one core", .. Cores.Select(Label)]);
        PrintRow("`regions`", ModelFile.Load(Launch.Example("regions")).Problem(), runs: 3_000_000);
        PrintRow("`sis` with 1,000 people", ModelFile.Load(Launch.Example("sis"), large).Problem(), runs: 3_000_000);

        static string Label(int cores) => Invariant($"Times as fast on {cores:N0}");
    }

    private static void PrintRow(string name, Problem problem, long runs)
    {
        Learn(problem, WarmUpRuns, cores: 1);
        var alone = Learn(problem, runs, cores: 1);
        var shared = Array.ConvertAll(Cores, cores => Learn(problem, runs, cores));
        if (Array.Exists(shared, outcome => outcome.Final != alone.Final))
        {
            throw new InvalidOperationException("The result depends on the number of cores.");
        }

        FormattableString[] gains = [.. shared.Select(Gain)];
        Markdown.Row([
            $"{name}, {runs:N0} runs",
            $"{alone.Final.Iteration}",
            $"{shared[^1].MostParts}",
            $"{alone.Seconds:F1}",
            .. gains,
        ]);

        FormattableString Gain(Outcome outcome) => $"{alone.Seconds / outcome.Seconds:F1}";
    }

    private static Outcome Learn(Problem problem, long runs, int cores)
    {
        var crew = new TimedCrew(cores);
        var network = new CountingCluster();
        var options = new RunOptions
        {
            Threads = cores,
            Crew = crew,
            Cluster = cores > CoresPerMachine ? network : null,
        };
        var clock = Stopwatch.StartNew();
        var final = Learner.Steps(problem, new AutoMethod { Runs = runs }, new Seed(1), options).Last();
        return new(final, clock.Elapsed.TotalSeconds - crew.SecondsSaved + network.Seconds, crew.MostParts);
    }

    private sealed record Outcome(LearningState Final, double Seconds, int MostParts);

    /// <summary>Runs the parts in turn, and gives each to the core that would be free first.</summary>
    private sealed class TimedCrew(int cores) : Crew(threads: 1)
    {
        public double SecondsSaved { get; private set; }

        public int MostParts { get; private set; }

        public override void Run(int parts, Action<int> body)
        {
            var busy = new double[Math.Clamp(parts, 1, cores)];
            var clock = Stopwatch.StartNew();
            for (var part = 0; part < parts; part++)
            {
                var core = part < busy.Length ? part : Array.IndexOf(busy, busy.Min());
                var before = clock.Elapsed;
                body(part);
                busy[core] += (clock.Elapsed - before).TotalSeconds;
            }

            SecondsSaved += busy.Length > 1 ? clock.Elapsed.TotalSeconds - busy.Max() - SecondsPerHandOver : 0;
            MostParts = Math.Max(MostParts, parts);
        }
    }

    /// <summary>One rank that holds what all would, and counts the time that their messages would take.</summary>
    private sealed class CountingCluster : Cluster
    {
        private double[] incoming = [];

        public override int Rank => 0;

        public override int Size => 1;

        public double Seconds { get; private set; }

        /// <summary>Each number travels twice: to be added up, and back.</summary>
        internal override void AddUp(Span<long> numbers) => Charge(2 * sizeof(long) * numbers.Length);

        private protected override ArraySegment<double>[] Gather(ReadOnlySpan<double> own)
        {
            if (incoming.Length < own.Length)
            {
                incoming = new double[2 * own.Length];
            }

            own.CopyTo(incoming);
            Charge(sizeof(double) * own.Length);
            return [new(incoming, 0, own.Length)];
        }

        private void Charge(int bytes) => Seconds += SecondsPerExchange + (bytes / BytesPerSecond);
    }
}
