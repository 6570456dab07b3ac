using Ctmdp.Auto;
using Ctmdp.Engine;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>Workers cut a learner's batch as suits them, and must all get the same bits from it.</summary>
public class StintTests
{
    /// <summary>Past the runs that send their lessons, and no multiple of a block.</summary>
    private const int Runs = 2500;

    /// <summary>Three of its actions are open so rarely that frames differ in whether they meet them.</summary>
    private const string SeldomOpen = """
        var X : [0..20] init 5
        actions a, b, c, d, e
        [a] up: 0 -> X @ 5
        [b] down: X -> 0 @ 5
        [c, d, e] reset: 0 -> 0 (X' = 5) @ 5 when X > 13
        reward "r" = X
        property "p": Rmax{"r"}=? [ C<=8 ]
        """;

    [Theory]
    [InlineData("sis", "eradicated")]
    [InlineData("regions", "cleared")]
    [InlineData("courier", "done")]
    [InlineData("season", "cost")]
    [InlineData("stock", "profit")]
    [InlineData("crews", "profit")]
    [InlineData("hidden", "profit")]
    public void AnExampleGivesOneBatchUnderEveryCut(string model, string property) =>
        IsAlikeUnderEveryCut(Examples.Problem(model, property));

    [Fact]
    public void SoDoesAModelWhoseActionsAreSeldomOpen() => IsAlikeUnderEveryCut(ModelFile.Parse(SeldomOpen).Problem());

    [Theory]
    [InlineData("sis", "eradicated")]
    [InlineData("stock", "profit")]
    public void SoDoesTheSparseMethod(string model, string property) =>
        IsAlikeUnderEveryCut(Examples.Problem(model, property), isSparse: true);

    [Property(MaxTest = 10)]
    public void SoDoesAnyScenario(Scenario scenario)
    {
        foreach (var problem in scenario.Problems)
        {
            var first = Listing(problem, scenario.Scheduler, new() { Threads = 1 });
            Assert.Equal(first, Listing(problem, scenario.Scheduler, new() { Threads = 3 }));
        }
    }

    [Theory]
    [InlineData("sis", 2)]
    [InlineData("sis", 50)]
    [InlineData("regions", 3)]
    [InlineData("regions", 11)]
    public void SoDoRanksWithUnlikeThreadsOrNothingToDo(string model, int ranks)
    {
        var problem = Examples.Problem(model);
        var scheduler = RandomScheduler(problem);
        var alone = Listing(problem, scheduler, new() { Threads = 1 });
        var outcomes = ClusterTests.OnRanks(ranks, cluster =>
            Listing(problem, scheduler, new() { Cluster = cluster, Threads = 1 + (cluster.Rank % 2) })
        );
        Assert.All(outcomes, outcome => Assert.Equal(alone, Assert.IsType<double[]>(outcome)));
    }

    [Fact]
    public void AFaultIsPutDownToTheSameRunUnderEveryCut()
    {
        var problem = ModelFile.Parse(SeldomOpen).Problem();
        var scheduler = RandomScheduler(problem);
        var messages = Enumerable.Range(1, 6).Select(MessageOn);
        Assert.Contains("passed the limit", Assert.Single(messages.Distinct()));

        string MessageOn(int threads) =>
            Assert
                .ThrowsAny<ModelException>(() =>
                    Listing(problem, scheduler, new() { Threads = threads, MaxEvents = 55 })
                )
                .Message;
    }

    // From X = 0, each run earns the time that is left after a jump at rate 2. The table's mean for the start is that
    // of all the runs, whether they reach it as lessons or as sums.
    [Fact]
    public void LaterBlocksTeachTheTableTheirMean()
    {
        const int Many = 40_000;
        const string Text = "var X : [0..1]\nactions a, b\njump: 0 -> X @ 2\nreward \"r\" = X";
        var problem = ModelFile.Parse(Text).Formula("Rmax{\"r\"}=? [ C<=1 ]");
        var sampler = new Sampler(problem, new());
        var scheduler = RandomScheduler(problem);
        var scoring = ScoringFor(scheduler) with { MarkRate = 1 };
        var few = Batch.Simulate(sampler, scheduler, scoring, runs: 2, new Seed(1));
        var taught = scoring with { Table = new StateValues(new(few.Cells)) };
        var many = Batch.Simulate(sampler, scheduler, taught, Many, new Seed(2));

        var start = many.Cells.Chunk(3).MaxBy(cell => cell[1])!;
        Assert.InRange(start[1], Many, Many + 2);
        Assert.Equal(1 - ((1 - Math.Exp(-2)) / 2), start[2], 5 * 0.5 / Math.Sqrt(Many));
    }

    private static void IsAlikeUnderEveryCut(Problem problem, bool? isSparse = null)
    {
        var scheduler = RandomScheduler(problem);
        var alone = Listing(problem, scheduler, new() { Threads = 1 }, isSparse);
        Assert.Equal(alone, Listing(problem, scheduler, new() { Threads = 3 }, isSparse));

        // As many stints as there are blocks, without waiting for as many threads.
        Assert.Equal(alone, Listing(problem, scheduler, new() { Threads = 64, Crew = new(threads: 2) }, isSparse));
    }

    private static KernelScheduler RandomScheduler(Problem problem)
    {
        var basis = Learner.Steps(problem, new AutoMethod { Runs = 2000 }, new Seed(1)).First().Scheduler.Basis;
        var weights = new StreamRandom(new Seed(2)).Normals(basis.Size * problem.System.Options.Count);
        return KernelScheduler.For(problem.System, basis, Vectors.Scaled(0.3, weights));
    }

    private static Scoring ScoringFor(KernelScheduler scheduler) =>
        new()
        {
            Mean = 0.3,
            Spread = 2,
            Baseline = new(new double[scheduler.Basis.Size]),
            KeepRate = 0.8,
            MarkRate = 0.3,
            Table = StateValues.Empty(),
            EventsPerRun = 100,
        };

    /// <summary>All that comes of a second batch, which has the table of the first, and of the step from it.</summary>
    private static double[] Listing(
        Problem problem,
        KernelScheduler scheduler,
        RunOptions options,
        bool? isSparse = null
    )
    {
        var sampler = new Sampler(Earnings.ForLearning(problem), options, isSparse: isSparse);
        var scoring = ScoringFor(scheduler) with
        {
            MeasuresPenalties = problem.Objective.IsProbability,
            PenaltyWeight = 0.1,
        };
        var first = Batch.Simulate(sampler, scheduler, scoring, runs: 300, new Seed(1));
        var batch = Batch.Simulate(
            sampler,
            scheduler,
            scoring with
            {
                Table = new(new(first.Cells)),
            },
            Runs,
            new Seed(2)
        );
        return
        [
            .. batch.Values.ToNumbers(),
            .. batch.Scores.ToNumbers(),
            batch.Recorded,
            batch.Marks,
            batch.Trust,
            .. batch.Gradient,
            .. batch.Sample,
            .. batch.Cells,
            .. NaturalStep.Along(sampler, scheduler, batch.Sample, batch.Gradient),
        ];
    }
}
