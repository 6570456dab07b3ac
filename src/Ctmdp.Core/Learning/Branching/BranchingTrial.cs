using Ctmdp.Engine;

namespace Ctmdp.Branching;

/// <summary>
/// The branching stage's last step: firm versions of its average compete with the first stage's result.
/// </summary>
internal sealed class BranchingTrial(Sampler sampler, Terrain terrain, Seed seed)
{
    /// <summary>Scales the average until it is all but deterministic, as an optimal scheduler is.</summary>
    private const double FirmFactor = 32;

    /// <summary>Leaves some mixing, which gets a run out of a loop in states that learning hardly met.</summary>
    private const double SoftFactor = 2;

    /// <summary>The most runs for each candidate.</summary>
    private const long MostRunsEach = 100_000;

    private const int Candidates = 3;

    /// <summary>The trials take one run in this many of a budget.</summary>
    private const long RunsPerTrialRun = 25;

    /// <summary>The most strides for each candidate where the outcome is rare.</summary>
    private const double MostStridesEach = 400_000;

    /// <summary>The most events for each candidate where plain runs serve.</summary>
    private const double MostEventsEach = 5e6;

    private const long FewestPlainRuns = 2_000;

    /// <summary>A weighted run costs about as much as so many plain ones.</summary>
    private const int CostOfWeightedRun = 8;

    private const int Populations = Pacing.Populations;

    /// <summary>Without a trial, a stage that has come this far is a safer bet than the first.</summary>
    private const double TrustedProgress = 0.5;

    /// <summary>The part of a budget to keep for this step.</summary>
    public static long Reserve(long budget) => Math.Min(Candidates * MostRunsEach, budget / RunsPerTrialRun);

    public LearningState Finish(LearningState state, BranchingMemory memory, long runs)
    {
        if (!memory.HasSignal || memory.Luring > 0)
        {
            return Finished(state, state.Best) with { Advice = HardCases.AdviceAfterSearch(terrain, state) };
        }

        var runsEach = Math.Min(MostRunsEach, runs / Candidates);
        var chosen = AverageTimes(FirmFactor);
        if (runsEach < Populations * CostOfWeightedRun)
        {
            return Finished(state, memory.Progress > TrustedProgress || state.Advice is not null ? chosen : state.Best);
        }

        var best = double.MinValue;
        foreach (var candidate in new[] { chosen, AverageTimes(SoftFactor), state.Best })
        {
            var (earned, cost) = Try(candidate, memory, runsEach);
            state = state.Spending(cost);
            if (earned > best)
            {
                best = earned;
                chosen = candidate;
            }
        }

        return Finished(state, chosen);

        KernelScheduler AverageTimes(double factor) =>
            Scorer.SchedulerOf(
                terrain.System,
                state.Scheduler.Basis,
                Vectors.Scaled(factor, memory.AverageWeights.Span)
            );
    }

    private static LearningState Finished(LearningState state, KernelScheduler result) =>
        state with
        {
            Scheduler = result,
            Best = result,
            IsFinished = true,
            Advice = null,
        };

    /// <summary>What a run earns under a candidate, and what it cost to find out.</summary>
    private (double Earned, Tally Cost) Try(KernelScheduler candidate, BranchingMemory memory, long runs)
    {
        if (!Pacing.IsRare(terrain.Problem, memory))
        {
            var affordable = Math.Max(FewestPlainRuns, (long)(MostEventsEach / memory.Length));
            var plain = Tally.Simulate(sampler, candidate, Math.Min(runs, affordable), seed);
            return (terrain.Earned(plain.Mean), plain);
        }

        var size = 1 + (int)(Math.Min(runs / CostOfWeightedRun, MostStridesEach / memory.Length) / Populations);
        var husbandry = Pacing.For(terrain, candidate.Basis, memory, long.MaxValue) with
        {
            Size = size,
            Shares = Sponsoring.SharesFor(memory with { Familiarity = 0 }, turn: 0),
        };
        var critic = new Critic(terrain.Problem, memory);
        var decider = new Decider(terrain.System, candidate);
        var total = default(Tally);
        Blocks.Fold(seed, Populations, size: 1, terrain.Options, Lend, each => total += Tally.FromNumbers(each));
        return (total.Mean, total with { Runs = Populations * size });

        double[] Lend(Block block) => terrain.WithPedigree(pedigree => Summarise(block, pedigree));

        double[] Summarise(Block block, Pedigree pedigree)
        {
            var own = seed.For(SeedUse.Branching, block.First);
            var population = new Population(terrain, critic, new PlainSteering(decider), husbandry, pedigree, own);
            population.Run();
            return new Tally(Runs: 1, population.Events, population.Earned, Scatter: 0).ToNumbers();
        }
    }
}
