using System.Globalization;
using Ctmdp.Formats;
using static Ctmdp.Tests.Known;
using static Ctmdp.Tests.Proofs;

namespace Ctmdp.Tests;

/// <summary>The solver without a deadline on the examples, on runs that are very long, and at a cut-off.</summary>
public class EndlessLimitTests
{
    private const string Queue = """
        var Q init 1
        come: 0 -> Q @ 0.9
        go: Q -> 0 @ 1
        """;

    /// <summary>Slow below and fast above, a scheduler can keep a run in the middle almost for ever.</summary>
    private const string Speeds = """
        var Q : [0..200] init 1
        actions slow, fast
        come: 0 -> Q @ 1
        [slow] crawl: Q -> 0 @ 0.1
        [fast] rush: Q -> 0 @ 2
        """;

    public static TheoryData<string, string, string, string, string> Rows()
    {
        var rows = new TheoryData<string, string, string, string, string>();
        foreach (var row in Examples.EndlessRows())
        {
            if (LongTests.AreOn || row[0] == "spares" || (row[1] == "arrival=0.3,speed_b=1" && row[2] == "average"))
            {
                rows.Add(row[0], row[1], row[2], row[3], row[4]);
            }
        }

        return rows;
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void ItMatchesTheExactValues(string model, string constants, string property, string scheduler, string value)
    {
        var given = constants.Split(',').Where(text => text != "-").Select(Constant.Parse);
        var file = ModelFile.LoadWith(Examples.PathOf(model), given);
        var problem = file.Problem(property);
        var found = scheduler switch
        {
            "best-early" => Solver.Solve(problem),
            "uniform" => Solver.Evaluate(problem, Scheduler.Uniform),
            _ => Solver.Evaluate(problem, file.Rule(scheduler)),
        };

        // Some values are given to six digits only.
        var expected = double.Parse(value, CultureInfo.InvariantCulture);
        Assert.Equal(expected, found.Value, 2e-6 * expected);
        Assert.Equal(model == "spares", found.IsProved);
    }

    [Fact]
    public void ALargeChainThatIsLeftVeryRarelyIsProved()
    {
        // The first queue ignores the others. Its step from k to k + 1 takes (10^(k + 1) - 1) / 9 on average.
        const string Model = """
            var Q[i] : [0..18] for i in 1..3
            come[i]: 0 -> Q[i] @ 1 for i in 1..3
            go[i]: Q[i] -> 0 @ 10 for i in 1..3
            """;
        var expected = Enumerable.Range(1, 18).Sum(k => (Math.Pow(10, k) - 1) / 9);
        Proves(expected, Solve(Model, "T=? [ F Q[1] = 18 ]"));
    }

    [Theory]
    [InlineData("Tmin=? [ F Q = 0 ]", 1)]
    [InlineData("Pmin=? [ Q < 200 U Q = 0 ]", 0.1)]
    [InlineData("Pmax=? [ Q > 0 U Q = 200 ]", 0.9)]
    [InlineData("Smax=? [ Q = 0 ]", 0.5)]
    public void SchedulersThatLingerDoNotSpoilTheOptimum(string formula, double expected) =>
        Proves(expected, Solve(Speeds, formula));

    [Fact]
    public void AProbabilityJustBelow1IsNotCalled1() =>
        Assert.True(Solve(Speeds, "Pmax=? [ Q < 200 U Q = 0 ]").Lower < 1);

    [Fact]
    public void AnAverageIsFoundWhereRunsSettleFarFromTheStart()
    {
        // Counted from its full end, this is a queue with the load 1 / 1.05.
        const string Model = "var Q : [0..2000]\ncome: 0 -> Q @ 1.05\ngo: Q -> 0 @ 1\nreward \"jobs\" = Q";
        Proves(2000 - 20, Solve(Model, "R=? [ S ]"));
    }

    [Fact]
    public void ALongLineOfChoicesThatWaitForEachOtherIsSolved()
    {
        const string Model = """
            var X : [0..3000]
            actions quit, on
            [quit] leave: 0 -> 0 (X' = 3000) @ 1
            [on] step: 0 -> X @ 1
            reward "cost" = quit ? 5000 : 1
            """;
        Proves(3000, Solve(Model, "Rmin=? [ F X = 3000 ]"));
    }

    [Fact]
    public void WhatLiesBeyondTheFirstWallsIsSeen()
    {
        var tail = Solve(Queue, "S=? [ Q > 100 ]");
        Assert.InRange(Math.Pow(0.9, 101), tail.Lower, tail.Upper);

        const string Pair = "var A\nvar B\na: 0 -> A @ 1\nb: 0 -> B @ 1\nserve: B -> 0 @ 4";
        Encloses(100, Solve(Pair, "T=? [ F A = 100 ]"));
    }

    [Theory]
    [InlineData("var Q\ncome: 0 -> Q @ 2\ngo: Q -> 0 @ 1", "S=? [ Q > 100 ]", "further in Q")]
    [InlineData("var Q init 1\ncome: 0 -> Q @ 2 when Q > 0\ngo: Q -> 0 @ 1", "S=? [ Q = 0 ]", "further in Q")]
    [InlineData("var Q : [0..2]\nvar N\ncome: 0 -> Q @ 1\ngo: Q -> N @ 2", "S=? [ Q = 0 ]", "further in N")]
    public void AValueThatTheWallsMakeIsNotGiven(string model, string formula, string cause)
    {
        var problem = ModelFile.Parse(model).Formula(formula);
        Refuses<TooLargeException>(() => Solver.Solve(problem, new() { MaxStates = 1000 }), cause);
    }

    [Fact]
    public void AnInfiniteValueDoesNotComeFromTheWalls()
    {
        Encloses(1, Solve("var Q init 1\nvar N\ncome: 0 -> Q @ 1\ngo: Q -> N @ 2", "T=? [ F Q = 0 ]"));

        var trapped = Solve("var Q init 1\ncome: 0 -> Q @ 1 when Q > 0\ngo: Q -> 0 @ 2", "T=? [ F Q < 0 ]");
        Assert.Equal(double.PositiveInfinity, trapped.Lower);
        Assert.True(trapped.IsProved);
    }

    [Fact]
    public void ASavedSchedulerDoesNotMakeUseOfTheWall()
    {
        // At the wall it would be cheaper to stop the server, since arrivals are held back there.
        const string Model = """
            var Q
            actions idle, serve
            come: 0 -> Q @ 1
            [idle] wait: 0 -> 0 @ 1
            [serve] go: Q -> 0 @ 2
            reward "cost" = Q + (serve ? 40 : 0)
            """;
        var problem = ModelFile.Parse(Model).Formula("Rmin=? [ S ]");
        var found = Solver.Solve(problem);
        Encloses(21, found);
        Assert.All(found.Scheduler!.Entries.Where(entry => entry.Variables[0] > 0), entry =>
            Assert.Equal([1], entry.Pieces[0].Options)
        );
        var saved = SchedulerFile.Parse(SchedulerFile.Print(found.Scheduler));
        Encloses(21, Solver.Evaluate(problem, saved));

        // The queue falls by one in each unit of time, however far out it starts.
        var far = ModelFile.Parse(Model.Replace("var Q", "var Q init 500")).Formula("Tmin=? [ F Q = 0 ]");
        Encloses(500, Solver.Evaluate(far, saved));
    }

    private static Solution Solve(string model, string formula) =>
        Solver.Solve(ModelFile.Parse(model).Formula(formula));
}
