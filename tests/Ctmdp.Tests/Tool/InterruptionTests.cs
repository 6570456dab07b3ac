using System.Diagnostics;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

public sealed class InterruptionTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void ASignalSavesTheBestSchedulerAndTheCheckpoint(string signal)
    {
        var process = folder.Start([
            "learn",
            Examples.PathOf("server"),
            "--property",
            "drained",
            "--runs",
            "1e11",
            "--out",
            "best.json",
            "--checkpoint",
            "state.json",
        ]);
        Assert.True(SpinWait.SpinUntil(() => File.Exists(folder["state.json"]), TimeSpan.FromMinutes(1)));
        Workspace.Signal(process, signal);
        Assert.Equal(130, Workspace.Finish(process).Status);
        Assert.Equal(["idle", "slow", "fast"], SchedulerFile.Load(folder["best.json"]).Actions);
        Assert.NotNull(new Checkpoint(folder["state.json"]).ReadSeed());
    }

    [LongFact]
    public void KillsAtRandomMomentsChangeNothing()
    {
        string[] job =
        [
            "learn",
            Examples.PathOf("regions"),
            "--runs",
            "400000",
            "--evaluation-runs",
            "1000",
            "--seed",
            "4",
            "--out",
        ];
        Assert.Equal(0, folder.Run([.. job, "calm.json"]).Status);
        var (random, kills) = (new StreamRandom(new Seed(1)), 0);
        for (var attempt = 0; attempt < 20 && !File.Exists(folder["killed.json"]); attempt++)
        {
            using var process = folder.Start([
                .. job,
                "killed.json",
                "--checkpoint",
                "state.json",
                "--threads",
                $"{1 + (attempt % 2)}",
            ]);
            kills += Kill(process, TimeSpan.FromSeconds(4.5 * random.NextDouble())) ? 1 : 0;
        }

        Assert.Equal(0, folder.Run([.. job, "killed.json", "--checkpoint", "state.json"]).Status);
        Assert.InRange(kills, 1, 20);
        Assert.Equal(File.ReadAllBytes(folder["calm.json"]), File.ReadAllBytes(folder["killed.json"]));
    }

    private static bool Kill(Process process, TimeSpan after)
    {
        var isAlive = !process.WaitForExit(after);
        process.Kill();
        process.WaitForExit();
        return isAlive;
    }
}
