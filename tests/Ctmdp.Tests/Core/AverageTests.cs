using Ctmdp.Engine;
using Ctmdp.Formats;
using MathNet.Numerics.Distributions;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

/// <summary>Long-run averages by simulation.</summary>
public class AverageTests
{
    private static readonly Variable Q = new("Q", 0);
    private static readonly RunOptions ShortPaths = new() { MaxEvents = 100_000 };

    public static TheoryData<double, long, int> Loads =>
        LongTests.AreOn
            ? new()
            {
                { 0.5, 1, 1000 },
                { 0.8, 1, 1000 },
                { 0.95, 1, 400 },
                { 0.95, 100_000, 200 },
            }
            : new() { { 0.7, 1, 12 }, { 0.95, 1, 2 } };

    [Theory]
    [MemberData(nameof(Loads))]
    public void IntervalsCoverTheLengthOfAQueue(double load, long runs, int seeds) =>
        CoverAsOftenAsClaimed(load / (1 - load), seeds, seed =>
            Estimator.ByRuns(Queue(load), Scheduler.Uniform, runs, seed)
        );

    [Fact]
    public void IntervalsOfAGivenWidthCoverItToo()
    {
        var load = LongTests.AreOn ? 0.95 : 0.6;
        var width = LongTests.AreOn ? 1 : 0.05;
        CoverAsOftenAsClaimed(load / (1 - load), LongTests.AreOn ? 200 : 3, ByWidth);

        Estimate ByWidth(Seed seed)
        {
            var estimate = Estimator.ByWidth(Queue(load), Scheduler.Uniform, width, seed);
            Assert.InRange(estimate.Upper - estimate.Lower, 0, width);
            return estimate;
        }
    }

    [Property(MaxTest = 8)]
    public void TheIntervalHoldsTheExactValue(Scenario scenario)
    {
        var problem = Problem.Maximise(scenario.Model, Objective.Average(scenario.Reward));
        var exact = Solver.Evaluate(problem, Scheduler.Uniform);
        var estimate = Estimator.ByRuns(problem, Scheduler.Uniform, 300, new Seed(1), Sure);
        Assert.True(estimate.Lower <= exact.Upper && exact.Lower <= estimate.Upper, $"{estimate} misses {exact}");
        Assert.Null(estimate.Warning);
    }

    [Fact]
    public void AnOverloadedQueueIsUnstableAndOthersStillHaveTheirRows()
    {
        var problem = Parse(
            """
            var Q
            actions work, dawdle
            arrive: 0 -> Q @ 1
            [work] serve: Q -> 0 @ 2
            [dawdle] drift: Q -> 0 @ 0.75
            reward "q" = Q
            property "p": Rmin{"q"}=? [ S ]
            """
        );
        (string, Scheduler)[] both = [("work", Scheduler.Constant("work")), ("dawdle", Scheduler.Constant("dawdle"))];
        var rows = Comparison.ByRuns(problem, both, 100, new Seed(1), Sure);
        Assert.InRange(1, rows[0].Estimate.Lower, rows[0].Estimate.Upper);
        Assert.False(rows[0].Estimate.IsUnstable);

        // Over 64 paths of 300,000 units of time, the rate has a deviation of 0.0003.
        var growth = Assert.Single(rows[1].Estimate.Growing);
        Assert.Equal("Q", growth.Variable);
        Assert.Equal(0.25, growth.Rate, 0.002);
        Assert.All([rows[1].Estimate, rows[1].Difference], HasNoValue);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1.01)]
    public void AQueueOnTheEdgeGetsNoAverageEvenOfWhatSettles(double load)
    {
        var problem = Problem.Minimise(Queue(load).System, Objective.Average(new Reward("r", 0).On("arrive", 1)));
        var estimate = Estimator.ByWidth(
            problem,
            Scheduler.Uniform,
            0.1,
            new Seed(1),
            options: LongTests.AreOn ? null : ShortPaths
        );
        HasNoValue(estimate);
        Assert.True(estimate.IsUnsettled || estimate.IsUnstable);
        Assert.Contains("Q", estimate.Warning);
    }

    [Fact]
    public void AQueueThatFillsUpToAGuardIsNotUnstable()
    {
        var model = new Model([Q], [], [new Transition("arrive", 1).When(Q < 3_000_000).Producing(Q)]);
        var problem = Problem.Minimise(model, Objective.Average(new Reward("q", Q)));
        var estimate = Estimator.ByRuns(
            problem,
            Scheduler.Uniform,
            1,
            new Seed(1),
            options: new() { MaxEvents = 600_000 }
        );
        Assert.True(estimate is { IsUnstable: false, IsUnsettled: true });
    }

    [Fact]
    public void AFarStartIsForgottenAndACounterDoesNotMatter()
    {
        var problem = Parse(
            """
            var Q init 3000
            var Served
            arrive: 0 -> Q @ 1
            serve: Q -> Served @ 2
            reward "q" = Q
            property "p": R{"q"}=? [ S ]
            """
        );
        Assert.InRange(Covers(1, problem, runs: 1).Upper, 1, 1.1);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1e-4)]
    public void ClosedClassesCountByTheirChanceAndNotByTheirPace(double chance)
    {
        var problem = Parse(
            Invariant(
                $$"""
                var Class : [0..3]
                var On : [0..1]
                fast: 0 -> 0 (Class' = 1) @ {{chance}} when Class = 0
                slow: 0 -> 0 (Class' = 2) @ (1 - {{chance}}) / 2 when Class = 0
                dead: 0 -> 0 (Class' = 3) @ (1 - {{chance}}) / 2 when Class = 0
                up: 0 -> On @ Class = 1 ? 300 : 1 when Class = 1 | Class = 2
                down: On -> 0 @ Class = 1 ? 100 : 3
                property "p": S=? [ On = 1 ]
                """
            )
        );
        var estimate = Covers((chance * 0.75) + ((1 - chance) / 2 * 0.25), problem, runs: 4000);
        Assert.InRange(estimate.Upper - estimate.Lower, 0, 0.2);
    }

    [Fact]
    public void ARareClassOfAnUnboundedModelIsLookedFor()
    {
        var problem = Parse(
            """
            var Class : [0..2]
            var Q
            busy: 0 -> 0 (Class' = 1) @ 0.002 when Class = 0
            calm: 0 -> 0 (Class' = 2) @ 0.998 when Class = 0
            arrive: 0 -> Q @ 1
            serve: Q -> 0 @ 10
            reward "r" = Class = 1 ? 1 : 0
            property "p": R{"r"}=? [ S ]
            """
        );
        Assert.Contains("closed classes", Covers(0.002, problem, runs: 5000).Assumption);
    }

    [Fact]
    public void WhatNoPathHasSeenOfASmallModelIsNotPassedOver()
    {
        const string Rare = """
            const mend = 1e-6
            var Up : [0..1] init 1
            var X : [0..1]
            flip: 0 -> 0 (X' = 1 - X) @ 1000 when Up = 1
            fail: Up -> 0 @ 1e-6
            fix: 0 -> Up @ mend
            property "p": S=? [ Up = 1 ]
            """;
        Covers(0.5, Parse(Rare), runs: 100);

        var forGood = Parse(Rare.Replace("mend = 1e-6", "mend = 0"));
        var estimate = Estimator.ByRuns(forGood, Scheduler.Uniform, 100, new Seed(1), options: ShortPaths);
        HasNoValue(estimate);
        Assert.Contains("leave for good", estimate.Warning);
    }

    [Fact]
    public void ABlackBoxHasTheAverageOfItsRenewals()
    {
        // It is on for exactly 1, and off for a uniform time with the mean 3.
        var on = new Variable("On", 0, 0, 1);
        var box = BlackBox.Create<int>(
            [on],
            ["go"],
            _ => 0,
            state => [state],
            (state, _, _, random) => new(state == 1 ? 1 : 6 * random.NextDouble(), 1 - state)
        );
        Covers(0.25, Problem.Maximise(box, Objective.ShareOfTime(on.EqualTo(1))), runs: 100);
        Covers(0.5, Problem.Maximise(box, Objective.Average(new Reward("steps", 0).On("step", 1))), runs: 100);
    }

    [Fact]
    public void ARuleOfANetworkHasItsKnownAverage()
    {
        var file = ModelFile.Load(Examples.PathOf("crisscross"));
        Assert.True(Covers(3.15916, file.Problem("average"), file.Rules[0], runs: 1000).Decisions > 0);
    }

    [Fact]
    public void ADifferenceComesFromCommonPaths()
    {
        var bounded = Problem.Minimise(
            Examples.Problem("spares", "lifetime").System,
            Objective.Average(new Reward("r", 0).On("fail_a", 1))
        );
        (string, Scheduler)[] pair = [("uniform", Scheduler.Uniform), ("a", Scheduler.Constant("mend_a"))];
        var exact = Solver.Evaluate(bounded, pair[1].Item2).Value - Solver.Evaluate(bounded, pair[0].Item2).Value;
        var difference = Comparison.ByRuns(bounded, pair, 500, new Seed(1), Sure)[1].Difference;
        Assert.InRange(exact, difference.Lower, difference.Upper);
    }

    [Fact]
    public void ThreadsRanksAndMethodsGiveTheSameResult()
    {
        var problem = Queue(0.5);
        Estimate With(RunOptions options) =>
            Estimator.ByRuns(problem, Scheduler.Uniform, 25_001, new Seed(1), options: options);
        var alone = With(new() { Threads = 1 });
        Assert.Equal(
            alone,
            Assert.Single(ClusterTests.OnRanks(3, cluster => With(new() { Cluster = cluster })).Distinct())
        );

        Estimate By(bool isSparse, bool wide) =>
            Estimator.ByRuns(new Sampler(problem, new(), wide, isSparse), Scheduler.Uniform, 1, new Seed(1), 0.95);
        Assert.Equal(By(isSparse: false, wide: false), By(isSparse: false, wide: Jit.HasWideVectors));
        Assert.Equal(By(isSparse: false, wide: false).Value, By(isSparse: true, wide: false).Value, 1e-9);
    }

    [Fact]
    public void AFaultLateInAPathIsPutIntoWords()
    {
        var model = new Model([Q], [], [new Transition("arrive", Expr.If(Q < 1500, 1, -1)).Producing(Q)]);
        var problem = Problem.Minimise(model, Objective.Average(new Reward("q", Q)));
        Refuses<ModelException>(() => Estimator.ByRuns(problem, Scheduler.Uniform, 1, new Seed(1)), "arrive", "Q=1500");

        var loop = new Model([Q], [], [new Transition("spin", 1).Instant()]);
        var stuck = Problem.Minimise(loop, problem.Objective);
        Refuses<ModelException>(() => Estimator.ByRuns(stuck, Scheduler.Uniform, 1, new Seed(1)), "zero time");
    }

    private static Problem Parse(string text) => ModelFile.Parse(text).Problem();

    private static Problem Queue(double load)
    {
        Transition[] transitions =
        [
            new Transition("arrive", load).Producing(Q),
            new Transition("serve", 1).Consuming(Q),
        ];
        return Problem.Minimise(new Model([Q], [], transitions), Objective.Average(new Reward("q", Q)));
    }

    private static void HasNoValue(Estimate estimate) =>
        Assert.DoesNotContain([estimate.Value, estimate.Lower, estimate.Upper], double.IsFinite);

    /// <summary>Intervals that cover 95% of the time would miss so often less than once in 1,000 tests.</summary>
    private static void CoverAsOftenAsClaimed(double expected, int seeds, Func<Seed, Estimate> estimate)
    {
        var estimates = Enumerable.Range(1, seeds).Select(seed => estimate(new Seed(seed))).ToList();
        Assert.DoesNotContain(estimates, own => own.Warning is not null);
        var misses = estimates.Count(own => own.Lower > expected || own.Upper < expected);
        Assert.True(
            misses == 0 || Binomial.CDF(0.05, seeds, misses - 1) < 0.999,
            $"{misses} of {seeds} intervals miss."
        );
    }
}
