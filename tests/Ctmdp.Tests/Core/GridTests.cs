using FsCheck;

namespace Ctmdp.Tests;

/// <summary>Sweeps over constants, and runs seen at even times.</summary>
public class GridTests
{
    [Property]
    public void SweptValuesAreAsOnPaper(int first, PositiveInt step, NonNegativeInt steps, bool isDownwards)
    {
        var stride = isDownwards ? -step.Get : step.Get;
        var expected = Enumerable.Range(0, steps.Get + 1).Select(k => (first + (k * stride)) / 100.0).ToList();
        var sweep = Sweep.None.Over("T", expected[0], stride / 100.0, expected[^1]);
        Assert.Equal(expected, sweep.Points.Select(point => point[0].Value));
    }

    [Fact]
    public void SeveralConstantsMakeAGridOfLimitedSize()
    {
        var sweep = Sweep.None.Over("A", 1, 1, 2.5).Over("B", 1e-30, 1e-30, 2e-30);
        Assert.Equal(
            [(1, 1e-30), (1, 2e-30), (2, 1e-30), (2, 2e-30)],
            sweep.Points.Select(p => (p[0].Value, p[1].Value))
        );
        Known.Refuses<ArgumentException>(() => sweep.Over("C", 1, 1, 251), "1,000 points");
        Known.Refuses<ArgumentException>(() => sweep.Over("C", 0, 1e-300, 1e300), "1,000 points");
        Known.Refuses<ArgumentException>(() => sweep.Over("C", 2, 1, 1), "never");
        Known.Refuses<ArgumentException>(() => sweep.Over("C", 1, 0, 1), "never");
        Known.Refuses<ArgumentException>(() => sweep.Over("A", 1, 1, 1), "twice");
    }

    [Property(MaxTest = 15)]
    public void ASummaryIsThatOfTheSampledRuns(Scenario scenario, int seed, PositiveInt runs) =>
        AgreesWithRuns(scenario.Model, scenario.Scheduler, runs.Get + 1, new Seed(seed));

    [Fact]
    public void QuantilesStayExactWhenValuesAreTooManyToCount()
    {
        var x = new Variable("X", 0, min: null);
        Transition[] jumps = [new Transition("up", 40).Changing(x, 1009), new Transition("down", 400).Changing(x, -97)];
        AgreesWithRuns(new Model([x], [], jumps), Scheduler.Uniform, 700, new Seed(1));
    }

    [Fact]
    public void ARowShowsTheStateAfterAllThatHappensAtItsMoment()
    {
        var model = Formats.ModelFile.Parse("var X\nvar Y\na: 0 -> X @ every 0.1\nb: 0 -> Y @ at 0").Model;
        var grid = new TimeGrid(0.1, until: 0.7);
        var rows = grid.Sample(Simulator.Paths(model, Scheduler.Uniform, grid.Until, new Seed(1)).First());
        var summary = grid.Summarise(model, Scheduler.Uniform, 3, new Seed(1));
        var expected = Enumerable.Range(0, 8).Select(k => (k / 10.0, k, 1)).ToList();
        Assert.Equal(expected, rows.Select(row => (row.Time, row.State["X"], row.State["Y"])));
        Assert.Equal(
            expected,
            summary.Select(row => (row.Time, (int)row.Variables[0].Low, (int)row.Variables[1].High))
        );
    }

    private static void AgreesWithRuns(Model model, Scheduler scheduler, int runs, Seed seed)
    {
        var grid = new TimeGrid(0.3, until: 1);
        var sampled = Simulator.Paths(model, scheduler, grid.Until, seed).Take(runs).Select(grid.Sample).ToList();
        var summary = grid.Summarise(model, scheduler, runs, seed);
        Assert.Equal(summary, new Census(grid, model, scheduler, new() { Threads = 1 }, room: 1).Take(runs, seed));
        foreach (var (moment, snapshot) in summary.Index())
        {
            foreach (var spread in snapshot.Variables)
            {
                var values = sampled.Select(run => run[moment].State[spread.Name]).Order().ToList();
                var mean = values.Average();
                var variance = values.Sum(value => (value - mean) * (value - mean)) / (runs - 1);
                Assert.Equal(mean, spread.Mean, 1e-9);
                Assert.Equal(Math.Sqrt(variance), spread.StandardDeviation, 1e-7);
                Assert.Equal((At(5), At(50), At(95)), (spread.Low, spread.Median, spread.High));

                int At(int percent) => values.Where((_, index) => 100 * (index + 1) >= percent * runs).First();
            }
        }
    }
}
