using Ctmdp.Explaining;
using Ctmdp.Formats;
using FsCheck;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

public class ExplainTests
{
    private const double Brief = 0.003;

    private const string Switch = """
        var X : [0..1]
        control on : bool
        decide every 1
        flip: 0 -> 0 (X' = 1 - X) @ 1
        reward "gain" = on ? (time < 3 ? 1 : -1) : 0
        property "gain": Rmax{"gain"}=? [ C<=8 ]
        """;

    [Fact]
    public void AThresholdInTimeIsFoundAndRound()
    {
        var file = ModelFile.Parse(Switch);
        var found = Explain(file, Solver.Solve(file.Problem()).Scheduler!);
        Assert.Equal("rule \"short\" sets on = time < 3", found.Text);
        Assert.Equal(3, found.Value.Value, 1e-9);
        Assert.Equal(0, found.Loss.Value, 1e-9);
    }

    [Fact]
    public void TheLossOfTooFewLeavesIsPositiveInEitherDirection()
    {
        // One leaf can only stay off, which earns 0 where 3 can be had.
        foreach (var text in new[] { Switch, Switch.Replace("Rmax", "Rmin").Replace("? 1 : -1", "? -1 : 1") })
        {
            var file = ModelFile.Parse(text);
            var found = Explain(file, Solver.Solve(file.Problem()).Scheduler!, leaves: 1);
            Assert.Equal(1, found.Leaves);
            Assert.Equal(3, found.Loss.Value, 1e-9);
        }
    }

    [SlowProperty(16)]
    public void TheTextIsTheRuleAndKeepsItsSize(Scenario scenario, PositiveInt size, int seed)
    {
        var problem = Problem.Maximise(scenario.Model, Objective.Cumulative(scenario.Reward, 2));
        var settings = new ExplainSettings
        {
            Leaves = 1 + (size.Get % 5),
            Effort = 0.001,
            Confidence = Sure,
        };
        if (scenario.Model.Actions.Count == 0)
        {
            Refuses<ArgumentException>(() => Explainer.Explain(problem, scenario.Scheduler, new(seed)), "no choices");
            return;
        }

        var found = Explainer.Explain(problem, scenario.Scheduler, new(seed), settings, new() { Threads = 1 });
        Assert.InRange(found.Leaves, 1, settings.Leaves!.Value);
        Assert.Equal(found.Leaves - 1, found.Text.Count('?'));
        Assert.Equal(found, Explainer.Explain(problem, scenario.Scheduler, new(seed), settings, new() { Threads = 3 }));

        var read = ModelFile.Parse(ModelFile.Print(problem)).ParseRules(found.Text)[0];
        Assert.Equal(found.Value.Value, Estimator.ByRuns(problem, read, found.Value.Runs, new(seed)).Value, 1e-9);
        var exact = Solver.Evaluate(problem, read);
        Assert.True(found.Value.Lower <= exact.Upper && exact.Lower <= found.Value.Upper);
    }

    [Property]
    public void AThresholdPartsItsNeighbours(int low, PositiveInt gap, byte digits)
    {
        var unit = Math.Pow(10, -(digits % 7));
        var (below, above) = (low * unit, (low + gap.Get) * unit);
        var cut = Scale.Roundest(below, above);
        Assert.True(below < cut && cut <= above + (1e-9 * Math.Abs(above)));
    }

    [Theory]
    [InlineData(42.3, 43.2, 43)]
    [InlineData(37, 44, 40)]
    [InlineData(0.12, 0.19, 0.15)]
    [InlineData(-7, -4, -5)]
    [InlineData(0.2, 0.30000000000000004, 0.3)]
    public void AThresholdIsRound(double below, double above, double round) =>
        Assert.Equal(round, Scale.Roundest(below, above));

    [Theory]
    [InlineData("Q[r]", "serve[r]", "serve[argmax(Q[k] for k in 1..4)]")]
    [InlineData("k[r]", "serve[r]", "serve[argmax(k[kk] for kk in 1..4)]")]
    public void AFamilyIsRankedInOneLeaf(string queue, string action, string expected)
    {
        var file = ModelFile.Parse(
            $$"""
            var {{queue}} : [0..9] for r in 1..4
            actions {{action}} for r in 1..4
            arrive[r]: 0 -> {{queue}} @ 0.5 for r in 1..4
            [{{action}}] leave[r]: {{queue}} -> 0 @ {{queue}} for r in 1..4
            reward "jobs" = sum({{queue}} for r in 1..4)
            rule "longest" = serve[argmax({{queue}} for r in 1..4)]
            property "jobs": Rmin{"jobs"}=? [ C<=10 ]
            """
        );
        var found = Explain(file, file.Rules[0], leaves: 1);
        Assert.Equal($"rule \"short\" = {expected}", found.Text);
        Assert.Equal(0, found.Loss.Value);
    }

    [Theory]
    [InlineData("formula odd = mod(X, 2) = 1", "odd")]
    [InlineData("label \"odd\" = mod(X, 2) = 1", "\"odd\"")]
    [InlineData("formula rest(r) = mod(X + Y[r], 2)", "rest(1)")]
    [InlineData("observe parity = mod(X, 2)", "parity")]
    public void TestsUseTheModelsOwnNames(string declaration, string name)
    {
        // The right choice earns 1 all the time.
        var file = ModelFile.Parse(
            $$"""
            var X : [0..100]
            var Y[r] : [0..1] for r in 1..1
            {{declaration}}
            control side : {left, right}
            step: 0 -> X @ 5
            reward "right" = (side = left) = (mod(X, 2) = 1) ? 1 : 0
            rule "best" sets side = mod(X, 2) = 1 ? left : right
            property "right": Rmax{"right"}=? [ C<=16 ]
            """
        );
        var found = Explain(file, file.Rules[0], leaves: 2);
        Assert.Contains(name, found.Text);
        Assert.Equal(16, Solver.Evaluate(file.Problem(), file.ParseRules(found.Text)[0]).Value, 1e-4);
    }

    [Fact]
    public void WhatIsHiddenIsNotRead()
    {
        var file = ModelFile.Parse(
            """
            var Coin : bool
            var Noise : [0..1]
            observe Noise
            formula secret = Coin
            control guess : bool
            toss: 0 -> 0 (Coin' = !Coin) @ 1
            hum: 0 -> 0 (Noise' = 1 - Noise) @ 1
            reward "right" = guess = Coin ? 1 : 0
            property "right": Rmax{"right"}=? [ C<=4 ]
            """
        );
        var found = Explain(file, Solver.Solve(file.Problem()).Scheduler!);
        Assert.DoesNotMatch("Coin|secret", found.Text);
        Assert.True(found.Loss.Lower > 0);
    }

    [Fact]
    public void TheTimeIsNotReadWhereTheWordMeansSomethingElse()
    {
        var file = ModelFile.Parse(File.ReadAllText(Examples.PathOf("server")) + "\nconst time = 2");
        var late = Scheduler.FromRule((_, time) => time < 5 ? "fast" : "idle");
        var found = Explainer.Explain(file.Problem("cheapest"), late, new(1), Settings(file, leaves: 3));
        Assert.DoesNotContain("time", found.Text);
    }

    [Theory]
    [InlineData("Rmin{\"jobs\"}=? [ S ]", 0.5)]
    [InlineData("Tmax=? [ F Q = 3 ]", 18)]
    public void NoDeadlineIsNeeded(string formula, double best)
    {
        // Always fast is an M/M/1 queue at a load of 1/3, whose steps up take 1, 4 and 13 on average.
        var file = ModelFile.Parse(
            $$"""
            var Q
            actions slow, fast
            arrive: 0 -> Q @ 1
            [slow] crawl: Q -> 0 @ 0.5
            [fast] serve: Q -> 0 @ 3
            reward "jobs" = Q
            property "goal": {{formula}}
            """
        );
        var found = Explain(file, Scheduler.Constant("fast"));
        Assert.Equal("rule \"short\" = fast", found.Text);
        Assert.InRange(best, found.Value.Lower, found.Value.Upper);
    }

    [Fact]
    public void ARuleKeepsALimitThatItsSchedulerKeeps()
    {
        // Each hour on earns 1 and uses 1, of which 3.5 may be used.
        var file = ModelFile.Parse(
            Switch.Replace("(time < 3 ? 1 : -1)", "1").Replace("Rmax{\"gain\"}=? [ C<=8 ]", "")
                + "multi(Rmax{\"gain\"}=? [ C<=8 ], R{\"gain\"}<=3.5 [ C<=8 ])\nrule \"some\" sets on = time < 2"
        );
        var found = Explain(file, file.Rules[0], leaves: 2);
        Assert.Equal(Met.Yes, Assert.Single(found.Checks).Met);
        Assert.InRange(found.Value.Value, 2, 3.5);
    }

    [Fact]
    public void ABlackBoxIsExplainedToo()
    {
        var box = BlackBox.Create(
            [X],
            ["slow", "fast"],
            _ => 0,
            done => [done],
            (_, _, action, random) =>
                new BlackBoxStep<int>(-Math.Log(1 - random.NextDouble()) / (action == "fast" ? 3 : 1), 1)
        );
        var settings = new ExplainSettings { Effort = Brief, Confidence = Sure };
        var found = Explainer.Explain(Reach(box), Scheduler.Uniform, new(1), settings);
        Assert.Equal("rule \"short\" = fast", found.Text);
        Assert.InRange(1 - Math.Exp(-3), found.Value.Lower, found.Value.Upper);
    }

    [LongFact]
    public void TheToolWritesARuleForTheEpidemicThatItReadsBack()
    {
        using var folder = new Workspace();
        var sis = Examples.PathOf("sis");
        folder.Run("solve", sis, "--precision", "1e-4", "--out", "best.json");
        var call = "--scheduler best.json --leaves 2 --out short.rules --seed 1 --json".Split(' ');
        var found = folder.Run(["explain", sis, .. call]);
        Assert.Equal(2, found["leaves"]);
        Assert.Equal(found.Json.GetProperty("rules").GetString() + "\n", File.ReadAllText(folder["short.rules"]));
        Assert.Equal(found["original"] - found["value"], found["loss"], 1e-12);

        var exact = folder.Run("evaluate", sis, "--scheduler", "short.rules", "--exact", "--json")["value"];
        Assert.InRange(exact, 0.68, 0.6902);
    }

    [Fact]
    public void TheToolSaysWhatIsMissing()
    {
        using var folder = new Workspace();
        Assert.Contains("needs --scheduler", folder.Run("explain", Examples.PathOf("sis")).Errors);
        Refuses<ArgumentException>(() => new ExplainSettings { Leaves = 0 }, "Leaves");
    }

    private static ExplainSettings Settings(ModelFile file, int? leaves) =>
        new()
        {
            Leaves = leaves,
            Terms = file.Terms,
            Effort = Brief,
            Confidence = Sure,
        };

    private static Explanation Explain(ModelFile file, Scheduler scheduler, int? leaves = null)
    {
        var found = Explainer.Explain(file.Problem(), scheduler, new(1), Settings(file, leaves));
        var read = Assert.Single(file.ParseRules(found.Text));
        var again = Estimator.ByRuns(file.Problem(), read, 64, new(2)).Value;
        Assert.Equal(Estimator.ByRuns(file.Problem(), found.Rule, 64, new(2)).Value, again, 1e-9);
        return found;
    }
}
