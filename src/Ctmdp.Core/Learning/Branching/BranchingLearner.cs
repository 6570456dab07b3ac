using Ctmdp.Engine;

namespace Ctmdp.Branching;

/// <summary>
/// The default method's second stage, for where plain runs and smooth kernels are not enough. It starts afresh, and
/// learns tables of scores from populations of weighted runs. The first stage's result waits in the state's best
/// scheduler, and competes at the end.
/// </summary>
internal sealed class BranchingLearner(Sampler sampler, Seed seed, long? budget)
{
    /// <summary>The weight of each step in the running average from which the result is made.</summary>
    private const double Averaging = 0.08;

    /// <summary>A state with less experience than this loses its row.</summary>
    private const double LeastExperience = 0.5;

    /// <summary>The weight of each step in the running share of steady ones.</summary>
    private const double NewestShare = 0.3;

    /// <summary>Populations agree if their estimates' deviation is below this many times their mean.</summary>
    private const double MostDisagreement = 1.5;

    private readonly Terrain terrain = Terrain.Of(sampler);

    private ControlledSystem System => terrain.System;

    /// <summary>Goes on from the finished first stage.</summary>
    public LearningState Begin(LearningState first)
    {
        var plainLength = 1 + ((double)first.Events / Math.Max(1, first.Runs));
        var memory = new BranchingMemory([], ValueTable.Empty, Critic.BlankZones(), Sponsoring.Even(terrain.Sponsors))
        {
            Length = plainLength,
            PlainLength = plainLength,
            RunsBefore = first.Runs,
        };
        return WithBlank(Basis.Grid(), first with { IsFinished = false }, memory);
    }

    public LearningState Advance(LearningState state, BranchingMemory memory)
    {
        var runsLeft = (budget ?? long.MaxValue) - state.Runs;
        var kept = budget is { } all ? BranchingTrial.Reserve(all) : 0;
        var husbandry = Pacing.For(terrain, state.Scheduler.Basis, memory, runsLeft - kept);
        var hasEnded = Pacing.HasEnded(memory);
        if (hasEnded || runsLeft - kept < Pacing.Populations * husbandry.Size)
        {
            return Finish(state, memory, runsLeft);
        }

        var weights = Scorer.WeightsOf(state.Scheduler, System);
        var harvest = Gather(state, memory, husbandry, weights);
        var measured = Measured(state, harvest);
        var learned = Pacing.After(terrain, state.Scheduler.Basis, Learned(memory, harvest), harvest.Totals);
        if (!memory.HasSignal)
        {
            // Until now nothing was learned that a basis for the ranges seen would lose.
            var basis = TableBasis.For(terrain.Problem, harvest.Lows, harvest.Highs);
            return WithBlank(basis, measured, learned);
        }

        SignStep.Take(state.Scheduler.Basis, weights, harvest, memory.Progress);
        var average = memory.AverageWeights.Span.ToArray();
        Vectors.Mix(1 - Averaging, average, Averaging, weights);
        var spentShare = (measured.Runs - memory.RunsBefore) / ((budget ?? long.MaxValue) - kept - memory.RunsBefore);
        return measured with
        {
            Scheduler = Scorer.SchedulerOf(System, state.Scheduler.Basis, weights),
            Memory = learned with { AverageWeights = new(average), Progress = Math.Max(spentShare, learned.Progress) },
        };
    }

    public LearningState Finish(LearningState state, BranchingMemory memory, long runs) =>
        new BranchingTrial(sampler, terrain, seed.For(SeedUse.Selection, 1)).Finish(state, memory, runs);

    private static bool Agree(Harvest harvest) =>
        harvest.Totals.Signals == Pacing.Populations
        && Math.Sqrt(harvest.Values.Variance) < MostDisagreement * Math.Abs(harvest.Values.Mean);

    private LearningState WithBlank(Basis basis, LearningState state, BranchingMemory memory)
    {
        var weights = new double[basis.Size * System.Options.Count];
        return state with
        {
            Scheduler = KernelScheduler.For(System, basis, weights),
            Memory = memory with { AverageWeights = new(weights) },
        };
    }

    private Harvest Gather(LearningState state, BranchingMemory memory, Husbandry husbandry, double[] weights)
    {
        var critic = new Critic(terrain.Problem, memory);
        var scorer = new Scorer(System, state.Scheduler.Basis);
        var stepSeed = seed.For(SeedUse.Learning, state.Iteration);
        var total = NewHarvest();
        Blocks.Fold(stepSeed, Pacing.Populations, size: 1, terrain.Options, Lend, total.Add, isBulky: true);
        return total;

        Harvest NewHarvest() => new(terrain, state.Scheduler.Basis, critic);

        double[] Lend(Block block) => terrain.WithPedigree(pedigree => Summarise(block, pedigree));

        double[] Summarise(Block block, Pedigree pedigree)
        {
            var harvest = NewHarvest();
            var steering = new LearningSteering(terrain, scorer, weights, harvest, pedigree.Notes);
            var turn = ((long)state.Iteration * Pacing.Populations) + block.First;
            var own = husbandry with { Shares = Sponsoring.SharesFor(memory, turn) };
            var population = new Population(
                terrain,
                critic,
                steering,
                own,
                pedigree,
                stepSeed.For(SeedUse.Branching, block.First)
            );
            population.Run();
            pedigree.ReadInto(harvest, steering);
            harvest.Values = new Tally(Runs: 1, population.Events, population.Earned, Scatter: 0);
            harvest.Totals.Runs = husbandry.Size;
            harvest.Totals.Successes = population.Total != 0 ? 1 : 0;
            harvest.Totals.Strides = population.Strides;
            return harvest.ToNumbers();
        }
    }

    private LearningState Measured(LearningState state, Harvest harvest)
    {
        var spent = state.Spending(harvest.Values with { Runs = (long)harvest.Totals.Runs });
        return spent with { Curve = [.. spent.Curve, new(spent.Runs, terrain.ValueOf(harvest.Values.Mean))] };
    }

    private BranchingMemory Learned(BranchingMemory memory, Harvest harvest)
    {
        var strides = Math.Max(1, harvest.Totals.Strides);
        return memory with
        {
            States = memory.States.After(harvest.StateLessons, harvest.Recurring, LeastExperience, terrain.Earnable),
            Zones = memory.Zones.After(harvest.ZoneLessons, newcomers: [], leastExperience: 0, terrain.Earnable),
            Credits = Sponsoring.CreditsAfter(memory.Credits, harvest.Credits),
            Earned = harvest.Values.Mean,
            Steadiness = memory.Steadiness + (NewestShare * ((Agree(harvest) ? 1 : 0) - memory.Steadiness)),
            Length = strides / harvest.Totals.Runs,
            Familiarity = harvest.Totals.Familiarity / strides,
        };
    }
}
