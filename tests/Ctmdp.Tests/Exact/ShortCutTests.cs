using System.Numerics;
using Ctmdp.Exact;
using Ctmdp.Formats;
using MathNet.Numerics.Distributions;
using static Ctmdp.Tests.Proofs;

namespace Ctmdp.Tests;

/// <summary>The solver's ways to save work on a chain, against closed forms.</summary>
public class ShortCutTests
{
    /// <summary>Ten machines fail at rate 0.2 and are mended at rate 1, beside a switch that flickers.</summary>
    private const string Flickering = """
        var Down : [0..10]
        var On : [0..1]
        fail: 0 -> Down @ 0.2 * (10 - Down)
        mend: Down -> 0 @ Down
        on: 0 -> On @ 3000
        off: On -> 0 @ 1000
        reward "down" = Down
        reward "balance" = Down - 1
        """;

    private static readonly SolveOptions Chebyshev = new() { PrefersChebyshev = true };

    [Theory]
    [InlineData(0.5)]
    [InlineData(300)]
    [InlineData(1e5)]
    public void TheWeightsAreThoseOfAWalk(double mean)
    {
        var weights = new ChebyshevWeights(mean);
        Assert.Equal(1, weights.Once.Sum() / mean, 1e-12);
        Assert.Equal(1, weights.Twice.Sum() / (mean * mean / 2), 1e-12);
        foreach (var angle in new[] { 0.01, 0.3, Math.PI })
        {
            var rate = 1 - Math.Cos(angle);
            var sum = weights.Once.Select((weight, k) => weight * Math.Cos(k * angle)).Sum();
            Assert.Equal((1 - Math.Exp(-mean * rate)) / rate, sum, 1e-11 * mean);
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(400)]
    public void TheSeriesProvesTotalsAndMoments(double time)
    {
        var share = (1 - Math.Exp(-1.2 * time)) / 6;
        var total = (10 * time / 6) - (10 * share / 1.2);
        ProvesBySeries(total, Invariant($"R{{\"down\"}}=? [ C<={time} ]"));
        ProvesBySeries(total - time, Invariant($"R{{\"balance\"}}=? [ C<={time} ]"));
        ProvesBySeries(10 * share, Invariant($"R{{\"down\"}}=? [ I={time} ]"));
        ProvesBySeries(Math.Pow(1 - share, 10), Invariant($"P=? [ F[{time},{time}] Down = 0 ]"));
    }

    [Fact]
    public void TheSeriesProvesAProbabilityOfLeaving() => ProvesBySeries(1 - Math.Exp(-6), "P=? [ F<=3 Down = 1 ]");

    [Fact]
    public void ATinyValueKeepsItsDigits()
    {
        var model = Flickering.Replace("0.2 *", "0.002 *");
        var found = Solver.Solve(ModelFile.Parse(model).Formula("P=? [ F[3,3] Down = 10 ]"), Chebyshev);
        var share = 0.002 / 1.002 * (1 - Math.Exp(-1.002 * 3));
        Assert.Equal(1, found.Value / Math.Pow(share, 10), 1e-6);
    }

    [Fact]
    public void ValuesThatTravelRoundACycleAreStillEnclosed()
    {
        const int Phases = 200;
        const int Ticks = 6000;
        var file = ModelFile.Parse($"var c : [0..{Phases - 1}]\ntick: 0 -> 0 (c' = mod(c + 1, {Phases})) @ {Ticks}");
        var roots = Enumerable.Range(0, Phases).Select(k => Complex.FromPolarCoordinates(1, Math.Tau * k / Phases));
        var expected = roots.Sum(root => Complex.Exp(Ticks * (root - 1)).Real) / Phases;
        var found = Solver.Solve(file.Formula("P=? [ F[1,1] c = 0 ]"), Chebyshev);
        Assert.InRange(expected, found.Lower - 1e-12, found.Upper + 1e-12);
    }

    [Property(MaxTest = 15)]
    public void TheSeriesAndUniformisationEncloseTheSameValue(Scenario scenario)
    {
        var flicker = new Variable("On", 0, 0, 1);
        var own = scenario.Model.Transitions.Select(each => each.Under());
        Transition[] switches =
        [
            new Transition("on", 9000).Changing(flicker, 1),
            new Transition("off", 12000).Changing(flicker, -1),
        ];
        var model = new Model([.. scenario.Model.Variables, flicker], ["a"], [.. own, .. switches]);
        foreach (var objective in scenario.Objectives)
        {
            var problem = Problem.Maximise(model, objective);
            var plain = Solver.Solve(problem);
            var found = Solver.Solve(problem, Chebyshev);
            Assert.True(found.Lower <= plain.Upper && plain.Lower <= found.Upper, $"{found} against {plain}");
        }
    }

    [Theory]
    [InlineData(1, 40)]
    [InlineData(2, 40)]
    [InlineData(2, 900)]
    public void StatesBeyondReachChangeNothing(int threads, double time)
    {
        var file = ModelFile.Parse("var X : [0..60000]\nup: 0 -> X @ 1\nreward \"size\" = X");
        var options = new RunOptions { Threads = threads };
        var above = (int)(1.2 * time);
        var tail = 1 - Poisson.CDF(time, above);
        var found = Solver.Solve(file.Formula(Invariant($"P=? [ F[{time},{time}] X > {above} ]")), options: options);
        Assert.Equal(tail, found.Value, 1e-11);
        Proves(time, Solver.Solve(file.Formula(Invariant($"R{{\"size\"}}=? [ I={time} ]")), options: options));
        Proves(
            time * time / 2,
            Solver.Solve(file.Formula(Invariant($"R{{\"size\"}}=? [ C<={time} ]")), options: options)
        );
    }

    [Fact]
    public void AGoalBeyondAllTermsIsNotProvedImpossible()
    {
        var found = Solver.Solve(ModelFile.Parse("var X : [0..500]\nup: 0 -> X @ 1").Formula("P=? [ F<=1 X = 500 ]"));
        Assert.True(found.Upper > 0);
    }

    [Fact]
    public void ACrewRunsEachPartOnceAndThrowsTheFirstError()
    {
        var crew = new Crew(threads: 4);
        var counts = new int[4];
        for (var round = 0; round < 1000; round++)
        {
            crew.Run(4, part => counts[part]++);
        }

        Assert.All(counts, count => Assert.Equal(1000, count));
        Known.Refuses<ModelException>(() => Run(part => throw new ModelException($"part {part}")), "part 0");

        int Run(Action<int> body)
        {
            crew.Run(3, body);
            return 0;
        }
    }

    /// <summary>The two methods have different bounds, which shows that the series was not given up.</summary>
    private static void ProvesBySeries(double expected, string formula)
    {
        var problem = ModelFile.Parse(Flickering).Formula(formula);
        var found = Solver.Solve(problem, Chebyshev);
        Proves(expected, found);
        Assert.NotEqual(Solver.Solve(problem).Upper, found.Upper);
    }
}
