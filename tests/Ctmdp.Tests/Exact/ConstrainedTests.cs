using System.Globalization;
using Ctmdp.Formats;
using FsCheck;
using FsCheck.Xunit;

namespace Ctmdp.Tests;

/// <summary>Optima under constraints. In all the closed forms here, the best scheduler chooses at random.</summary>
public class ConstrainedTests
{
    /// <summary>One decision, which leads at the rate 1 to one of three ends.</summary>
    internal const string Fork = """
        const least = 0.2
        var X : [0..3]
        actions a, b, c
        [a] go: 0 -> 0 (X' = 1) @ 1 when X = 0
        [b] go: 0 -> 0 (X' = 2) @ 1 when X = 0
        [c] go: 0 -> 0 (X' = 3) @ 1 when X = 0
        reward "two" = X = 2 ? 1 : 0
        reward "fare" on go = b ? 1 : 0
        reward "last" at end = X = 2 ? 1 : 0
        property "share": multi(Pmax=? [ F X = 1 ], P>=least [ F X = 2 ])
        """;

    /// <summary>A decision that comes again and again, so that a draw at each is not a draw at the start.</summary>
    private const string Repair = """
        var Up : [0..1]
        actions slow, fast
        [slow] mend: 0 -> Up @ 1
        [fast] rush: 0 -> Up @ 2
        ponder: 0 -> 0 @ 50 when Up = 0
        fail: Up -> 0 @ 1
        reward "down" = 1 - Up
        reward "cost" = Up = 1 ? 0 : fast ? 4 : 1
        """;

    /// <summary>Two controls that are of use only if they agree.</summary>
    private const string Pair = """
        var X : [0..3]
        control u : bool
        control v : bool
        go: 0 -> 0 (X' = u & v ? 1 : !u & !v ? 2 : 3) @ 1 when X = 0
        """;

    /// <summary>The probabilities that the fork is left by the times 1 and 2.</summary>
    private const double ByOne = 0.6321205588285577;
    private const double ByTwo = 0.8646647167633873;

    [Theory]
    [InlineData(Fork, "Pmax=? [ F<=1 X=1 ], P>=0.2 [ F<=1 X=2 ]", ByOne - 0.2)]
    [InlineData(Fork, "Pmax=? [ F<=1 X=1 ], P<=0.8 [ G<=1 X!=2 ], P>=0.1 [ X=0 U<=1 X=3 ]", ByOne - 0.3)]
    [InlineData(Fork, "Pmax=? [ F<=1 X=1 ], P>=0.2 [ F<=2 X=2 ]", ByOne * (1 - (0.2 / ByTwo)))]
    [InlineData(Fork, "Pmax=? [ F<=2 X=1 ], P>=0.2 [ F[1,1] X=2 ]", ByTwo * (1 - (0.2 / ByOne)))]
    [InlineData(Fork, "Pmax=? [ F<=2 X=1 ], R{\"two\"}>=0.2 [ I=1 ]", ByTwo * (1 - (0.2 / ByOne)))]
    [InlineData(Fork, "Pmax=? [ F<=2 X=1 ], R{\"fare\"}>=0.2 [ C<=1 ]", ByTwo * (1 - (0.2 / ByOne)))]
    [InlineData(Fork, "Pmax=? [ F<=2 X=1 ], R{\"last\"}>=0.2 [ C<=1 ]", ByTwo * (1 - (0.2 / ByOne)))]
    [InlineData(Fork, "Pmax=? [ F<=2 X=1 ], R{\"two\"}>=0.2 [ C<=1 ]", ByTwo * (1 - (0.2 / (1 - ByOne))))]
    [InlineData(Fork, "Pmax=? [ F X=1 ], P>=0.2 [ F X=2 ], S>=0.3 [ X=3 ]", 0.5)]
    [InlineData(Fork, "Pmax=? [ F X=1 ], P<=1e-9 [ F X=1 ]", 1e-9)]
    [InlineData(Fork, "Pmax=? [ F X=1 ], P<=0 [ F X=3 ], P>=0.25 [ F X=2 ]", 0.75)]
    [InlineData(Fork, "Pmin=? [ F<=1 X=1 ], P<=0 [ F<=1 X=3 ], P<=0.2 [ F<=1 X=2 ]", ByOne - 0.2)]
    [InlineData(Fork, "Rmin{\"fare\"}=? [ F X>0 ], P>=0.3 [ F X=2 ]", 0.3)]
    [InlineData(Repair, "Tmin=? [ F Up=1 ], R{\"cost\"}<=1.5 [ F Up=1 ]", 0.75)]
    [InlineData(Repair, "Smin=? [ Up=0 ], R{\"cost\"}<=1 [ S ]", 0.4)]
    [InlineData(Repair, "Rmin{\"down\"}=? [ C discount 1 ], R{\"cost\"}<=4/3 [ C discount 1 ]", 7.0 / 12)]
    [InlineData(Pair, "Pmax=? [ F X=1 ], P>=0.4 [ F X=2 ]", 0.6)]
    [InlineData(Pair + "\ndecide every 1", "Pmax=? [ F<=1 X=1 ], P>=0.2 [ F<=1 X=2 ]", ByOne - 0.2)]
    public void TheOptimumIsThatOnPaperAndItsSavedSchedulerHasIt(string model, string parts, double expected)
    {
        var problem = Multi(model, parts);
        var found = Solver.Solve(problem);
        Assert.True(found.IsProved);
        Assert.Null(found.Remark);
        Assert.InRange(expected, found.Lower, found.Upper);
        Assert.InRange(found.Upper - found.Lower, 0, 1e-6);

        var saved = SchedulerFile.Parse(SchedulerFile.Print(found.Scheduler!));
        Assert.Equal(found.Scheduler, saved);
        Assert.All(Solver.Check(problem, saved), check => Assert.Equal(Met.Yes, check.Met));
        Assert.Equal(expected, Solver.Evaluate(problem, saved).Value, 2e-6);
    }

    [Fact]
    public void TheSimulatorsDrawARandomDecisionWhole()
    {
        var problem = Multi(Pair, "Pmax=? [ F<=50 X=1 ], P>=0.4 [ F<=50 X=2 ]");
        var table = Solver.Solve(problem).Scheduler!;
        Assert.True(table.IsRandom);
        Simulators.Give(0.6, problem, table);
    }

    /// <summary>Both states are indifferent at the best prices, and each needs odds of its own.</summary>
    [Fact]
    public void TwoLimitsCanNeedDifferentOddsInTwoStates()
    {
        const string Model = """
            var X : [0..1]
            actions a, b
            flip: 0 -> 0 (X' = 1 - X) @ 1
            reward "first" = X = 0 & a ? 1 : 0
            reward "second" = X = 1 & a ? 1 : 0
            reward "both" = a ? 1 : 0
            """;
        var found = Solver.Solve(
            Multi(Model, "Rmax{\"both\"}=? [ S ], R{\"first\"}<=0.1 [ S ], R{\"second\"}<=0.3 [ S ]")
        );
        Assert.Equal(0.4, found.SchedulerValue!.Value, 1e-6);
    }

    [Fact]
    public void TheExamplesHaveTheirValues()
    {
        foreach (var row in File.ReadLines(Examples.PathOf("constrained.tsv")).Skip(1).Select(line => line.Split('\t')))
        {
            var found = Solver.Solve(Examples.Problem(row[0], row[2]), new SolveOptions { Precision = 1e-5 });
            Assert.Equal(double.Parse(row[4], CultureInfo.InvariantCulture), found.Value, 1e-3);
            Assert.Equal(Met.Yes, found.Checks[0].Met);
        }
    }

    [Fact]
    public void ALimitOutOfReachHasNoValueAndNoScheduler()
    {
        var found = Solver.Solve(Examples.Problem("budget", "too_safe"));
        Assert.Equal((Met.No, double.NaN, null), (found.Feasible, found.Value, found.Scheduler));
        Assert.Equal(0.0419, found.BestAlone[0].Value, 5e-5);
        Assert.Contains("0.0419", found.Remark);
    }

    [Property(MaxTest = 12)]
    public void TwoLimitsShareOutTheForkOrConflict(NonNegativeInt second, NonNegativeInt third)
    {
        // The two never add up to exactly 1.
        var two = 0.03 + (0.1 * (second.Get % 10));
        var three = 0.03 + (0.1 * (third.Get % 10));
        var parts = FormattableString.Invariant($"Pmax=? [ F X=1 ], P>={two} [ F X=2 ], P>={three} [ F X=3 ]");
        var found = Solver.Solve(Multi(Fork, parts));
        var isPossible = two + three < 1;
        Assert.Equal(isPossible ? Met.Yes : Met.No, found.Feasible);
        Assert.Equal(found.Feasible, Constraints.Overall(found.Checks));
        Assert.Equal(isPossible, found.Scheduler is not null);
        Assert.Equal(isPossible ? 1 - two - three : double.NaN, found.Value, 1e-6);
    }

    /// <summary>The limits are a little looser than what the uniform scheduler gets, so they can be met.</summary>
    [Property(MaxTest = 20, Arbitrary = [typeof(DenseTests)])]
    public void TheSavedSchedulerMeetsTheLimitsAndTheOptimumBeatsAnotherThatDoes(DenseProcess process)
    {
        var timed = process.ToProblem(cumulative: true, Direction.Maximise);
        var system = timed.System;
        var free = Problem.Maximise(system, Total(timed.Objective.Reward!));
        Expr[] used = [Expr.Chosen("a0"), system.Variables[0].EqualTo(0)];
        var limits = used.Select(condition =>
                Problem.Minimise(system, Total(new Reward("use", Expr.If(condition, 1, 0))))
            )
            .Select(use => Constraint.AtMost(use.Objective, 1.01 * Solver.Evaluate(use, Scheduler.Uniform).Upper));
        var problem = free.SubjectTo(limits);

        var found = Solver.Solve(problem, new SolveOptions { Precision = 1e-4 });
        var saved = found.SchedulerValue!.Value;
        Assert.InRange(saved, found.Remark is null ? found.Lower : double.MinValue, found.Upper);
        Assert.InRange(found.Upper, Solver.Evaluate(free, Scheduler.Uniform).Lower, double.MaxValue);
        Assert.InRange(found.Lower, double.MinValue, Solver.Solve(free).Upper);
        Assert.Equal(Met.Yes, Constraints.Overall(Solver.Check(problem, found.Scheduler!)));

        static Objective Total(Reward reward) => Objective.Discounted(reward, 0.3);
    }

    /// <summary>
    /// With memory, half of the runs go to and fro for ever. Without it, one that may go once always does.
    /// </summary>
    [Fact]
    public void AnOptimumThatNeedsMemorySaysThatItIsOnlyABound()
    {
        const string Model = """
            var X : [0..1]
            actions stay, dare
            [stay] rest: 0 -> 0 @ 1
            [dare] go: 0 -> X @ 1
            back: X -> 0 @ 1
            """;
        var found = Solver.Solve(Multi(Model, "Smax=? [ X=1 ], P<=0.5 [ F X=1 ]"));
        Assert.InRange(0.25, found.Lower, found.Upper);
        Assert.Equal(0, found.SchedulerValue!.Value);
        Assert.Equal(Met.Yes, found.Checks[0].Met);
        Assert.Contains("only a bound", found.Remark);
    }

    [Theory]
    [InlineData("Pmax=? [ F<=1 Up=1 ], R{\"cost\"}<=1 [ S ]", "beside parts without one")]
    [InlineData("Smax=? [ Up=1 ], R{\"cost\"}<=1 [ C discount 1 ]", "another discount")]
    [InlineData("Tmin=? [ F Up=1 ], R{\"cost\"}<=1 [ S ]", "average beside a reward until")]
    [InlineData("Tmin=? [ F Up=0 ], P>=0.5 [ F Up=1 ]", "decided after that goal")]
    [InlineData("Pmax=? [ F<=2 Up=1 ], R{\"cost\"}<=1 [ I=1 ]", "reads the decision")]
    public void WhatHasNoExactTreatmentIsRefusedByName(string parts, string cause) =>
        Known.Refuses<ModelException>(() => Solver.Solve(Multi(Repair, parts)), cause);

    [Theory]
    [InlineData("multi(P>=0.5 [ F X=1 ], P>=0.2 [ F X=2 ])", "first place")]
    [InlineData("multi(Pmax=? [ F X=1 ], P>0.2 [ F X=2 ])", "Write >=")]
    [InlineData("multi(Pmax=? [ F X=1 ], Pmax>=0.2 [ F X=2 ])", "Leave out 'max'")]
    [InlineData("multi(Pmax=? [ F X=1 ], P>=2 [ F X=2 ])", "from 0 to 1")]
    [InlineData("multi(Pmax=? [ F X=1 ] P>=0.2 [ F X=2 ])", "',' or ')'")]
    [InlineData("multi()", "P, R, S or T")]
    [InlineData("1 - multi(Pmax=? [ F X=1 ], P>=0.2 [ F X=2 ])", "whole property")]
    public void AFaultyMultiIsRefused(string formula, string cause) =>
        Known.Refuses<InputException>(() => ModelFile.Parse(Fork).Query(formula), cause);

    [Theory]
    [InlineData(0.2, Met.Yes)]
    [InlineData(1.0 / 3, Met.Unsure)]
    [InlineData(0.5, Met.No)]
    public void FreshRunsJudgeALimit(double least, Met expected)
    {
        var problem = Multi(Fork, FormattableString.Invariant($"Pmax=? [ F X=1 ], P>={least} [ F X=2 ]"));
        Assert.Equal(expected, Constraints.Check(problem, Scheduler.Uniform, 5000, new Seed(1), Known.Sure)[0].Met);
    }

    [Theory]
    [InlineData("[0, 0], [0, 1], [0.5, 0.4]", "add up to 1")]
    [InlineData("[0, 0], [0, 1], [1.5, -0.5]", "positive")]
    [InlineData("[0, 0], [0, 1], [1]", "a probability for each time")]
    [InlineData("[0, 0], [0, 1]", "increase")]
    public void AFaultyRandomTableIsRefused(string entry, string cause)
    {
        var text = $$"""
            {"format": "ctmdp-scheduler", "version": 4, "variables": ["X"], "actions": ["a", "b"], "kind": "table",
             "states": [[[0], {{entry}}]]}
            """;
        Known.Refuses<InputException>(() => SchedulerFile.Parse(text), cause);
    }

    private static Problem Multi(string model, string parts) =>
        ModelFile.Parse(model).Query($"multi({parts})").Problems[0];
}
