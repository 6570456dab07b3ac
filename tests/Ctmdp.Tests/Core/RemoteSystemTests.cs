using Ctmdp.Engine;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>Runs that another program makes, with that program played in this process.</summary>
public class RemoteSystemTests
{
    private static readonly Model Declared = ModelFile
        .Parse("var X\ncontrol rate : {1, 2, 5} when rate < 5 | X = 0")
        .Model;

    private static readonly Reward Count = new Reward("count", 0).On("tick", 1);

    [Property(MaxTest = 10)]
    public void LanesThreadsAndSingleRunsAllGiveTheSameRuns(int seed)
    {
        var problem = Problem.Maximise(Clock(), Objective.Cumulative(Count, 3));
        var block = new Block(new Seed(seed), 0, 150);
        var alone = new OneRunSimulator(problem.System, problem.Objective, Scheduler.Uniform, new()).Walk(block);
        Assert.Equal(alone.Values, new Sampler(problem, new()).Under(Scheduler.Uniform)(block).Values);
        Assert.Equal(Estimate(threads: 1), Estimate(threads: 3));

        Estimate Estimate(int threads) =>
            Estimator.ByRuns(problem, Scheduler.Uniform, 1500, new Seed(seed), options: new() { Threads = threads });
    }

    [Fact]
    public void AControlIsHeldToItsCondition()
    {
        var problem = Problem.Maximise(Clock(), Objective.Eventually(new Window(0, 1), Declared.Variables[0] >= 2));
        var rule = new Rule("fastest").Setting(Declared.Controls[0], Expr.If(Declared.Variables[0] < 1, 5, 2));
        Known.Covers(1 - (((5 * Math.Exp(-2)) - (2 * Math.Exp(-5))) / 3), problem, rule, runs: 20_000);
    }

    [Fact]
    public void ManyRunsShareEachExchangeAndEveryLineIsClosed()
    {
        var links = new List<Link>();
        var system = new RemoteSystem(Declared, "", () =>
        {
            links.Add(new Link());
            return links[^1];
        });
        var found = Estimator.ByRuns(
            Problem.Maximise(system, Objective.Eventually(new Window(0, 9), Expr.False)),
            Scheduler.Uniform,
            4000,
            new Seed(1),
            options: new() { Threads = 1 }
        );
        Assert.InRange(found.Events / links.Sum(link => link.Steps), 40, 64);
        Assert.All(links, link => Assert.True(link.IsClosed));
    }

    private static RemoteSystem Clock() => new(Declared, "", () => new Link());

    /// <summary>X counts ticks, which come at the chosen rate.</summary>
    private sealed class Link : IRemoteLink
    {
        private readonly Dictionary<RemoteRun, StreamRandom> generators = [];

        public long Steps { get; private set; }

        public bool IsClosed { get; private set; }

        public void Start(List<RemoteRun> runs)
        {
            foreach (var run in runs)
            {
                generators[run] = new StreamRandom(new Seed(run.Seed));
                run.Next[0] = 0;
            }
        }

        public void Step(List<RemoteRun> runs)
        {
            Steps++;
            foreach (var run in runs)
            {
                run.Delay = -Math.Log(generators[run].NextDouble()) / run.State[1];
                run.Event = "tick";
                run.Next[0]++;
            }
        }

        public void Dispose() => IsClosed = true;
    }
}
