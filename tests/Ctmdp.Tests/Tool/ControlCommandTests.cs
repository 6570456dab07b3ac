using System.Text.Json;

namespace Ctmdp.Tests;

/// <summary>The commands on a model with controls, named values and rules, whose values have closed forms.</summary>
public sealed class ControlCommandTests : IDisposable
{
    private const string Kiln = """
        const T = 1
        const heat = [1, 3]
        var Pot : {raw, fired} init raw
        control flame : {low, high}
        control fan : [0..2] when fan < 2
        decide every 0.5
        fire: 0 -> 0 (Pot' = fired) @ flame = high ? heat[2] : heat[1] when Pot = raw
        rule "gentle" sets flame = low
        rule "fierce" sets flame = high
        rule "fierce" sets fan = 2
        property "done": Pmax=? [ F<=T Pot = fired ]
        """;

    private readonly Workspace folder = new();

    public ControlCommandTests() => folder.Write("kiln.ctmdp", Kiln);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void CompareTakesAllRulesAndCountsWhatWasOverruled()
    {
        var results = Results("compare kiln.ctmdp --seed 1 --runs 20000 --confidence 0.999999 --const heat=[1,2],T=1");
        Assert.Equal(["gentle", "fierce", "uniform"], results.Select(each => each.GetProperty("name").GetString()));
        var fierce = results[1];
        Assert.InRange(
            Math.Exp(-1) - Math.Exp(-2),
            Number(fierce, "differenceLower"),
            Number(fierce, "differenceUpper")
        );
        Assert.Equal(0, Number(results[0], "overruled"));
        Assert.InRange(Number(fierce, "overruled"), 20_000, Number(fierce, "decisions"));
    }

    [Fact]
    public void ASweepGivesEachPointItsValueAndItsFile()
    {
        Assert.Equal(2, Run("solve kiln.ctmdp --const T=1:2 --out best.json").Status);
        var results = Results("solve kiln.ctmdp --const T=0.1:0.1:0.3 --out best-{T}.json --report sweep.html");
        Assert.Equal([0.1, 0.2, 0.3], results.Select(each => Number(each.GetProperty("constants"), "T")));
        Assert.Equal(1 - Math.Exp(-0.9), Number(results[2], "value"), 1e-6);
        Assert.Equal(["best-0.1.json", "best-0.2.json", "best-0.3.json", "kiln.ctmdp", "sweep.html"], folder.Files);
        var decision = Run("decide best-0.3.json --state Pot=raw --json").Json;
        Assert.Equal("high", decision.GetProperty("controls").GetProperty("flame").GetString());
    }

    [Fact]
    public void LearnSetsTheRulesBesideWhatItFound()
    {
        var outcome = Run("learn kiln.ctmdp --runs 3000 --evaluation-runs 2000 --report r.html --seed 1 --json");
        var gentle = outcome.Json.GetProperty("rules")[0];
        Assert.Equal(Number(gentle, "value") - outcome["value"], Number(gentle, "difference"), 1e-12);
        var page = File.ReadAllText(folder["r.html"]);
        Assert.All(["flame = high", "<h3>fan</h3>", "rule fierce", "Pot = fired"], part => Assert.Contains(part, page));
    }

    [Fact]
    public void RunsShowControlsAndNames()
    {
        folder.Write("mine.rules", "rule \"mine\" sets flame = high\nrule \"mine\" sets fan = 1");
        var lines = Run("simulate kiln.ctmdp --scheduler mine.rules --every 50 --until 50 --seed 1").Output;
        Assert.Equal("run,time,Pot,flame,fan\n0,0,raw,high,1\n0,50,fired,high,1\n", lines);
    }

    private static double Number(JsonElement fields, string name) => fields.GetProperty(name).GetDouble();

    private Outcome Run(string call) => folder.Run(call.Split(' '));

    private List<JsonElement> Results(string call) =>
        [.. Run(call + " --json").Json.GetProperty("results").EnumerateArray()];
}
