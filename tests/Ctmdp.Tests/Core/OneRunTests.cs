using Ctmdp.Engine;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>The compiled path for one run at a time.</summary>
public class OneRunTests
{
    [Property(MaxTest = 25)]
    public void ItGivesTheDefinitionsBitsWithAndWithoutChoices(Scenario scenario, int seed)
    {
        var block = new Block(new Seed(seed), 2, 30);
        foreach (var problem in scenario.Problems.Concat(Chains(scenario)))
        {
            var scheduler = problem.System.Actions.Count > 0 ? scenario.Scheduler : Scheduler.Uniform;
            var timetable = new Timetable((Model)problem.System, problem.Objective.Window);
            var kit = CompiledWalker.Kit(timetable, problem.Objective, Logarithm.System);
            var plain = new OneRunSimulator(problem.System, problem.Objective, scheduler, new()).Walk(block);
            var compiled = new OneRunSimulator(problem.System, kit, scheduler, new()).Walk(block);
            Assert.Equal(plain.Values, compiled.Values);
            Assert.Equal(plain.Events, compiled.Events);
        }
    }

    [Property(MaxTest = 15)]
    public void AFewRunsAreTheFirstOfMany(Scenario scenario, int seed)
    {
        var block = new Block(new Seed(seed), 0, 5);
        foreach (var problem in Chains(scenario))
        {
            var sampler = new Sampler(problem, new());
            var inLanes = sampler.Under(Scheduler.Uniform, runs: 1000)(block);
            var alone = sampler.Under(Scheduler.Uniform, runs: 5)(block);
            Assert.Equal(inLanes.Values, alone.Values);
            Assert.Equal(inLanes.Events, alone.Events);
        }
    }

    [Property(MaxTest = 15)]
    public void StreamedRowsAreThoseOfRecordedRuns(Scenario scenario, int seed)
    {
        var grid = new TimeGrid(0.7, 9);
        foreach (var system in new[] { scenario.Model, Chains(scenario).First().System })
        {
            var simulator = OneRunSimulator.Until(system, 9, Scheduler.Uniform, new());
            var runs = Enumerable.Range(0, 4).Select(run => simulator.Record(new Seed(seed), run).Visits.ToList());
            Assert.Equal(
                Text(csv => RunsCsv.Write(csv, system, runs)),
                Text(csv => RunsCsv.WritePaths(csv, system, Scheduler.Uniform, 9, 4, new Seed(seed)))
            );
            Assert.Equal(
                Text(csv => RunsCsv.WriteAt(csv, system, grid, runs)),
                Text(csv => RunsCsv.WritePathsAt(csv, system, Scheduler.Uniform, grid, 4, new Seed(seed)))
            );
        }
    }

    [Theory]
    [InlineData("up: 0 -> X @ 20.5 - X", "rate")]
    [InlineData("up: 0 -> 1000000 X @ 9000", "must be a whole number")]
    [InlineData("up: 0 -> X @ 1e8", "events")]
    public void AFaultInASprintHasTheDefinitionsWords(string transition, string words)
    {
        var problem = ModelFile.Parse("var X\n" + transition).Formula("P=? [ G<=1000 X >= 0 ]");
        var options = new RunOptions { MaxEvents = 300_000 };
        Known.Refuses<ModelException>(
            () => Estimator.ByRuns(problem, Scheduler.Uniform, 2, new Seed(1), options: options),
            words
        );
    }

    [Property(MaxTest = 300)]
    public unsafe void SinesInLanesAreTheSystemsToAFewRoundings(double mantissa, byte scale)
    {
        var angle = mantissa * Math.Pow(10, (scale % 12) - 3);
        var lanes = stackalloc double[Frame.Lanes];
        LaneWaves<Portable>.Sin(Portable.Of(angle)).Store(lanes);
        Assert.Equal(Math.Sin(angle), lanes[0], 1e-15 * Math.Abs(Math.Sin(angle)));
        LaneWaves<Portable>.Cos(Portable.Of(angle)).Store(lanes);
        Assert.Equal(Math.Cos(angle), lanes[0], 1e-15 * Math.Abs(Math.Cos(angle)));
    }

    [Fact]
    public void AnAngleBeyondTheLanesReachIsStillRight()
    {
        var file = ModelFile.Parse("var X : [0..3]\nup: 0 -> X @ 1.5 + sin(1e15 * X) + cos(X) / 3");
        Simulators.Agree(file.Formula("P=? [ F<=2 X = 3 ]"), Scheduler.Uniform);
    }

    private static IEnumerable<Problem> Chains(Scenario scenario)
    {
        var model = new Model(scenario.Model.Variables, [], scenario.Model.Transitions.Select(each => each.Under()));
        var reward = new Reward("size", model.Variables[2] + 1).On("t0", 2);
        return (scenario with { Reward = reward }).Objectives.Select(objective => Problem.Maximise(model, objective));
    }

    private static string Text(Action<TextWriter> write)
    {
        using var text = new StringWriter();
        write(text);
        return text.ToString();
    }
}
