using System.Text.Json;

namespace Ctmdp.Tests;

/// <summary>The commands that simulate and learn, on properties without a deadline.</summary>
public class EndlessCommandTests
{
    [LongFact]
    public void ALearnedSchedulerIsSavedAndReportedOn()
    {
        using var folder = new Workspace();
        string[] problem = [Examples.PathOf("crisscross"), "--property", "discounted", "--json"];
        var options = "--runs 600 --evaluation-runs 200 --seed 1 --out best.json --report best.html".Split(' ');
        Assert.InRange(folder.Run(["learn", .. problem, .. options])["learningRuns"], 1, 600);
        Assert.Contains("data-kind=\"map\"", File.ReadAllText(folder["best.html"]));

        var exact = folder.Run(["evaluate", .. problem, "--scheduler", "best.json", "--exact", "--precision", "1e-3"]);
        Assert.InRange(exact["value"] / 45.8908, 0.999, 1.01);
    }

    [Fact]
    public void ASweepShowsAnUnstablePointWithoutANumber()
    {
        using var folder = new Workspace();
        folder.Write(
            "queue.ctmdp",
            """
            const load = 0.5
            var Q
            arrive: 0 -> Q @ load
            serve: Q -> 0 @ 1
            property "idle": S=? [ Q = 0 ]
            """
        );
        var call = "evaluate queue.ctmdp --const load=0.5:1:1.5 --runs 1 --confidence 0.999999 --seed 1 --json";
        var results = folder.Run(call.Split(' ')).Json.GetProperty("results");
        Assert.InRange(0.5, results[0].GetProperty("lower").GetDouble(), results[0].GetProperty("upper").GetDouble());
        Assert.False(results[0].GetProperty("unstable").GetBoolean());
        Assert.True(results[1].GetProperty("unstable").GetBoolean());
        Assert.Equal("Q", results[1].GetProperty("growing")[0].GetProperty("variable").GetString());
        Assert.All(["value", "lower", "upper"], name =>
            Assert.Equal(JsonValueKind.Null, results[1].GetProperty(name).ValueKind)
        );
    }
}
