using System.Text.Json;

namespace Ctmdp.Tests;

/// <summary>The commands that solve and evaluate, on properties with limits.</summary>
public class ConstraintCommandTests
{
    [Fact]
    public void ASweepSavesOnlySchedulersThatMeetTheLimitAndMarksTheRest()
    {
        using var folder = new Workspace();
        folder.Write(
            "fork.ctmdp",
            ConstrainedTests.Fork + "\nproperty \"soon\": multi(Pmax=? [ F<=1 X=1 ], P>=least [ F<=1 X=2 ])"
        );
        var call =
            "solve fork.ctmdp --property soon --const least=0.2:0.5:0.7 --out {least}.json --report curve.html --json";
        var results = folder.Run(call.Split(' ')).Json.GetProperty("results");
        var mostBySoon = 1 - Math.Exp(-1);
        Assert.Equal(mostBySoon - 0.2, results[0].GetProperty("value").GetDouble(), 1e-6);
        Assert.Equal(JsonValueKind.Null, results[1].GetProperty("value").ValueKind);
        Assert.Equal("no", MetIn(results[1]));
        Assert.Equal(mostBySoon, results[1].GetProperty("constraints")[0].GetProperty("best").GetDouble(), 1e-6);
        Assert.Equal(["0.2.json", "curve.html", "fork.ctmdp"], folder.Files);
        Assert.Contains(">not met<", File.ReadAllText(folder["curve.html"]));

        var again = "evaluate fork.ctmdp --property soon --scheduler 0.2.json --exact --report one.html --json";
        Assert.Equal("yes", MetIn(folder.Run(again.Split(' ')).Json));
        Assert.Contains("meets every limit", File.ReadAllText(folder["one.html"]));
    }

    [Fact]
    public void CompareJudgesEachScheduler()
    {
        using var folder = new Workspace();
        folder.Write("fork.ctmdp", ConstrainedTests.Fork);
        var call = "compare fork.ctmdp --scheduler a --scheduler b --runs 200 --seed 1 --json";
        Assert.Equal(
            ["no", "yes"],
            folder.Run(call.Split(' ')).Json.GetProperty("results").EnumerateArray().Select(MetIn)
        );
    }

    [Fact]
    public void ALimitNamesMembersOfFamiliesAsTheyAreWritten()
    {
        var odd = new Variable("a[b]", 0, 0, 1);
        var member = new Variable("Q[2][3]", 0, 0, 1);
        var limit = Constraint.AtMost(Objective.Eventually(new Window(0, 1), member > odd), 0.5);
        Assert.Equal("P<=0.5 [ F<=1 (`a[b]` < Q[2][3]) ]", limit.ToString());
    }

    private static string? MetIn(JsonElement result) =>
        result.GetProperty("constraints")[0].GetProperty("met").GetString();
}
