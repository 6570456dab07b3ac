using System.Globalization;
using Ctmdp.Formats;
using static Ctmdp.Tests.Known;
using static Ctmdp.Tests.Proofs;

namespace Ctmdp.Tests;

/// <summary>The solver on models with controls, time and rules.</summary>
public class TimeTests
{
    /// <summary>One jump that only the control makes possible, and ticks that bring new decisions.</summary>
    private const string Switch = """
        var X : [0..1]
        go: 0 -> X @ 1 when on
        tick: 0 -> 0 @ every 1
        """;

    public static TheoryData<string, string, string, string, string> Rows()
    {
        var rows = new TheoryData<string, string, string, string, string>();
        foreach (var row in File.ReadLines(Examples.PathOf("problems.tsv")).Skip(1).Select(line => line.Split('\t')))
        {
            var isSlow = row[0] == "season" || (row[0] == "regions" && row[3] == "best-early");
            if (LongTests.AreOn || !isSlow)
            {
                rows.Add(row[0], row[1], row[2], row[3], row[4]);
            }
        }

        return rows;
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void ItMatchesTheExactValues(string model, string constants, string property, string scheduler, string value)
    {
        var given = constants.Split(',').Where(pair => pair != "-").Select(pair => pair.Split('='));
        var file = ModelFile.Load(Examples.PathOf(model), given.Select(pair => (pair[0], Number(pair[1]))));
        var problem = file.Problem(property);
        var found = scheduler switch
        {
            "best-early" => Solver.Solve(problem),
            "uniform" => Solver.Evaluate(problem, Scheduler.Uniform),
            _ => Solver.Evaluate(problem, file.Rules.Single(rule => rule.Name == scheduler)),
        };
        Assert.True(found.IsProved);
        Assert.Equal(Number(value), found.Value, 1e-6 * Math.Max(1, Number(value)));
        Assert.Equal(model == "hidden" && scheduler == "best-early", found.IsUnderFullInformation);
        if (found.Scheduler is { } table && model != "regions")
        {
            Assert.Equal(found.Value, Solver.Evaluate(problem, table).Value, 1e-6 * found.Value);
        }
    }

    [Theory]
    [InlineData("time > 1.23456 & time < 1.23457 ? 1e5 : 0", 1)]
    [InlineData("1e4 / sqrt(pi) * exp(-1e8 * pow(time - 0.777, 2))", 1)]
    [InlineData("1 + sin(40 * pi * time)", 2)]
    [InlineData("abs(time - 0.5)", 1.25)]
    [InlineData("max(0, 1 - time)", 0.5)]
    [InlineData("sqrt(time / 2)", 4.0 / 3)]
    [InlineData("mod(time, 0.25)", 0.25)]
    [InlineData("floor(2 * time) / 3", 1)]
    [InlineData("1 + tanh(50 * (time - 1))", 2)]
    [InlineData("2 * log(1 + time) / (1 + time) / log(3)^2", 1)]
    public void NoPulseOrJumpIsSteppedOver(string rate, double integral)
    {
        var file = ModelFile.Parse($"var X : [0..1]\ngo: 0 -> X @ {rate}\nreward \"r\" = {rate}");
        Proves(1 - Math.Exp(-integral), Solver.Solve(file.Formula("P=? [ F<=2 X = 1 ]")));
        Proves(integral, Solver.Solve(file.Formula("R{\"r\"}=? [ C<=2 ]")));
    }

    [Fact]
    public void TheBestActionFollowsRatesThatCross()
    {
        // A late scheduler takes the higher rate at each moment, and an early one must keep its first choice.
        var problem = Parse(
            "var X : [0..1]\nactions a, b\n[a] up: 0 -> X @ time\n[b] down: 0 -> X @ 1.5 - time",
            "Pmax=? [ F<=1 X = 1 ]"
        );
        Proves(1 - Math.Exp(-1), Solver.Solve(problem));
        Proves(1 - Math.Exp(-1.0625), Solver.Solve(problem, new() { Late = true }));
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("decide every 0.5", 1.5)]
    public void AControlIsSetOnlyWhenItIsAllowed(string period, double timeOn)
    {
        var problem = Parse(
            $"{Switch}\ncontrol on : bool when !on | (time > 0.9 & time < 2.2)\n{period}",
            "Pmax=? [ F<=4 X = 1 ]"
        );
        var found = Solver.Solve(problem);
        Proves(1 - Math.Exp(-timeOn), found);
        Proves(1 - Math.Exp(-timeOn), Solver.Evaluate(problem, found.Scheduler!));
    }

    [Fact]
    public void ARuleThatReadsTheTimeHasAProvedValue()
    {
        // The brief change of mind is met only by a decision that falls inside it, at the rate 1000.
        var file = ModelFile.Parse(
            "var X : [0..1]\ncontrol on : bool\ngo: 0 -> X @ 1000 when on\ntick: 0 -> 0 @ 1000 when !on\n"
                + "rule \"brief\" sets on = time > 0.5001 & time < 0.5002"
        );
        Proves(1 - Math.Exp(-0.1), Solver.Evaluate(file.Formula("P=? [ F<=1 X = 1 ]"), file.Rules[0]));
    }

    [Theory]
    [InlineData("F[1,1] X = 0", 0)]
    [InlineData("F[1,1] X = 1", 1)]
    [InlineData("F[1,1] X = 2", 1)]
    [InlineData("G[1.5,3] X = 2", 1)]
    [InlineData("F<=0.99 X > 0", 0)]
    public void EachStateOfOneMomentIsJudged(string path, double expected) =>
        Proves(expected, Solver.Solve(Parse("var X : [0..3]\na: 0 -> X @ at 1\nb: 0 -> X @ at 1", $"P=? [ {path} ]")));

    [Fact]
    public void AControlMayActInZeroTime()
    {
        // A failure costs 1 to mend at once, or 1 for each unit of time that is left: mend while more than 1 is left.
        var problem = Parse(
            """
            var Down : [0..2]
            control mend : bool
            fail: 0 -> Down @ 1 when Down = 0
            fix: 0 -> Down @ no time, weight 1 when Down = 1 & mend
            reward "cost" = Down = 1 ? 1 : 0
            reward "cost" on fix = 1
            """,
            "Rmin{\"cost\"}=? [ C<=2 ]"
        );
        Proves(1 - Math.Exp(-1) + Math.Exp(-2), Solver.Solve(problem));
    }

    [Fact]
    public void WhatCannotBeSolvedIsRefusedByName()
    {
        var many = Parse(
            "var X : [0..1]\ncontrol c[i] : [0..3] for i in 1..20\ngo: 0 -> X @ 1 + c[7]",
            "Pmax=? [ F<=1 X = 1 ]"
        );
        Refuses<TooLargeException>(() => Solver.Solve(many), "settings of the controls");

        var negative = Parse("var X : [0..1]\ngo: 0 -> X @ time - 0.5", "P=? [ F<=1 X = 1 ]");
        Refuses<ModelException>(() => Solver.Solve(negative), "negative");
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Problem Parse(string model, string formula) => ModelFile.Parse(model).Formula(formula);
}
