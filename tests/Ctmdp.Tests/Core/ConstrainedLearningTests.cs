using Ctmdp.Constrained;
using Ctmdp.Endless;
using Ctmdp.Engine;
using Ctmdp.Formats;
using FsCheck.Xunit;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

/// <summary>Learning under constraints, on problems whose best schedulers must choose at random.</summary>
public class ConstrainedLearningTests
{
    /// <summary>
    /// One bet. With the chance b of bold and s of steady, it is won with the chance 0.6 b + 0.3 s, and ruins with the
    /// chance 0.4 b + 0.1 s. The time limit is passed once in e^50 runs.
    /// </summary>
    private const string Bet = """
        var X : {open, home, won, ruined}
        var Fee : [0..1]
        actions pass, steady, bold
        [pass] leave:    0 -> 0 (X' = home) @ 50 when X = open
        [steady] gain:   0 -> Fee (X' = won) @ 15 when X = open
        [steady] slip:   0 -> Fee (X' = ruined) @ 5 when X = open
        [steady] return: 0 -> Fee (X' = home) @ 30 when X = open
        [bold] win:      0 -> 0 (X' = won) @ 30 when X = open
        [bold] lose:     0 -> 0 (X' = ruined) @ 20 when X = open
        reward "fee" = 0
        reward "fee" at end = Fee
        """;

    /// <summary>A machine is up half the time with slow repairs, and 80% with fast ones, which then take 20%.</summary>
    private const string Machine = """
        var Up : [0..1] init 1
        actions slow, fast
        fail: Up -> 0 @ 1
        [slow] mend: 0 -> Up @ 1
        [fast] rush: 0 -> Up @ 4
        reward "overtime" = Up = 0 & fast ? 1 : 0
        reward "output" = Up
        """;

    private const string Cautious = "multi(Pmax=? [ F<=1 X = won ], P<=0.2 [ F<=2 X = ruined ])";

    /// <summary>The share of the time that is up grows in a line with the overtime, so the best is 0.65.</summary>
    private const string Thrifty = "multi(Smax=? [ Up = 1 ], R{\"overtime\"}<=0.1 [ S ])";

    private static readonly RunOptions OneThread = new() { Threads = 1 };

    /// <summary>
    /// With a deadline, a margin is about 4 standard errors of a trial on one run in 24 of the budget, or in 72 with
    /// two limits. That is up to 0.03 in a chance, which costs as much in value. The rest is for the learner.
    /// </summary>
    public static TheoryData<string, string, long, double, double> Cases()
    {
        TheoryData<string, string, long, double, double> cases = new()
        {
            { Bet, Cautious, 100_000, 0.4, 0.045 },
            { Bet, "multi(Pmax=? [ F X = won ], P<=0.2 [ F X = ruined ])", 800, 0.4, 0.02 },
        };
        if (LongTests.AreOn)
        {
            const string Two = "multi(Pmax=? [ F<=1 X = won ], P>=0.8 [ G<=1 X != ruined ], R{\"fee\"}<=0.4 [ C<=1 ])";
            cases.Add(Bet, Two, 200_000, 0.36, 0.07);
            cases.Add(Bet, "multi(Pmax=? [ F<=1 X = won ], P<=0.9 [ F<=1 X = ruined ])", 200_000, 0.6, 0.005);
            cases.Add(Machine, Thrifty, 1500, 0.65, 0.01);
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheLimitsHoldAndTheValueIsNearTheBest(string model, string formula, long runs, double best, double loss)
    {
        var problem = Parse(model, formula);
        var learned = Learner.Learn(problem, new AutoMethod { Runs = runs }, new Seed(1), 1000, 0.95, OneThread);
        Assert.All(problem.Constraints, own => Assert.True(own.Slack(ValueOf(own, problem, learned.Scheduler)) >= 0));
        Assert.InRange(Solver.Evaluate(problem.Unconstrained, learned.Scheduler).Value, best - loss, best + 1e-6);
        Assert.Equal(Met.Yes, learned.Met);
        Assert.Null(learned.Final.Advice);
    }

    [Fact]
    public void ABlackBoxIsLearnedUnderALimit()
    {
        var x = new Variable("X", 0, 0, 3);
        var box = BlackBox.Create<int>([x], ["pass", "bold"], _ => 0, place => [place], Step);
        var ruin = Constraint.AtMost(Objective.Eventually(new Window(0, 1), x.EqualTo(3)), 0.2);
        var problem = Problem.Maximise(box, Objective.Eventually(new Window(0, 1), x.EqualTo(2))).SubjectTo(ruin);
        var learned = Learner.Learn(problem, new AutoMethod { Runs = 30_000 }, new Seed(1), 10_000, 0.95, OneThread);

        // Half the bets are bold at the limit, and a margin of up to 0.06 takes 0.15 from that.
        var bold = learned.Scheduler.Decide(box, new State(("X", 0)), 0)[1].Probability;
        Assert.InRange(bold, 0.33, 0.5);
        Assert.Equal(Met.Yes, learned.Met);

        static BlackBoxStep<int> Step(int place, double time, string action, Random random)
        {
            var outcome = random.NextDouble() < 0.6 ? 2 : 3;
            return place == 0 ? new(0.5, action == "pass" ? 1 : outcome) : new(2, place);
        }
    }

    [Fact]
    public void ALimitOutOfReachIsSaidToBeBroken()
    {
        var problem = Parse(Bet, "multi(Pmin=? [ F<=1 X = ruined ], P>=0.7 [ F<=1 X = won ])");
        var learned = Learner.Learn(problem, new AutoMethod { Runs = 60_000 }, new Seed(1), 10_000, 0.999, OneThread);
        var check = Assert.Single(learned.Checks);
        Assert.Equal(Met.No, learned.Met);
        Assert.InRange(0.6, check.Value.Lower, check.Value.Upper);
        Assert.StartsWith("No scheduler was found that meets the limit", learned.Final.Advice);
        Assert.Contains("NOT met", learned.ToString());
    }

    [Fact]
    public void TheToolNeverPresentsASchedulerAsIfItMetALimitOutOfReach()
    {
        using var folder = new Workspace();
        const string Formula = "multi(Pmin=? [ F<=1 X = ruined ], P>=0.7 [ F<=1 X = won ])";
        folder.Write("bet.ctmdp", $"{Bet}\nrule \"timid\" = pass\nproperty \"p\": {Formula}");
        var call = "learn bet.ctmdp --runs 8000 --evaluation-runs 2000 --seed 1 --out best.json";
        var text = folder.Run(call.Split(' ')).Output;
        Assert.Contains("best.json (it does NOT meet the limits)", text);
        Assert.Matches(@"optimum +none", text);
        Assert.Matches(@"timid +P>=0.7 .* no", text);
        Assert.DoesNotContain("gap", text);
    }

    [Fact]
    public void TheBestSoFarKeepsTheLimitThoughBolderStepsDidBetter()
    {
        var problem = Parse(Bet, Cautious);
        var method = new AutoMethod { Start = Start.Prefer("pass") };
        var states = Learner.Steps(problem, method, new Seed(1), OneThread).Take(101).ToList();
        Assert.InRange(ValueOf(problem.Constraints[0], problem, states[30].Best), 0, 0.2);

        // By then it is no longer the timid start.
        Assert.InRange(ValueOf(problem.Constraints[0], problem, states[100].Best), 0.1, 0.2);
    }

    [Theory]
    [InlineData(Bet, Cautious, 12_000)]
    [InlineData(Machine, Thrifty, 450)]
    public void CheckpointsAndRanksChangeNothing(string model, string formula, long runs)
    {
        using var folder = new Workspace();
        var problem = Parse(model, formula);
        var method = new AutoMethod { Runs = runs };
        var checkpoint = new Checkpoint(folder["state.json"]);
        Assert.False(checkpoint.Steps(problem, method, new Seed(1)).ElementAt(3).IsFinished);

        var resumed = checkpoint.Steps(problem, method, new Seed(1)).Last();
        Assert.InRange(resumed.Runs, 1, runs);
        Assert.Equal(resumed, checkpoint.Steps(problem, method, new Seed(1)).Single());
        Assert.All(ClusterTests.OnRanks(2, Job), outcome => Assert.Equal(resumed, outcome));

        object Job(Cluster cluster) =>
            Learner.Steps(problem, method, new Seed(1), OneThread with { Cluster = cluster }).Last();
    }

    [Fact]
    public void ACheckpointKnowsTheRewardsThatAreLimited()
    {
        using var folder = new Workspace();
        const string Formula = "multi(Pmax=? [ F<=1 X = won ], R{\"fee\"}<=0.4 [ C<=1 ])";
        var checkpoint = new Checkpoint(folder["state.json"]);
        Assert.Equal(0, First(Bet).Iteration);
        Refuses<InputException>(() => First(Bet.Replace("end = Fee", "end = 2 * Fee")), "another property");

        LearningState First(string model) =>
            checkpoint.Steps(Parse(model, Formula), new AutoMethod(), new Seed(1)).First();
    }

    [Fact]
    public void WhatCannotKeepLimitsSaysSo()
    {
        Refuses<ArgumentException>(() => Learner.Steps(Parse(Bet, Cautious), new PaperMethod(), new Seed(1)), "limits");

        var mixed = Parse(Bet, "multi(Pmax=? [ F X = won ], P<=0.2 [ F<=1 X = ruined ])");
        Refuses<ArgumentException>(() => Learner.Steps(mixed, new AutoMethod(), new Seed(1)), "deadline");
    }

    /// <summary>The slack grows from -1 to 1 around an edge, gently or almost at once.</summary>
    [Property(MaxTest = 100)]
    public void ATiltSearchEndsOnTheSafeSideOfAnyEdge(int place, byte steepness)
    {
        var edge = place % 100 / 10.0;
        Stance At(double tilt) => new(Math.Tanh((1 + steepness) / 16.0 * (tilt - edge)), 0, 0.01);

        var found = new TiltSearch(tilt => At(tilt)).From(new Probe(0, At(0)), slope: 0.1);
        Assert.Equal(At(found.Tilt), found.Stance);
        Assert.InRange(found.Tilt, edge, edge + 1);
    }

    [Fact]
    public void ACandidateThatRunsAwayLosesOnEveryRankAndAFaultIsNotHidden()
    {
        const string Flood = "var Q\nactions a, b\ngrow: 0 -> Q @ RATE\nreward \"q\" = Q";
        Assert.All(ClusterTests.OnRanks(2, cluster => Try("1e6", cluster).High), high =>
            Assert.Equal(double.NegativeInfinity, high)
        );
        Refuses<ModelException>(() => Try("1.5 - Q", null), "grow");

        static Trial Try(string rate, Cluster? cluster)
        {
            var problem = Parse(Flood.Replace("RATE", rate), "Rmin{\"q\"}=? [ S ]");
            var sampler = new Sampler(
                problem,
                new()
                {
                    MaxEvents = 1000,
                    Cluster = cluster,
                    Threads = 1,
                }
            );
            return Trial.Of(sampler, Scheduler.Uniform, new EndlessMemory([], []), 1280, new Seed(1));
        }
    }

    private static Problem Parse(string model, string formula) =>
        ModelFile.Parse($"{model}\nproperty \"p\": {formula}").Problem();

    private static double ValueOf(Constraint constraint, Problem problem, Scheduler scheduler) =>
        Solver.Evaluate(constraint.On(problem.System), scheduler).Value;
}
