using Ctmdp.Exact;
using Ctmdp.Formats;
using FsCheck;
using static Ctmdp.Tests.Proofs;

namespace Ctmdp.Tests;

/// <summary>Exploring on several threads, in spaces that are wide enough to be shared.</summary>
public class ExplorationTests
{
    /// <summary>Three counters that only rise. Each has the mean of its rate times the time.</summary>
    private const string Counters = """
        var A : [0..30]
        var B : [0..30]
        var C : [0..30]
        a: 0 -> A @ 1
        b: 0 -> B @ 2
        reward "all" = A + B + C

        """;

    private const string Plain = "c: 0 -> C @ 3";
    private const string Actions = "actions slow, fast\n[slow] c1: 0 -> C @ 1\n[fast] c2: 0 -> C @ 3";

    /// <summary>Some settings are first allowed far out, where any thread may meet them.</summary>
    private const string Controls = """
        control speed : [1..3]
        control idle : [0..30] when idle = 0 | idle = A | idle = C
        c: 0 -> C @ speed
        """;

    private const string Total = "R{\"all\"}max=? [ I=1 ]";

    [Theory]
    [InlineData(Plain)]
    [InlineData(Actions)]
    [InlineData(Controls)]
    [InlineData(Actions + "\ndecide every 0.5")]
    [InlineData("c: 0 -> C @ 6 * time")]
    public void AnyNumberOfThreadsFindsTheSameSpace(string rest)
    {
        var problem = ModelFile.Parse(Counters + rest).Formula(Total);
        var alone = Listing(Explore(problem, threads: 1));
        Assert.Equal(alone, Listing(Explore(problem, threads: 2)));
        Assert.Equal(alone, Listing(Explore(problem, threads: 7)));
        Proves(6, Solver.Solve(problem, new() { WantsScheduler = false }, new() { Threads = 3 }));
    }

    [Fact]
    public void APatchThatEndsEarlyLosesNoState()
    {
        const string Burst =
            "burst[k]: 0 -> 0 (A' = mod(k, 31)) (B' = floor(k / 31)) @ 1 when A + B + C = 40 for k in 0..900";
        var problem = ModelFile.Parse($"{Counters}{Plain}\n{Burst}").Formula(Total);
        var shared = Explore(problem, threads: 3);
        Assert.Equal(31 * 31 * 31, shared.States.Count);
        Assert.Equal(Listing(Explore(problem, threads: 1)), Listing(shared));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void TheFirstFaultyStateIsNamedUnlessALimitComesFirst(int threads)
    {
        var problem = ModelFile.Parse(Counters + "c: 0 -> C @ 28.5 - A - B - C").Formula(Total);
        Known.Refuses<ModelException>(() => Explore(problem, threads), "rate -0.5", "A=29");
        Known.Refuses<TooLargeException>(() => Explore(problem, threads, maxStates: 4000), "more states");
    }

    [Property]
    public void TheForecastIsWhatAnEliminationCosts(PositiveInt seed)
    {
        const int Size = 200;
        var random = new System.Random(seed.Get);
        var real = new Elimination<double>(Size);
        var forecast = new EliminationForecast(Size);
        for (var row = 0; row < Size; row++)
        {
            foreach (var column in random.GetItems([.. Enumerable.Range(0, Size)], random.Next(4)))
            {
                real.Add(column, 1);
                forecast.Add(column);
            }

            Assert.True(real.TryEndRow(leak: 1));
            forecast.EndRow();
        }

        Assert.Equal((real.Size, real.Work), (forecast.Size, forecast.Work));
    }

    private static StateSpace Explore(Problem problem, int threads, int maxStates = 1_000_000)
    {
        var workload = new Workload(new RunOptions { Threads = threads }, problem.Horizon, limit: 0);
        return Explorer.Explore(problem, scheduler: null, new(Frontier.None, maxStates), workload);
    }

    private static double[] Listing(StateSpace space)
    {
        var numbers = new List<double>();
        for (var state = 0; state < space.States.Count; state++)
        {
            numbers.AddRange(space.Read(state));
            numbers.AddRange((int)space.Kinds[state], space.VaryingTerms(state).First);
            foreach (var row in space.Choices(state).Indices())
            {
                numbers.AddRange(space.Actions[row], space.Rewards[row], space.Edges(row).End);
            }

            foreach (var edge in space.AllEdges(state).Indices())
            {
                numbers.AddRange(space.Targets[edge], space.Rates[edge]);
            }
        }

        return [.. numbers];
    }
}
