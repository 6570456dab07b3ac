using Ctmdp.Engine;

namespace Ctmdp.Tests;

/// <summary>Holds the fast simulators to the one-run simulator.</summary>
internal static class Simulators
{
    /// <summary>Each way to simulate gives the same worths, and counts the same events and overruled choices.</summary>
    public static BlockOutcome Agree(Problem problem, Scheduler scheduler, int seed = 1, int runs = 100)
    {
        var block = new Block(new Seed(seed), 3, runs);
        var plain = new OneRunSimulator(problem.System, problem.Objective, scheduler, new()).Walk(block);
        foreach (var simulate in Fast(problem, scheduler))
        {
            var outcome = simulate(block);
            Assert.Equal(plain.Values, outcome.Values, (a, b) => Math.Abs(a - b) <= 1e-7 * Math.Max(1, Math.Abs(a)));
            Assert.Equal(plain.Events, outcome.Events);
            Assert.Equal(plain.Rule, outcome.Rule);
        }

        return plain;
    }

    /// <summary>They agree, and an estimate covers the value.</summary>
    public static Estimate Give(double expected, Problem problem, Scheduler? scheduler = null, long runs = 20_000)
    {
        Agree(problem, scheduler ?? Scheduler.Uniform);
        return Known.Covers(expected, problem, scheduler, runs);
    }

    public static void Refuse(Problem problem, Scheduler scheduler, params string[] words)
    {
        var plain = new OneRunSimulator(problem.System, problem.Objective, scheduler, new());
        foreach (var simulate in Fast(problem, scheduler).Append(plain.Walk))
        {
            Known.Refuses<ModelException>(() => simulate(new Block(new Seed(1), 0, 100)), words);
        }
    }

    /// <summary>Compiled code and the sparse method, each in lanes and one run at a time.</summary>
    private static IEnumerable<Func<Block, BlockOutcome>> Fast(Problem problem, Scheduler scheduler)
    {
        var sparse = new Sampler(problem, new(), isSparse: true);
        var inLanes = sparse.Recording(scheduler, runs: 0);
        yield return new Sampler(problem, new(), isSparse: false).Under(scheduler);
        yield return new Sampler(problem, new(), isSparse: false).Under(scheduler, runs: 1);
        yield return block => inLanes(block, null);
        yield return sparse.OneAtATime(scheduler).Walk;
    }
}
