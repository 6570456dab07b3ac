using Ctmdp.Auto;
using Ctmdp.Engine;
using Ctmdp.Formats;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

public class AutoMethodTests
{
    [Property(MaxTest = 12)]
    public void TheGradientAgreesWithFiniteDifferencesOfTheExactValue(Scenario scenario, bool isReward)
    {
        const int Batches = 40;
        const int Runs = 1000;
        var problem = Problem.Maximise(
            scenario.Model,
            isReward ? Objective.Cumulative(scenario.Reward, 2) : Objective.Eventually(new Window(1, 2), scenario.Goal)
        );
        var basis = scenario.Scheduler.Basis;
        var weights = scenario.Scheduler.Flatten(scenario.Model.Actions);
        var random = new StreamRandom(new Seed(5));
        var direction = random.Normals(weights.Length);
        var sampler = new Sampler(problem, new());
        var scoring = new Scoring
        {
            Mean = 0.3,
            Spread = 1,
            Baseline = new(Vectors.Scaled(0.1, random.Normals(basis.Size))),
            KeepRate = 0.7,
            MarkRate = 0.2,
            Table = StateValues.Empty(),
        };
        var slopes = Tally.Of([.. Enumerable.Range(0, Batches).Select(Slope)]);

        double Slope(int seed)
        {
            var batch = Batch.Simulate(sampler, scenario.Scheduler, scoring, Runs, new Seed(seed));
            return Vectors.Dot(direction, batch.Gradient) / Runs;
        }

        double Exact(double step) =>
            Solver
                .Evaluate(
                    problem,
                    KernelScheduler.For(scenario.Model, basis, weights.Zip(direction, (w, d) => w + (step * d))),
                    new() { Precision = 1e-8 }
                )
                .Value;
        Assert.Equal((Exact(0.001) - Exact(-0.001)) / 0.002, slopes.Mean, (5 * slopes.StandardError) + 1e-4);
    }

    public static TheoryData<string, string, double, double> Optima()
    {
        TheoryData<string, string, double, double> optima = new() { { "server", "drained", 0.9052809, 0.01 } };
        if (LongTests.AreOn)
        {
            optima.Add("server", "overflow", 0.0419364, 0.01);
            optima.Add("server", "cheapest", 27.32581, 0.2732581);
        }

        return optima;
    }

    [Theory]
    [MemberData(nameof(Optima))]
    public void ItEndsNearTheOptimum(string model, string property, double optimum, double allowed)
    {
        var problem = Examples.Problem(model, property);
        var final = Learner.Steps(problem, new AutoMethod { Runs = 400_000 }, new Seed(1)).Last();
        Assert.Equal(optimum, Solver.Evaluate(problem, final.Scheduler, new() { Precision = 1e-4 }).Value, allowed);
        Assert.InRange(final.Runs, 390_000, 400_000);
    }

    [Fact]
    public void ItLearnsWhereNoRunSucceedsAtFirst()
    {
        // Always pushing reaches 40 unless a Poisson count of mean 50 stays below it; the uniform walk has no drift.
        var problem = ModelFile
            .Parse(
                "var X : [0..40]\nactions a, b\n[a] down: X -> 0 @ 5\n[a] idle: 0 -> 0 @ 5 when X = 0\n"
                    + "[b] up: 0 -> X @ 5\nproperty \"p\": Pmax=? [ F<=10 X = 40 ]"
            )
            .Problem();
        var states = Learner.Steps(problem, new AutoMethod { Runs = 40_000 }, new Seed(1)).ToList();
        Assert.Equal(0, states[^1].Curve[0].Value);
        Assert.Equal(
            1 - MathNet.Numerics.Distributions.Poisson.CDF(50, 39),
            Solver.Evaluate(problem, states[^1].Scheduler, new() { Precision = 1e-4 }).Value,
            0.01
        );
    }

    [Fact]
    public void ItLeavesASaturatedStartOnABlackBox()
    {
        var box = BlackBox.Create(
            [X],
            ["slow", "fast"],
            _ => 0,
            x => [x],
            (_, _, action, random) => new BlackBoxStep<int>(random.NextDouble() * (action == "slow" ? 4 : 2), 1)
        );
        var stuck = KernelScheduler.For(box, Basis.Grid(), [1e6, 0]);
        Covers(
            0.5,
            Reach(box),
            Learner
                .Steps(Reach(box), new AutoMethod { Runs = 30_000, Start = Start.From(stuck) }, new Seed(1))
                .Last()
                .Scheduler
        );
    }

    [Fact]
    public void WithoutABudgetItStopsAndSaysIfNothingCouldBeLearned()
    {
        var final = Learner
            .Steps(Problem.Maximise(Race, Objective.Eventually(new Window(0, 1), X > 1)), new AutoMethod(), new Seed(1))
            .Last();
        Assert.Contains("no run succeeded", final.Advice);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(300)]
    [InlineData(5000)]
    public void ItKeepsToItsBudgetWhateverTheThreads(long budget)
    {
        var finals = Enumerable
            .Range(1, 3)
            .Select(threads =>
                Learner.Steps(Sis, new AutoMethod { Runs = budget }, new Seed(1), new() { Threads = threads }).Last()
            )
            .ToList();
        Assert.InRange(Assert.Single(finals.Distinct()).Runs, 0, budget);
    }

    [Fact]
    public void TheBasisGrowsPolynomially()
    {
        var counts = Enumerable.Range(0, 40).Select(i => new Variable($"x{i}", 5)).ToList();
        var model = new Model(counts, ["a", "b"], counts.Select(x => new Transition(x.Name, 1).Producing(x)));
        var first = Learner
            .Steps(
                Problem.Maximise(model, Objective.Eventually(new Window(0, 3), counts[0] > 9)),
                new AutoMethod(),
                new Seed(1)
            )
            .First();
        Assert.InRange(first.Scheduler.Basis.Size, 40, 40 * 40);
    }
}
