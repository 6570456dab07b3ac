using static Ctmdp.Benchmarks.Launch;

namespace Ctmdp.Benchmarks;

/// <summary>How learning speeds up on two ranks.</summary>
internal static class MpiScaling
{
    /// <summary>About what the learner takes when it stops by itself.</summary>
    private const long Runs = 3_000_000;

    public static void Print()
    {
        var one = SecondsOn(ranks: "1");
        var two = SecondsOn(ranks: "2");
        var times = Invariant($"{one:F1} s on one rank, {two:F1} s on two");
        Markdown.Line($"`regions`, {Runs:N0} runs: {times}, which is {one / two:F2} times as fast.");

        var apart = Enumerable.Range(0, 2).AsParallel().Max(_ => SecondsOn(ranks: "1"));
        var gain = Invariant($"these two cores do {2 * one / apart:F2} times the work of one");
        Markdown.Line($"Two separate jobs at once take {apart:F1} s, so {gain}.");
    }

    private static double SecondsOn(string ranks)
    {
        string[] launch = ["-launcher", "fork", "-hosts", "127.0.0.1", "-n", ranks, "dotnet", Tool];
        string[] options = ["--mpi", "--threads", "1", "--runs", Invariant($"{Runs}"), "--seed", "1", "--json"];
        return Run("mpiexec.mpich", [.. launch, "learn", Example("regions"), .. options])["seconds"];
    }
}
