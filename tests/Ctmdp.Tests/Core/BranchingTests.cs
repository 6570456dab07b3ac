using Ctmdp.Branching;
using Ctmdp.Engine;
using Ctmdp.Formats;
using MathNet.Numerics.Distributions;
using static Ctmdp.Tests.Known;

namespace Ctmdp.Tests;

public class BranchingTests
{
    private const int Steps = 14;
    private const double Pace = 2;
    private const double Deadline = 10;

    private static readonly string[] Tools = ["a", "b", "c", "d", "e"];
    private static readonly Variable Step = new("Step", 0, 0, Steps);
    private static readonly Variable Open = new("Open", 0, 0, 1);

    /// <summary>With the right tool each time, the lock opens at the event after the last step.</summary>
    private static readonly double BestChance = 1 - Poisson.CDF(Pace * Deadline, Steps);

    private static readonly AutoMethod Brief = new() { Runs = 100_000 };

    private static readonly Problem Lock = Opening(
        new Model(
            [Step, Open],
            Tools,
            [
                .. Tools.Select(
                    (tool, index) =>
                        new Transition(tool, Pace)
                            .Under(tool)
                            .When(Step < Steps)
                            .Setting(Step, Expr.If(Expr.Mod((Step * Step) + Step, 5).EqualTo(index), Step + 1, 0))
                ),
                new Transition("finish", Pace).When(Step.EqualTo(Steps)).Producing(Open),
            ]
        )
    );

    [SlowProperty(25)]
    public void APopulationKeepsEveryMean(Scenario scenario, bool isReward, bool isRare)
    {
        const int Populations = 150;
        var objective = isReward
            ? Objective.Cumulative(scenario.Reward, 2)
            : Objective.Eventually(new Window(1, 2), scenario.Goal);
        var problem = Problem.Maximise(scenario.Model, objective);
        var terrain = Terrain.Of(new Sampler(problem, new()));
        var memory = new BranchingMemory([], ValueTable.Empty, Critic.BlankZones(), Sponsoring.Even(terrain.Sponsors));
        var husbandry = new Husbandry(Size: 24, [.. memory.Credits], Rarity: 0.5, MostGenerations: 10_000)
        {
            IsRare = isRare,
        };
        var decider = new Decider(scenario.Model, scenario.Scheduler);
        var found = Tally.Of([.. Enumerable.Range(0, Populations).Select(Total)]);

        // An outcome that no population met has a chance of at most a few in all their runs.
        var unseen = 10.0 / (Populations * husbandry.Size);
        var exact = Solver.Evaluate(problem, scenario.Scheduler).Value;
        Assert.Equal(exact, found.Mean, (5 * found.StandardError) + unseen);

        double Total(int seed)
        {
            var steering = new PlainSteering(decider);
            var population = new Population(terrain, new(problem, memory), steering, husbandry, new(), new Seed(seed));
            population.Run();
            return population.Total;
        }
    }

    public static TheoryData<int> Seeds => LongTests.AreOn ? [1, 2, 3] : [1];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AGoalWithoutAHintIsFound(int seed)
    {
        var final = Learner.Steps(Lock, Brief, new Seed(seed)).Last();
        Assert.Null(final.Advice);
        Assert.InRange(final.Runs, 1, Brief.Runs!.Value);
        Assert.Equal(BestChance, Solver.Evaluate(Lock, final.Scheduler).Value, 0.01);
    }

    [LongFact]
    public void SoIsThatOfABlackBox()
    {
        var final = Learner.Steps(Opening(LockBox(step => step, step => step)), Brief, new Seed(1)).Last();
        Assert.Equal(BestChance, Solver.Evaluate(Lock, final.Scheduler).Value, 0.01);
    }

    [Fact]
    public void ABlackBoxThatCannotBeCopiedIsSaidToBeTheObstacle()
    {
        var box = LockBox(step => new[] { step }, hidden => hidden[0]);
        var final = Learner.Steps(Opening(box), new AutoMethod { Runs = 50_000 }, new Seed(1)).Last();
        Assert.Contains("cannot be copied", final.Advice);
    }

    [Fact]
    public void AGoalOutOfReachIsSaidToGiveNoSignal()
    {
        var problem = Problem.Maximise(Race, Objective.Eventually(new Window(0, 1), X > 1));
        var final = Learner.Steps(problem, Brief, new Seed(1)).Last();
        Assert.Contains("no signal", final.Advice);
    }

    [LongFact]
    public void ARareFailureIsAvoided()
    {
        var problem = ModelFile.Load(Examples.PathOf("spares"), [("wear", 0.002)]).Problem("failure");
        var final = Learner.Steps(problem, new AutoMethod { Runs = 300_000 }, new Seed(1)).Last();
        var risk = Solver.Evaluate(problem, final.Scheduler, new() { Precision = 1e-10 }).Value;
        Assert.InRange(risk, 0, 1.25 * 8.861528e-8);
    }

    [LongFact]
    public void ThreadsAndCheckpointsChangeNothing()
    {
        using var workspace = new Workspace();
        var checkpoint = new Checkpoint(workspace["lock.json"]) { Interval = TimeSpan.Zero };
        var method = new AutoMethod { Runs = 50_000 };
        var whole = Learner.Steps(Lock, method, new Seed(3), new() { Threads = 1 }).Last();

        var stopped = checkpoint
            .Steps(Lock, method, new Seed(3))
            .First(state => state.Memory is BranchingMemory { Progress: > 0.2 });
        var resumed = checkpoint.Steps(Lock, method, new Seed(3), new() { Threads = 3 }).ToList();
        Assert.Equal(stopped.Memory, resumed[0].Memory);
        Assert.Equal(whole.Scheduler, resumed[^1].Scheduler);
    }

    [Fact]
    public void AGivenBasisIsKept()
    {
        var basis = Basis.Grid(Axis.Even("Step", 0, Steps, 3));
        var final = Learner.Steps(Lock, new AutoMethod { Runs = 50_000, Basis = basis }, new Seed(1)).Last();
        Assert.Equal(basis, final.Scheduler.Basis);
    }

    [Theory]
    [InlineData("courier", "At")]
    [InlineData("lock", "Step")]
    [InlineData("sis", "")]
    [InlineData("regions", "")]
    [InlineData("season", "")]
    public void LabelsAreToldFromCounts(string model, string labels) =>
        Assert.Equal(labels, string.Join(" ", Labels.Of(Examples.Problem(model)).Select(label => label.Name)));

    [Fact]
    public void AnAxisThatIsLinearInTimeMeansTheSameEverywhere()
    {
        // The first decision is the only one, and at time 0 "fast" has the score log 3.
        var basis = Basis.Grid(
            Axis.Linear("X", Enumerable.Range(0, 40).Select(x => 1.0 * x)),
            Axis.LinearInTime([-1, 1])
        );
        double[] fast = [0, 2 * Math.Log(3), .. new double[basis.Size - 2]];
        var scheduler = new KernelScheduler(Race, basis, [new double[basis.Size], fast]);
        var expected = (0.25 * (1 - Math.Exp(-1))) + (0.75 * (1 - Math.Exp(-3)));

        Covers(expected, Reach(Race), scheduler);
        Assert.Equal(expected, Solver.Evaluate(Reach(Race), scheduler).Value, 1e-6);
        Assert.Equal(scheduler, SchedulerFile.Parse(SchedulerFile.Print(scheduler)));
    }

    private static Problem Opening(ControlledSystem system) =>
        Problem.Maximise(system, Objective.Eventually(new Window(0, Deadline), Open.EqualTo(1)));

    private static BlackBox LockBox<THidden>(Func<int, THidden> hide, Func<THidden, int> show) =>
        BlackBox.Create(
            [Step, Open],
            Tools,
            _ => hide(0),
            hidden => [Math.Min(Steps, show(hidden)), show(hidden) > Steps ? 1 : 0],
            (hidden, _, tool, random) =>
            {
                var step = show(hidden);
                var isRight = step == Steps || tool == Tools[((step * step) + step) % 5];
                return new BlackBoxStep<THidden>(Exponential.Sample(random, Pace), hide(isRight ? step + 1 : 0));
            }
        );
}
