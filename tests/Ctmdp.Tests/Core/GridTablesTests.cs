using Ctmdp.Auto;
using Ctmdp.Engine;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

public class GridTablesTests
{
    /// <summary>Ten actions, which take more than one vector, and variables that go past the last kernels.</summary>
    private static readonly Problem Queues = ModelFile
        .Parse(
            """
            var Q[k] init 2 for k in 1..3
            actions serve[k] for k in 1..10
            arrive[k]: 0 -> Q[k] @ 2 for k in 1..3
            [serve[k]] leave[k]: Q[1 + mod(k, 3)] -> 0 @ k for k in 1..10
            reward "jobs" = Q[1] + 2 * Q[2] + Q[3]
            """
        )
        .Formula("Rmin=? [ C<=4 ]");

    private static readonly Basis Grids = new([
        [],
        [Axis.Even(null, 0, 4, 6)],
        [Axis.Even("Q[1]", 0, 6, 5)],
        [Axis.Even(null, 0, 4, 3), Axis.Even("Q[1]", 0, 6, 5)],
        [Axis.Even("Q[2]", 0, 5, 6), Axis.Even(null, 0, 4, 3), Axis.Even("Q[3]", 1, 7, 7)],
        [Axis.Unordered("Q[3]", 4), Axis.Even("Q[1]", 0.5, 90.5, 6)],
    ]);

    [Property(MaxTest = 5)]
    public void TheirScoresChangeNoRun(int seed)
    {
        var scheduler = Random(seed);
        var plan = new KernelPlan(scheduler, Queues.System);
        Assert.Null(ScoreTable.IfFaster<Portable>(scheduler, plan, 5000));
        Assert.NotNull(GridScores.IfFaster<Portable>(plan, 5000));
        var block = new Block(new Seed(seed), 0, 150);
        var direct = new Sampler(Queues, new()).Under(scheduler, runs: 0)(block).Values;
        Assert.Equal(direct, new Sampler(Queues, new(), wide: true).Under(scheduler, runs: 5000)(block).Values);
        Assert.Equal(direct, new Sampler(Queues, new(), wide: false).Under(scheduler, runs: 5000)(block).Values);
    }

    [Property(MaxTest = 5)]
    public unsafe void TheirSumsAreThoseOfTheKernels(int seed)
    {
        var plan = new KernelPlan(Random(seed), Queues.System);
        var random = new StreamRandom(new Seed(seed));
        int[] rows = [0, 1, 2, 3];
        int[] options = [1, 4, 9];
        using var points = new Frame(rows.Length);
        using var slopes = new Frame(10);
        random.Normals(4 * Frame.Lanes).Select(x => Math.Round(3 + (3 * x))).ToArray().CopyTo(points.Rows(0, 4));
        random.Normals(10 * Frame.Lanes).CopyTo(slopes.Rows(0, 10));

        var softMax = SoftMax.Of(Queues);
        using var kernels = new KernelLanes<Portable>(plan.Layout);
        using var direct = softMax.NewSums<Portable>(plan.Layout);
        using var tabled = new TabledSums<Portable>(plan.Tables!);
        kernels.MoveTo(points.Start, rows);
        direct.Add(options, kernels, slopes.Start);
        tabled.Add(new Points(points, rows, Frame.Lanes), options, slopes.Start);
        var found = softMax.Completed(tabled.Drain(), Grids.Size);
        Assert.Equal(softMax.Drain(direct, Grids.Size), found, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    private static KernelScheduler Random(int seed) =>
        KernelScheduler.For(Queues.System, Grids, new StreamRandom(new Seed(seed)).Normals(Grids.Size * 10));
}
