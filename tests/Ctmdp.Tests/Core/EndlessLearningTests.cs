using Ctmdp.Formats;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

/// <summary>Learning without a deadline.</summary>
public class EndlessLearningTests
{
    private const double Arrival = 3;
    private const double Service = 1.2;
    private const double Fee = 9;

    /// <summary>
    /// Naor's queue: each job that is let in pays a fee, and then costs 1 a unit of time. Uniform overloads it.
    /// </summary>
    private static readonly Problem Admission = Parse(
        Invariant(
            $$"""
            var Q
            actions admit, refuse
            [admit] enter: 0 -> Q @ {{Arrival}}
            serve: Q -> 0 @ {{Service}}
            reward "profit" = -Q
            reward "profit" on enter = {{Fee}}
            property "p": Rmax{"profit"}=? [ S ]
            """
        )
    );

    /// <summary>The best profit of any limit on the queue, from the stationary distribution under each.</summary>
    private static double BestProfit =>
        Enumerable
            .Range(1, 30)
            .Max(limit =>
            {
                var odds = Enumerable.Range(0, limit + 1).Select(jobs => Math.Pow(Arrival / Service, jobs)).ToList();
                var waiting = odds.Select((own, jobs) => own * jobs).Sum();
                return ((Fee * Arrival * odds.SkipLast(1).Sum()) - waiting) / odds.Sum();
            });

    [Fact]
    public void AQueueThatUniformOverloadsIsLearned() => IsWithinOnePercent(Learn(Admission, 2000).Scheduler);

    [Fact]
    public void ABlackBoxIsLearnedToo()
    {
        var queue = new Variable("Q", 0);
        var box = BlackBox.Create<int>([queue], ["admit", "refuse"], _ => 0, jobs => [jobs], Step);
        var reward = new Reward("profit", -queue).On("enter", Fee);
        IsWithinOnePercent(Learn(Problem.Maximise(box, Objective.Average(reward)), 3000).Scheduler);

        static BlackBoxStep<int> Step(int jobs, double time, string action, Random random)
        {
            var entering = action == "admit" ? Arrival : 0;
            var total = entering + (jobs > 0 ? Service : 0);
            var delay = -Math.Log(random.NextDouble()) / total;
            return random.NextDouble() * total < entering ? new(delay, jobs + 1, "enter") : new(delay, jobs - 1);
        }
    }

    [Fact]
    public void TheResultDoesNotFollowASlopeThatNoPathHasTested()
    {
        // Admitting loses by 5 at 32 jobs, and its slope would make it win from 192 on.
        var basis = Basis.Grid(Axis.Linear("Q", [0, 32, 64]));
        var firm = Endless.EndlessChoice.Firm(Admission.System, basis, [1, 0, -5, 0, -4, 0]);
        Assert.Equal(0, firm.Decide(Admission.System, new State(("Q", 1000)), 0)[0].Probability);
    }

    [Fact]
    public void OnlyServingNoQueueCountsAsIdle()
    {
        var line = Examples.Problem("line").System;
        var weights = Endless.Idleness.Shunned(line, Basis.Grid(), new double[line.Options.Count])!;
        Assert.Equal(["serve[1]=0", "serve[2]=0"], line.Options.Where((_, option) => weights[option] < 0));
    }

    [Fact]
    public void ARuleIsImitatedFirst()
    {
        var model = (Model)Admission.System;
        var rule = Rule.Choosing("short", Expr.If(model.Variables[0] < 2, 0, 1));
        var method = new AutoMethod { Start = Start.FromRule(rule) };
        var taught = Learner.Steps(Admission, method, new Seed(1)).ElementAt(12).Scheduler;
        Assert.InRange(Admits(1), 0.95, 1);
        Assert.InRange(Admits(2), 0, 0.05);

        double Admits(int jobs) => taught.Decide(model, new State(("Q", jobs)), 0)[0].Probability;
    }

    [Fact]
    public void AGoalThatUniformAlmostNeverReachesIsReachedAtOnce()
    {
        // Each of the 30 steps takes half a unit of time with the right tool. Uniform needs 3^30 tries.
        var problem = Parse(
            """
            var Step : [0..30]
            control tool : [0..2]
            use: 0 -> 0 (Step' = mod(Step * Step + floor(Step / 4), 3) = tool ? Step + 1 : 0) @ 2
            property "p": Tmin=? [ F Step = 30 ]
            """
        );
        Assert.Equal(15, Solver.Evaluate(problem, Learn(problem).Scheduler).Value, tolerance: 1e-4);
    }

    [Fact]
    public void ARareFailureIsPutOffAsLongAsCanBe()
    {
        var problem = Examples.Problem("spares", "lifetime");
        Assert.Equal(62957.320, Solver.Evaluate(problem, Learn(problem).Scheduler).Value, tolerance: 0.1);
    }

    [Property(MaxTest = 5)]
    public void ASmallModelGetsItsOptimum(Scenario scenario, bool maximises)
    {
        Objective[] objectives =
        [
            Objective.Until(Window.Endless, scenario.Safe, scenario.Goal),
            Objective.Always(Window.Endless, scenario.Safe),
            Objective.Average(scenario.Reward),
            Objective.Discounted(scenario.Reward, 0.3),
            Objective.TimeUntil(scenario.Goal),
        ];
        foreach (var objective in objectives)
        {
            var problem = new Problem(scenario.Model, objective, maximises ? Direction.Maximise : Direction.Minimise);
            var best = Solver.Solve(problem).Value;
            var reached = Solver.Evaluate(problem, Learn(problem).Scheduler).Value;
            Assert.True(
                reached == best || Math.Abs(reached - best) <= 1e-3 * Math.Max(1, Math.Abs(best)),
                Invariant($"{problem}: {reached} against {best}")
            );
        }
    }

    [Fact]
    public void ThreadsRanksAndACheckpointChangeNothing()
    {
        var method = new AutoMethod { Runs = 250 };
        var alone = Final(new() { Threads = 1 });
        Assert.Equal(alone, Final(new() { Threads = 3 }));
        Assert.All(ClusterTests.OnRanks(2, cluster => Final(new() { Cluster = cluster })), own =>
            Assert.Equal(alone, own)
        );

        using var folder = new Workspace();
        var checkpoint = new Checkpoint(folder["state.json"]);
        Assert.False(checkpoint.Steps(Admission, method, new Seed(1)).ElementAt(4).IsFinished);
        Assert.Equal(alone, checkpoint.Steps(Admission, method, new Seed(1)).Last());

        LearningState Final(RunOptions options) => Learner.Steps(Admission, method, new Seed(1), options).Last();
    }

    [Fact]
    public void WithoutASignalItSaysSo()
    {
        var problem = Parse(
            """
            var Q
            actions slow, fast
            [slow] drip: 0 -> Q @ 1
            [fast] pour: 0 -> Q @ 2
            property "p": Tmin=? [ F Q < 0 ]
            """
        );
        Assert.Contains("no run came to a verdict", Learn(problem, 250).Advice);
    }

    [Fact]
    public void WhatNeedsTheTimeIsRefused()
    {
        var overTime = new AutoMethod { Basis = Basis.Grid(Axis.Even(null, 0, 1, 3)) };
        Refuses<ArgumentException>(() => Learner.Learn(Admission, overTime, new Seed(1)), "axis for the time");
        Refuses<ArgumentException>(() => Learner.Learn(Admission, new PaperMethod(), new Seed(1)), "needs", "deadline");
    }

    private static Problem Parse(string text) => ModelFile.Parse(text).Problem();

    private static LearningState Learn(Problem problem, long? runs = null) =>
        Learner.Steps(problem, new AutoMethod { Runs = runs }, new Seed(1)).Last();

    private static void IsWithinOnePercent(Scheduler scheduler) =>
        Assert.InRange(Solver.Evaluate(Admission, scheduler).Value / BestProfit, 0.99, 1 + 1e-6);
}
