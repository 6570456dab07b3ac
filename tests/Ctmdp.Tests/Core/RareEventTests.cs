using System.Collections.Immutable;
using Ctmdp.Engine;
using Ctmdp.Rare;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

/// <summary>Estimates to a relative error, and the splitting behind them.</summary>
public class RareEventTests
{
    private static readonly Variable X = new("X", 1, 0, 40);

    /// <summary>From 1 it reaches n before 0 with the probability 1 / (2^n - 1).</summary>
    private static readonly Model Ruin = new(
        [X],
        [],
        [new Transition("up", 1).Producing(X).When(X > 0), new Transition("down", 2).Consuming(X)]
    );

    /// <summary>The survey is so short that the guide is poor, which must not matter.</summary>
    [Property(MaxTest = 12)]
    public void SplittingIsUnbiasedWithAnyViewAndWalker(Scenario scenario, byte view, bool isSparse)
    {
        foreach (var problem in scenario.Problems.Where(problem => problem.Objective.IsProbability))
        {
            var exact = Solver.Evaluate(problem, Scheduler.Uniform).Value;
            var splitter = SplitterFor(problem, surveySteps: 1, size: 8, view, isSparse);
            if (splitter.Guide.LeadsToSuccess)
            {
                var interval = splitter.Replicate(300, new Seed(2)).Interval(1 - Sure);
                Assert.InRange(exact, interval.Lower - 1e-6, interval.Upper + 1e-6);
            }
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void UnlikelyJumpsKeepTheirProbabilityWhereRatesReadTime(bool isSparse)
    {
        // Three events of a Poisson process with the mean 1e-6, among the likely events of another.
        var noise = new Variable("Noise", 0, 0, 1);
        Transition[] transitions =
        [
            new Transition("wear", 2e-6 * Expr.Time).Producing(X),
            new Transition("flip", 3).Setting(noise, 1 - noise),
        ];
        var goal = Objective.Eventually(new Window(0, 1), X >= 4);
        var problem = Problem.Maximise(new Model([X, noise], [], transitions), goal);
        var results = SplitterFor(problem, 10_000, size: 64, isSparse: isSparse).Replicate(400, new Seed(1));
        var interval = results.Interval(1 - Sure);
        Assert.InRange(1e-18 / 6, interval.Lower, interval.Upper);
        Assert.InRange(interval.Upper / interval.Lower, 1, 2);
    }

    [Fact]
    public void IntervalsCoverAsOftenAsTheyClaim()
    {
        // At a true coverage of 95%, fewer than 85 of 100 happens once in 20,000 tries.
        var splitter = SplitterFor(Climb(Ruin, 10), 5000, size: 32);
        var intervals = Enumerable.Range(1, 100).Select(seed => splitter.Replicate(48, new Seed(seed)).Interval(0.05));
        Assert.InRange(intervals.Count(each => each.Clamp(1.0 / 1023) == 1.0 / 1023), 85, 100);
    }

    [Fact]
    public void ARareProbabilityIsTheSameOnAnyThreads()
    {
        var estimate = Relative(Climb(Ruin, 20), threads: 1);
        Assert.Equal(EstimationMethod.Splitting, estimate.Method);
        Assert.InRange(1 / (Math.Pow(2, 20) - 1), estimate.Lower, estimate.Upper);
        Assert.InRange((estimate.Upper - estimate.Lower) / 2, 0, 0.5 * estimate.Value);
        Assert.Null(estimate.Warning);
        Assert.Equal(estimate, Relative(Climb(Ruin, 20), threads: 3));
    }

    [Fact]
    public void ReplicationsAreTheSameOnAnyRanks()
    {
        var splitter = SplitterFor(Climb(Ruin, 10), 5000, size: 32);
        Assert.Equal(Job(null), Assert.Single(ClusterTests.OnRanks(3, Job).Distinct()));

        object Job(Cluster? cluster)
        {
            var course = splitter.Course with
            {
                Options = new() { Cluster = cluster, Threads = 1 },
            };
            return (splitter with { Course = course }).Replicate(48, new Seed(1)).ToEstimate(0.05, 0.95);
        }
    }

    [Fact]
    public void LikelyEventsAndRewardsGetPlainRuns()
    {
        var time = Problem.Maximise(Ruin, Objective.TimeUntil(X < 1 | X > 1));
        foreach (var problem in new[] { Climb(Ruin, 2), time })
        {
            var estimate = Estimator.ByRelative(problem, Scheduler.Uniform, 0.05, new Seed(1), Sure);
            Assert.Equal(EstimationMethod.Plain, estimate.Method);
            Assert.InRange(1.0 / 3, estimate.Lower, estimate.Upper);
            Assert.InRange((estimate.Upper - estimate.Lower) / 2, 0, 0.05 * estimate.Value);
        }
    }

    [Fact]
    public void ABoxThatChangesItsStateInPlaceIsSplitOnlyWithACopy()
    {
        var box = BlackBox.Create<int[]>([X], ["go"], _ => [1], hidden => hidden, Step);
        Assert.False(box.CanFork);
        Refuses<ArgumentException>(() => box.WithCopy<string>(text => text), "hidden state");

        var problem = Climb(box.WithCopy<int[]>(hidden => [.. hidden]), 20);
        var interval = SplitterFor(problem, 20_000, size: 64).Replicate(200, new Seed(1)).Interval(1 - Sure);
        Assert.InRange(1 / (Math.Pow(2, 20) - 1), interval.Lower, interval.Upper);
        Assert.InRange(interval.Upper / interval.Lower, 1, 5);

        static BlackBoxStep<int[]> Step(int[] hidden, double time, string action, Random random)
        {
            if (hidden[0] == 0)
            {
                return new(double.PositiveInfinity, hidden);
            }

            hidden[0] += random.NextDouble() < 1.0 / 3 ? 1 : -1;
            return new(1, hidden);
        }
    }

    [Theory]
    [InlineData(typeof((int, string)), true)]
    [InlineData(typeof(Tuple<int, FSharpList<double>>), true)]
    [InlineData(typeof(FSharpOption<ImmutableArray<int>>), true)]
    [InlineData(typeof(FSharpChoice<int, string>), true)]
    [InlineData(typeof(Fixed), true)]
    [InlineData(typeof(FSharpChoice<int, int[]>), false)]
    [InlineData(typeof(FSharpRef<int>), false)]
    [InlineData(typeof((int, int[])), false)]
    [InlineData(typeof(ImmutableList<List<int>>), false)]
    [InlineData(typeof(IReadOnlyList<int>), false)]
    [InlineData(typeof(Func<int>), false)]
    [InlineData(typeof(object), false)]
    public void OnlyWhatCannotChangeIsShared(Type type, bool expected) =>
        Assert.Equal(expected, Immutability.Holds(type));

    [Fact]
    public void OneReplicationThatDominatesIsReported()
    {
        var even = Enumerable.Repeat(new Replication(1e-200, 0, 1, 1, default), 100).ToList();
        Assert.Null(new Replications(even, 1).Doubt);
        Assert.Contains("cannot be trusted", new Replications([.. even, even[0] with { Won = 5e-199 }], 1).Doubt);
    }

    [Fact]
    public void TheToolPointsToRelativeAndNamesItsMethod()
    {
        using var folder = new Workspace();
        string[] call = ["evaluate", Examples.PathOf("overflow"), "--seed", "1", "--json"];
        var plain = folder.Run([.. call, "--runs", "100"]).Json;
        Assert.Contains("--relative", plain.GetProperty("advice").GetString());
        Assert.Equal(2, folder.Run([.. call, "--relative", "0.1", "--runs", "5"]).Status);
        Assert.Equal(2, folder.Run([.. call, "--relative", "10"]).Status);

        var rare = folder.Run([.. call, "--relative", "0.5", "--confidence", "0.9999"]);
        Assert.Equal("splitting", rare.Json.GetProperty("method").GetString());
        Assert.InRange(3.400438e-10, rare["lower"], rare["upper"]);
    }

    [Property(MaxTest = 10)]
    public void OppositeConditionsAddUpToOne(Scenario scenario)
    {
        foreach (var problem in scenario.Problems)
        {
            if (problem.Objective.Opposite() is { } opposite)
            {
                var other = Solver.Evaluate(Problem.Maximise(problem.System, opposite), Scheduler.Uniform);
                Assert.Equal(1 - Solver.Evaluate(problem, Scheduler.Uniform).Value, other.Value, tolerance: 2e-6);
            }
        }
    }

    [Fact]
    public void AnEstimateStaysIfItSawEnoughOrTheTimeIsUp()
    {
        var over = new TimeLimit(TimeSpan.FromSeconds(1), TimeProvider.System).Part(0);
        var seed = new Seed(1);
        var likely = Estimator.ByRuns(Climb(Ruin, 2), Scheduler.Uniform, 1000, seed);
        Assert.Same(likely, Estimator.Sharpen(Climb(Ruin, 2), Scheduler.Uniform, likely, seed));

        var unseen = Estimator.ByRuns(Climb(Ruin, 30), Scheduler.Uniform, 1000, seed);
        Assert.Same(unseen, over.Sharpen(Climb(Ruin, 30), Scheduler.Uniform, unseen, seed));
    }

    [Fact]
    public void LearningEndsWithAnEstimateOfARareOutcome() => LearnsRare("Pmin=? [ F<=1 Up = 0 ]", 9.999e-9);

    [LongFact]
    public void LearningEndsWithAnEstimateOfANearCertainty() => LearnsRare("Pmax=? [ G<=1 Up > 0 ]", 1 - 9.999e-9);

    /// <summary>Both parts fail by the time 1 with the probability (1 - exp(-1e-4))² under any scheduler.</summary>
    private static void LearnsRare(string formula, double exact)
    {
        using var folder = new Workspace();
        var model = folder.Write("pair.ctmdp", "var Up : [0..2] init 2\nactions a, b\nfail: Up -> 0 @ 1e-4 * Up\n");
        string[] call = ["learn", model, "--formula", formula, "--runs", "2000", "--seed", "1", "--json"];
        var rare = folder.Run([.. call, "--confidence", "0.9999"]);
        Assert.Equal("splitting", rare.Json.GetProperty("method").GetString());
        Assert.InRange(exact, rare["lower"], rare["upper"]);
        Assert.InRange(rare["upper"] - rare["lower"], 0, 0.5e-8);

        var chosen = folder.Run([.. call, "--evaluation-runs", "100"]).Json;
        Assert.Equal("plain", chosen.GetProperty("method").GetString());
        Assert.Contains("evaluate --relative", chosen.GetProperty("evaluationNote").GetString());
    }

    private static Problem Climb(ControlledSystem system, int height) =>
        Problem.Maximise(system, Objective.Eventually(Window.Endless, X >= height));

    private static Estimate Relative(Problem problem, int threads) =>
        Estimator.ByRelative(problem, Scheduler.Uniform, 0.5, new Seed(1), Sure, new() { Threads = threads });

    private static Splitter SplitterFor(
        Problem problem,
        long surveySteps,
        int size,
        int view = 0,
        bool isSparse = false
    )
    {
        var course = Course.Of(new Sampler(problem, new() { Threads = 1 }, isSparse: isSparse), Scheduler.Uniform);
        var views = View.Candidates(course, new Stepper(course, new Seed(1), 0).Start(1).Walker.State);
        var survey = new Survey(course, views[view % views.Count], new Seed(1));
        survey.Extend(surveySteps);
        return new(course, new Guide(course, survey), size);
    }

    private sealed record Fixed(int Count, Fixed? Rest);
}
