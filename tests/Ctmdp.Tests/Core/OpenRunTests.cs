using Ctmdp.Engine;
using Ctmdp.Formats;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

/// <summary>Probabilities, totals and discounted rewards without a deadline, by simulation.</summary>
public class OpenRunTests
{
    private static readonly Variable X = new("X", 1);
    private static readonly RunOptions ShortRuns = new() { MaxEvents = 3000 };

    /// <summary>A walk from 1 that comes down to 0 with the probability 1/2, and otherwise leaves for ever.</summary>
    private static readonly Model Ruin = new(
        [X],
        [],
        [new Transition("up", 2).Producing(X), new Transition("down", 1).Consuming(X)]
    );

    [Property(MaxTest = 10)]
    public void TheIntervalHoldsTheExactValue(Scenario scenario)
    {
        foreach (var problem in Problems(scenario))
        {
            var exact = Solver.Evaluate(problem, Scheduler.Uniform);
            var estimate = Estimator.ByRuns(problem, Scheduler.Uniform, 1000, new Seed(1), Sure);
            Assert.True(
                estimate.Lower <= exact.Upper && exact.Lower <= estimate.Upper,
                $"{problem}: {estimate} misses {exact}"
            );
            Assert.Equal(0, estimate.Undecided);
        }
    }

    [Property(MaxTest = 8)]
    public void TheEngineGivesTheRunsOfTheOneRunSimulator(Scenario scenario, bool isSparse)
    {
        var block = new Block(new Seed(1), 3, 10);
        foreach (var problem in Problems(scenario))
        {
            var awaits = EndlessRun.AwaitsVerdict(problem.Objective);
            var successors = awaits ? Successors.Of(problem.System, problem.Objective, Scheduler.Uniform) : null;
            var plain = new OneRunSimulator(problem.System, problem.Objective, Scheduler.Uniform, new())
            {
                Successors = successors,
            };
            var simulate = new Sampler(problem, new(), isSparse: isSparse).OpenEnded(
                Scheduler.Uniform,
                successors,
                runs: 0
            );
            Assert.Equal(plain.Walk(block).Values, simulate(block, long.MaxValue).Outcome.Values, (a, b) =>
                a == b || Math.Abs(a - b) <= 1e-7 * Math.Max(1, Math.Abs(a))
            );
        }
    }

    [Fact]
    public void UndecidedRunsAreCountedAndTheIntervalHoldsEitherWay()
    {
        var falls = ByRuns(Objective.Eventually(Window.Endless, X.EqualTo(0)));
        Assert.InRange(falls.Lower, 0.4, 0.5);
        Assert.Equal(1, falls.Upper);
        Assert.Equal(1000 * (1 - falls.Value), falls.Undecided, 1e-9);
        Assert.Contains("undecided", falls.Warning);

        var lasts = ByRuns(Objective.Always(Window.Endless, X > 0));
        Assert.Equal(0, lasts.Lower);
        Assert.Equal(1 - falls.Lower, lasts.Upper, 1e-12);

        var time = ByRuns(Objective.TimeUntil(X.EqualTo(0)));
        Assert.True(time is { Value: double.NaN, Upper: double.PositiveInfinity, Undecided: > 0, Runs: < 1000 });

        static Estimate ByRuns(Objective objective) =>
            Estimator.ByRuns(Problem.Maximise(Ruin, objective), Scheduler.Uniform, 1000, new Seed(1), Sure, ShortRuns);
    }

    [Fact]
    public void AWidthThatUndecidedRunsRuleOutIsNotWaitedFor()
    {
        var falls = Problem.Maximise(Ruin, Objective.Eventually(Window.Endless, X.EqualTo(0)));
        var estimate = Estimator.ByWidth(falls, Scheduler.Uniform, 1e-4, new Seed(1), options: ShortRuns);
        Assert.Contains("out of reach", estimate.Warning);
    }

    [Fact]
    public void AFrozenVariableDecidesARunThatGoesOnForEver()
    {
        var file = ModelFile.Parse(
            """
            var Side : [0..2]
            var Q
            left: 0 -> 0 (Side' = 1) @ 1 when Side = 0
            right: 0 -> 0 (Side' = 2) @ 3 when Side = 0
            arrive: 0 -> Q @ 1
            property "p": P=? [ F Side = 1 ]
            property "t": T=? [ F Side = 1 ]
            """
        );
        Assert.Equal(0, Covers(0.25, file.Problem("p"), runs: 2000).Undecided);
        Assert.Equal(
            double.PositiveInfinity,
            Estimator.ByRuns(file.Problem("t"), Scheduler.Uniform, 100, new Seed(1)).Lower
        );
        Assert.Contains(Enumerable.Range(0, 10), run =>
            Simulator.Run(file.Problem("p"), Scheduler.Uniform, new Seed(1), run).Value == 0
        );
    }

    [Fact]
    public void ATrapTooRareToBeSeenStillMakesATotalInfinite()
    {
        var side = new Variable("Side", 0, 0, 2);
        Transition[] ways =
        [
            new Transition("goal", 1).When(side.EqualTo(0)).Setting(side, 1),
            new Transition("trap", 1e-12).When(side.EqualTo(0)).Setting(side, 2),
        ];
        var problem = Problem.Minimise(new Model([side], [], ways), Objective.TimeUntil(side.EqualTo(1)));
        Assert.Equal(double.PositiveInfinity, Estimator.ByWidth(problem, Scheduler.Uniform, 0.1, new Seed(1)).Value);
    }

    [Fact]
    public void ADiscountWeighsRatesAndFiringsInModelsAndBlackBoxes()
    {
        // X has the mean 1 + 2t, and jumps at the rate 2.
        var reward = new Reward("r", X).On("up", 3);
        var model = new Model([X], [], [new Transition("up", 2).Producing(X)]);
        var box = BlackBox.Create<int>(
            [X],
            ["go"],
            _ => 1,
            x => [x],
            (x, _, _, random) => new(-Math.Log(1 - random.NextDouble()) / 2, x + 1, "up")
        );
        foreach (var system in new ControlledSystem[] { model, box })
        {
            Covers((7 / 0.5) + (2 / 0.25), Problem.Maximise(system, Objective.Discounted(reward, 0.5)), runs: 3000);
        }

        var constant = Problem.Maximise(model, Objective.Discounted(new Reward("one", 1), 0.5));
        var exact = Estimator.ByWidth(constant, Scheduler.Uniform, 1e-6, new Seed(1));
        Assert.InRange(2, exact.Lower, exact.Upper);
    }

    [Fact]
    public void ADifferenceHoldsTheExactOneOnAnyNumberOfRanks()
    {
        var problem = Examples.Problem("spares", "lifetime");
        (string, Scheduler)[] pair = [("uniform", Scheduler.Uniform), ("a", Scheduler.Constant("mend_a"))];
        ValueList<Compared> With(Cluster? cluster) =>
            Comparison.ByRuns(problem, pair, 2000, new Seed(1), Sure, new() { Cluster = cluster });
        var rows = With(null);
        var exact = Solver.Evaluate(problem, pair[1].Item2).Value - 95.480023;
        Assert.InRange(exact, rows[1].Difference.Lower, rows[1].Difference.Upper);
        Assert.Equal(rows, Assert.Single(ClusterTests.OnRanks(3, With).Distinct()));
    }

    [Fact]
    public void ASingleRunHasAnEnd()
    {
        Run Of(Objective objective) => Simulator.Run(Problem.Maximise(Ruin, objective), Scheduler.Uniform, new Seed(1));
        var one = new Reward("one", 1);
        var average = Of(Objective.Average(one));
        Assert.Equal(1001, average.Visits.Count);
        Assert.Equal(1, average.Value, 1e-12);
        Assert.Equal(4, Of(Objective.Discounted(one, 0.25)).Value, 1e-7);

        var climb = Of(Objective.TimeUntil(X >= 5));
        Assert.Equal(climb.Visits[^1].Time, climb.Value, 1e-12);

        var never = Problem.Maximise(Ruin, Objective.TimeUntil(X >= 1_000_000));
        Refuses<ModelException>(() => Simulator.Run(never, Scheduler.Uniform, new Seed(1), 0, ShortRuns), "no verdict");
    }

    private static IEnumerable<Problem> Problems(Scenario scenario)
    {
        var window = Window.From(scenario.Window.Start);
        Objective[] objectives =
        [
            Objective.Until(window, scenario.Safe, scenario.Goal),
            Objective.Always(window, scenario.Safe),
            Objective.WeakUntil(double.PositiveInfinity, scenario.Safe, scenario.Goal),
            Objective.RewardUntil(scenario.Reward, scenario.Goal),
            Objective.Discounted(scenario.Reward, 2),
        ];
        return objectives.Select(objective => Problem.Maximise(scenario.Model, objective));
    }
}
