using Ctmdp.Engine;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

public class LinearAxisTests
{
    private static readonly Axis Queue = Axis.Linear("X", [0, 2, 6]);

    [Theory]
    [InlineData(-5, 1, 0, 0)]
    [InlineData(0.5, 0.75, 0.25, 0)]
    [InlineData(2, 0, 1, 0)]
    [InlineData(5, 0, 0.25, 0.75)]
    [InlineData(6, 0, 0, 1)]
    [InlineData(10, 0, -1, 2)]
    public void KernelsAreHatsWhoseLastSegmentGoesOn(double value, double first, double second, double third)
    {
        Assert.Equal([first, second, third], Queue.Factors(value));
        Assert.Equal([1], Axis.Linear("X", [3]).Factors(value));
    }

    [Fact]
    public void AFullGridCostsOnlyItsKernelsThatAreNotZero()
    {
        var basis = Basis.Grid(Whole("X", 0, 2000), Axis.Unordered("Y", 10));
        var terms = basis.Terms(name => name == "X" ? 1234 : 7, time: 0);
        Assert.Equal([new KernelTerms.Term(12_347, 1)], terms.All.ToArray());
    }

    [Property(MaxTest = 12)]
    public void TheEngineAgreesWithTheOneRunSimulatorRunForRun(Scenario scenario, int seed, bool isAllLarge)
    {
        var basis = isAllLarge ? new Basis(Mixed.Grids.Where(GridLookup.Suits)) : Mixed;
        var scheduler = Drawn(scenario.Model, basis, seed);
        var problem = Problem.Maximise(scenario.Model, Objective.Cumulative(scenario.Reward, 2));
        var block = new Block(new Seed(seed), 0, 100);
        var sampler = new Sampler(problem, new(), wide: false);
        var values = sampler.Under(scheduler, runs: 1_000_000)(block).Values;
        Assert.Equal(sampler.OneAtATime(scheduler).Walk(block).Values, values, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(values, new Sampler(problem, new(), wide: true).Under(scheduler)(block).Values);
    }

    [Property(MaxTest = 3)]
    public void TheSolverGivesTheValueOfTheDefinition(Scenario scenario, int seed)
    {
        var model = scenario.Model;
        var scheduler = Drawn(model, Mixed, seed);
        var scores = Exact.KernelScores.For(scheduler, model, states: 1)!;
        var state = model.NewState();
        bool[] enabled = [.. model.Actions.Select(_ => true)];
        var expected = new double[enabled.Length];
        var found = new double[enabled.Length];
        scores.MoveTo(0.7);
        for (var value = 0; value <= 5; value++)
        {
            state.AsSpan(0, 3).Fill(value);
            scheduler.Bind(model)(state, 0.7, enabled, expected);
            scores.Weigh(scores.SumsIn(state), 0, enabled, found);
            Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) < 1e-9);
        }
    }

    [Fact]
    public void AScoreGrowsPastTheLastCentre()
    {
        // At X = 0 the score of "fast" is twice as far along as at the last centre, so its odds are 3 to 1.
        var basis = Basis.Grid(Axis.Linear("X", [-2, -1]));
        var scheduler = KernelScheduler.For(Known.Race, basis, [0, 0, 0, Math.Log(3) / 2]);
        var expected = 1 - (0.25 * Math.Exp(-1)) - (0.75 * Math.Exp(-3));
        Known.Covers(expected, Known.Reach(Known.Race), scheduler);
        Assert.Equal(expected, Solver.Evaluate(Known.Reach(Known.Race), scheduler).Value, 1e-6);

        var method = new AutoMethod { Start = Start.From(scheduler), Runs = 20_000 };
        var learned = Learner.Steps(Known.Reach(Known.Race), method, new Seed(1)).Last().Scheduler;
        Assert.Equal(1 - Math.Exp(-3), Solver.Evaluate(Known.Reach(Known.Race), learned).Value, 1e-3);
    }

    [Fact]
    public void AFileMeansWhatTheManualSaysAndNoScoreOverflows()
    {
        var scheduler = KernelScheduler.For(Known.Race, Basis.Grid(Queue), [0, 0, 0, 5, 1, 1.5]);
        var text = SchedulerFile.Print(scheduler);
        Assert.Contains("\"version\": 3", text);
        Assert.Contains("""{"along": "linear", "name": "X", "centres": [0, 2, 6]}""", text);
        Assert.Equal(scheduler, SchedulerFile.Parse(text));
        Assert.Equal(1 / (1 + Math.Exp(-2)), scheduler.DecideOn([("X", 10)], 0)[1].Probability, 1e-15);
        Assert.Equal(1, scheduler.DecideOn([("X", double.MaxValue)], 0)[1].Probability);
        Known.Refuses<ArgumentException>(
            () => KernelScheduler.For(Known.Race, Basis.Grid(Queue), [0, 0, 0, 0, 0, 1e200]),
            "1E+90"
        );
    }

    /// <summary>Small grids and large, with values below, between and past the centres.</summary>
    private static Basis Mixed =>
        new([
            [Axis.Linear("X", [0.5, 1, 2.5])],
            [Whole("X", -2, 5), Axis.Unordered("Y", 4), Axis.Linear("Z", [-3, -1, 0.5, 1.5])],
            [Axis.Linear("Y", [1, 2]), Axis.Even(null, 0, 2, 4), Axis.Linear("Z", [0, 1, 3])],
            [Axis.Linear("Z", [2])],
            [Whole("Y", 1, 70)],
            [Axis.Even("X", 0, 5, 8), Axis.Even("Y", 0, 5, 8), Axis.Even(null, 0, 2, 4)],
        ]);

    private static Axis Whole(string variable, int first, int count) =>
        Axis.Linear(variable, Enumerable.Range(first, count).Select(value => (double)value));

    private static KernelScheduler Drawn(Model model, Basis basis, int seed)
    {
        var normals = new StreamRandom(new Seed(seed)).Normals(basis.Size * model.Options.Count);
        return KernelScheduler.For(model, basis, Vectors.Scaled(0.3, normals));
    }
}
