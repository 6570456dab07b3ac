using Ctmdp.Formats;
using FsCheck.Xunit;

namespace Ctmdp.Tests;

public sealed class PropertyTests
{
    /// <summary>x goes from 0 to 1 at the rate 2, and on to 2 at the rate 1.</summary>
    private const string Chain = """
        ctmc
        const double exp = 1;
        const int two = 2;
        module m
          x : [0..2] init 0;
          [] x=0 -> 2 : (x'=1);
          [] x=1 -> 1 : (x'=2);
        endmodule
        rewards "all" true : 1; endrewards
        rewards "first" x=0 : 1; endrewards
        """;

    /// <summary>R goes from 0 to 1 at the rate 1 or 3. The names are PRISM's keywords.</summary>
    private const string Race = """
        var R : [0..1]
        var X : [0..1]
        actions slow, fast
        [slow] walk: 0 -> R @ 1
        [fast] run: 0 -> R @ 3
        property "missed": 1 - "best"
        property "best": Pmax=? [ F<=1 R = 1 ]
        """;

    private static readonly double Stays = Math.Exp(-2);
    private static readonly double Ends = Math.Pow(1 - Math.Exp(-1), 2);

    public static TheoryData<string, double> Values =>
        new()
        {
            { "filter(state, P=? [F<=1 x=1], \"init\")", 1 - Stays },
            { "filter(avg, P=? [F<=1 x=1], x=0)", 1 - Stays },
            { "P=? [ F<=1 x=1 {\"init\"}{max} ]", 1 - Stays },
            { "(P=? [ ((F<=1 (x=1))) ])", 1 - Stays },
            { "P=? [ F<=exp (x=1) ]", 1 - Stays },
            { "P=? [ F<=min(1,two)*exp (x+1)*1=2 ]", 1 - Stays },
            { "P=? [ F<=exp(0) x=1 ]", 1 - Stays },
            { "R{1+1}=? [C<=1]", (1 - Stays) / 2 },
            { "R{two}=? [I=1]", Stays },
            { "P=? [ !(F<=1 x=1) ]", Stays },
            { "P=? [ !(G<=1 x=0) ]", 1 - Stays },
            { "P=? [ !(x<2 U<=1 x=2) ]", 1 - Ends },
            { "P=? [ !x=2 U<=1 x=2 ]", Ends },
            { "P=? [ x=0 W<=1 x=2 ]", Stays },
            { "P=? [ x=0 W<=1 x=1 ]", 1 },
            { "P=? [ x<2 W<=1 false ]", 1 - Ends },
            { "P=? [ x=0 W[0.5,1] x=2 ]", 1 - (Math.Exp(-1) - Stays) },
            { "P=? [ x=2 R<=1 x<2 ]", 1 - Ends },
            { "P=? [ x=1 R<=1 x<2 ]", 1 },
            { "1-P=? [ F<=1 x=1 ]", Stays },
            { "P=? [ F<=1 x=2 ] / P=? [ F<=1 x=1 ]", Ends / (1 - Stays) },
            { "max(x, pow(R{\"first\"}=? [ I=1 ] - 1, 2))", Math.Pow(1 - Stays, 2) },
        };

    [Theory]
    [MemberData(nameof(Values))]
    public void TheSolverAndTheSimulatorGiveTheClosedForm(string formula, double expected)
    {
        var query = ModelFile.Parse(Chain).Query(formula);
        Assert.Equal(expected, query.Solve().Value, 1e-6);
        var estimate = query.ByRuns(Scheduler.Uniform, 20_000, new Seed(1), 1 - 1e-6);
        Assert.InRange(expected, estimate.Lower, estimate.Upper);
    }

    [Fact]
    public void WeakUntilJudgesEachRunByItsPath()
    {
        var problem = ModelFile.Parse(Chain).Formula("P=? [ x=0 W<=1 x=2 ]");
        for (var index = 0; index < 50; index++)
        {
            var run = Simulator.Run(problem, Scheduler.Uniform, new Seed(1), index);
            Assert.Equal(run.Visits.Count == 1 ? 1 : 0, run.Value);
        }
    }

    [Theory]
    [InlineData("P>=0.6 [ F<=1 R=1 ]", Verdict.True)]
    [InlineData("P>=0.7 [ F<=1 R=1 ]", Verdict.False)]
    [InlineData("P<0.9 [ F<=1 R=1 ]", Verdict.False)]
    [InlineData("P<0.96 [ X=0 U<=1 R=1 ]", Verdict.True)]
    [InlineData("Pmax>=0.9 [ F<=1 R=1 ]", Verdict.True)]
    [InlineData("P>0.06 [ !(true U[0.5,1] R=1) ]", Verdict.False)]
    [InlineData("P>0.04 [ !(true U[0.5,1] R=1) ]", Verdict.True)]
    [InlineData("P>=1-exp(-1) [ F<=1 R=1 ]", Verdict.Unsure)]
    [InlineData("filter(forall, \"missed\" < 0.1 & !P>0.9 [ F<=1 R=1 ], \"init\")", Verdict.True)]
    public void AThresholdIsForAllSchedulers(string formula, Verdict expected) =>
        Assert.Equal(expected, ModelFile.Parse(Race).Query(formula).Solve().Verdict);

    [Theory]
    [InlineData("P>=0.7 [ F<=1 R=1 ]", Verdict.False)]
    [InlineData("P>=0.5 [ F<=1 R=1 ]", Verdict.Unsure)]
    public void OneSchedulerCanRefuteAThresholdButNotProveIt(string formula, Verdict expected)
    {
        var query = ModelFile.Parse(Race).Query(formula);
        var slow = Estimator.ByRuns(query.Problems[0], Scheduler.Constant("slow"), 10_000, new Seed(1));
        Assert.Equal(expected, query.OfLearned(slow).Verdict);
    }

    [Fact]
    public void EstimatesShareTheRiskAndReachAWidth()
    {
        var query = ModelFile.Parse(Chain).Query("P=? [ F<=1 x=2 ] / P=? [ F<=1 x=1 ]");
        var answer = query.ByWidth(Scheduler.Uniform, 0.02, new Seed(1), 0.9);
        Assert.InRange(answer.Upper - answer.Lower, 0, 0.02);
        Assert.All(answer.Parts, part => Assert.Equal(0.95, part.Confidence, 1e-12));
    }

    [Property]
    public void IntervalsHoldTheValueOfEveryPointInside(int seed)
    {
        string[] formulas =
        [
            "A/(B-0.5)",
            "mod(3*A,2)+B",
            "pow(A-B,2)",
            "abs(A-B)*-B",
            "A>B ? A : 2-B",
            "pow(A,B)-sqrt(B)",
            "A=B ? 1 : 0",
        ];
        var random = new StreamRandom(new Seed(seed));
        var file = ModelFile.Parse(Chain);
        var parts = new[] { Sample.Draw(random), Sample.Draw(random) };
        foreach (var formula in formulas)
        {
            var query = file.Query(formula.Replace("A", "P=? [F<=1 x=1]").Replace("B", "P=? [F<=1 x=2]"));
            var answer = query.Combine(parts);
            Assert.InRange(answer.Value, answer.Lower, answer.Upper);
        }
    }

    [Theory]
    [InlineData("P=? [ G F x=1 ]", "LTL")]
    [InlineData("P=? [ F<=1 G<=2 x=1 ]", "LTL")]
    [InlineData("P=? [ (F<=1 x=1) & (G<=1 x<2) ]", "LTL")]
    [InlineData("P=? [ x=0 => (F<=1 x=1) ]", "LTL")]
    [InlineData("P=? [ x=0 U (x=1 U x=2) ]", "LTL")]
    [InlineData("P=? [ X x=1 ]", "operator X")]
    [InlineData("P=? [ F<=1 S>0.5 [ x=1 ] ]", "Nested")]
    [InlineData("P=? [ F<=1 E [ F x=1 ] ]", "Nested")]
    [InlineData("A [ G x<2 ]", "quantifiers")]
    [InlineData("multi(Pmax=? [ F x=1 ], Pmax=? [ F x=2 ])", "Pareto")]
    [InlineData("quantile(min t, P>0.5 [ F<=t x=1 ])", "Quantile")]
    [InlineData("filter(max, P=? [ F<=1 x=1 ])", "Filters")]
    [InlineData("filter(state, P=? [ F<=1 x=1 ], x=1)", "Filters")]
    [InlineData("P=? [ F<=1 x=2 {x=1} ]", "Filters")]
    [InlineData("P=? [ F{\"all\"}<=1 x=1 ]", "Bounds on rewards")]
    [InlineData("P=? [ F^{rew{\"all\"}<=1} x=1 ]", "Bounds on rewards")]
    [InlineData("R=? [ G x=1 ]", "other path formula")]
    [InlineData("R=? [ C ]", "total over all time")]
    [InlineData("<<1>> Pmax=? [ F<=1 x=1 ]", "Strategy")]
    public void WhatCannotBeRunIsNamed(string formula, string expected)
    {
        var error = Assert.Throws<InputException>(() => ModelFile.Parse(Chain).Query(formula));
        Assert.Contains(expected, error.Cause);
        Assert.EndsWith("not supported.", error.Cause);
    }

    [Theory]
    [InlineData("P=? [ F<=1 (x=1 ]", "1:17: Expected ')'")]
    [InlineData("P=? [ F<=1 x=1", "1:15: Expected ']'")]
    [InlineData("P=? [ F<=1 x=1) ]", "1:15: Expected ']'")]
    [InlineData("P=? [ G[1,2 x=1 ]", "1:13: Expected ']'")]
    [InlineData("P=? [ G[1 2] x=1 ]", "Expected ','")]
    [InlineData("P=? [ G<=1 x=1 & ]", "1:18: Expected an expression")]
    [InlineData("P=? [ F<=1 ]", "1:12: Expected an expression")]
    [InlineData("P=? [ F<=1 x=1 x ]", "1:16: Expected ']'")]
    [InlineData("P=? [ F<=TT (x=1) ]", "1:10: There is no name 'TT'")]
    [InlineData("P=? [ f<=1 x=1 ]", "1:7: Expected F, G or a condition")]
    [InlineData("P=? F<=1 x=1 ]", "1:5: Expected '['")]
    [InlineData("P>=50 [ F<=1 x=1 ]", "1:4: The threshold is 50")]
    public void ATypingErrorHasItsOwnPlaceAndCause(string formula, string expected) =>
        Known.Refuses<InputException>(() => ModelFile.Parse(Chain).Query(formula), expected);

    [Fact]
    public void PropertiesWithoutSemicolonsKeepTheirNumbers()
    {
        const string Lines = """
            const double T = 1
            P=? [ F<=T x=1 ]
            1-P=? [ F<=1 x=1 ]
            (1-"last")
              * 2
            P=? [ F<=1 (x=1
            !P>0.5 [ F<=1 x=1 ]
            -P=? [ F<=1 x=1 ]
              - 1
            "loop": 1-"loop"
            P=? [ F<=2 x=1 ] "last": P=? [ F<=1
              x=2 ]
            """;
        using var folder = new Workspace();
        var file = ModelFile.Load(folder.Write("m.sm", Chain), properties: folder.Write("p.props", Lines));
        Assert.Equal(["1", "2", "3", "4", "5", "6", "loop", "8", "last"], file.Properties.Select(each => each.Name));
        Assert.Equal(
            ["4", "loop"],
            file.Properties.Where(each => each.QueryObstacle is not null).Select(each => each.Name)
        );
        Assert.Equal(2 * (1 - Ends), file.Find("3").ToQuery().Solve().Value, 1e-6);
        Assert.Equal(Stays - 2, file.Find("6").ToQuery().Solve().Value, 1e-6);
    }

    [Property]
    public void DamagedPropertiesGiveOnlyOurErrors(int seed, bool first)
    {
        const string One = "filter(max, 1-P=? [ !(x=0 W[0.5,exp] (x=1)) {\"init\"} ] / R{1+1}min=? [ C<=2 ], \"init\")";
        const string Other = "P>=0.5 [ F<=exp (x=1) ] & R{\"all\"}<3 [ I=1 ]";
        Damage.GivesOnlyOurErrors(first ? One : Other, seed, text => ModelFile.Parse(Chain).Query(text));
    }

    private sealed record Sample(double Value, double Lower, double Upper) : IValue
    {
        public static Sample Draw(Random random)
        {
            double[] points = [.. Enumerable.Range(0, 3).Select(_ => random.NextDouble()).Order()];
            return new Sample(points[1], points[0], points[2]);
        }
    }
}
