namespace Ctmdp.Branching;

/// <summary>
/// How large the stage's steps are, and how many. It counts work and never seconds, so that a seed fixes the result.
/// Work is in units of about a nanosecond of one core.
/// </summary>
internal static class Pacing
{
    /// <summary>The populations of a step, which can run side by side.</summary>
    public const int Populations = 8;

    /// <summary>The stage gives up after so many steps without a signal. Each is larger than the last.</summary>
    private const int MostSearches = 12;

    /// <summary>Or after this much work.</summary>
    private const double MostSearchWork = 3e10;

    /// <summary>The distance can mislead, so this share of the search goes by before runs are lured.</summary>
    private const double SearchBeforeLuring = 0.25;

    /// <summary>The stage gives up if this share of it has gone by with only lures earned.</summary>
    private const double LongestLuring = 0.5;

    /// <summary>The steps from the first signal to the end, unless the budget ends first.</summary>
    public const int Steps = 200;

    /// <summary>Fewer runs than this cannot both keep the rare states and go on from the usual ones.</summary>
    public const int SmallestPopulation = 64;

    /// <summary>It bounds the memory of a pedigree.</summary>
    private const double MostStrides = 600_000;

    /// <summary>The work of all steps on a large problem.</summary>
    private const double MostWork = 7e10;

    /// <summary>A small basis is learned from so many strides in a step for each weight.</summary>
    private const double StridesPerWeight = 2;

    private const double FewestStrides = 40_000;

    /// <summary>Where the outcome is rare, the states' worths span many orders of magnitude, and need more.</summary>
    private const double FewestStridesIfRare = 120_000;

    /// <summary>A stride draws a wait, is booked, and consults the critic.</summary>
    private const double WorkOfStride = 300;

    private const double WorkPerTransition = 15;
    private const double WorkPerView = 15;

    /// <summary>A kernel is found twice, scores the options, and takes their slopes.</summary>
    private const double WorkPerTerm = 30;
    private const double WorkPerTermAndOption = 1;

    /// <summary>A black box counts as so many transitions.</summary>
    private const int BlackBoxTransitions = 20;

    /// <summary>
    /// The size of a step grows from this share of the mean, since early steps need only a rough direction.
    /// </summary>
    private const double FirstSize = 0.4;

    /// <summary>Populations grow by this factor after a step in which most found no signal.</summary>
    private const double Growth = 1.5;

    /// <summary>And shrink back by this one after a step in which all did.</summary>
    private const double Shrinking = 0.85;

    /// <summary>Plain runs tell little of an outcome that is rarer than this.</summary>
    private const double Rare = 0.005;

    /// <summary>A population that has lost all but this much of its weight has nothing more to find.</summary>
    private const double LeastRarity = 1e-12;

    /// <summary>
    /// Splitting can keep a run alive for so many times its usual length, and for this many waits more.
    /// </summary>
    private const double LongestRun = 20;
    private const double SpareGenerations = 2000;

    /// <summary>How to keep each population of the next step.</summary>
    public static Husbandry For(Terrain terrain, Basis basis, BranchingMemory memory, long runsLeft)
    {
        var isRare = IsRare(terrain.Problem, memory);
        var growth = FirstSize + (2 * (1 - FirstSize) * memory.Progress);
        var usual = Math.Max(
            SmallestPopulation,
            growth * StridesPerStep(terrain, basis, isRare) / Populations / memory.Length
        );
        var stepsLeft = Math.Max(1, Steps * (1 - memory.Progress));
        var affordable = Math.Max(SmallestPopulation, runsLeft / stepsLeft / Populations);
        var wanted = Math.Min(memory.Boost * usual, MostStrides / memory.Length);
        var size = Math.Clamp(wanted, SmallestPopulation, memory.Boost * affordable);
        var generations = (LongestRun * memory.PlainLength) + SpareGenerations;
        return new((int)size, Shares: [], RarityOf(terrain.Problem, memory), (long)generations)
        {
            IsRare = isRare,
            Lures = memory.Luring > 0,
        };
    }

    /// <summary>The memory with a step's work counted, and with the size of the next step adapted.</summary>
    public static BranchingMemory After(Terrain terrain, Basis basis, BranchingMemory memory, HarvestTotals totals)
    {
        var work = totals.Strides * WorkPerStride(terrain, basis);
        var canGrow = totals.Strides < Populations * MostStrides / Growth;
        var factor = totals.Signals switch
        {
            Populations => Shrinking,
            <= Populations / 2 when canGrow => Growth,
            _ => 1,
        };
        var isDue = terrain.SeeksVerdict && totals.Signals == 0 && memory.Searched >= SearchBeforeLuring;
        var lures = memory.Luring > 0 ? totals.Successes <= Populations / 2 : isDue && !memory.HasSignal;
        var resized = memory with { Boost = Math.Max(1, factor * memory.Boost), Luring = lures ? 1 : 0 };
        return memory.HasSignal || totals.Signals > 0
            ? resized with
            {
                Progress = memory.Progress + Math.Max(1.0 / Steps, work / (2 * MostWork)),
            }
            : resized with
            {
                Searched = memory.Searched + Math.Max(1.0 / MostSearches, work / MostSearchWork),
            };
    }

    public static bool HasEnded(BranchingMemory memory) =>
        memory.Searched >= 1 || memory.Progress >= (memory.Luring > 0 ? LongestLuring : 1);

    public static bool IsRare(Problem problem, BranchingMemory memory) => RarityOf(problem, memory) < Rare;

    /// <summary>The chance of the rarer verdict. A reward that is seen at all counts as common.</summary>
    private static double RarityOf(Problem problem, BranchingMemory memory)
    {
        if (!problem.Objective.IsProbability)
        {
            return memory.HasSignal ? 1 : LeastRarity;
        }

        var chance = Math.Abs(memory.Earned);
        return Math.Max(LeastRarity, Math.Min(chance, 1 - chance));
    }

    private static double StridesPerStep(Terrain terrain, Basis basis, bool isRare)
    {
        var fewest = isRare ? FewestStridesIfRare : FewestStrides;
        var wanted = Math.Max(fewest, StridesPerWeight * basis.Size * terrain.System.Options.Count);
        return Math.Min(wanted, MostWork / Steps / WorkPerStride(terrain, basis));
    }

    private static double WorkPerStride(Terrain terrain, Basis basis)
    {
        var options = terrain.System.Options.Count;
        var transitions = (terrain.System as Model)?.Transitions.Count ?? BlackBoxTransitions;
        var ofKernels = TableBasis.TermsOf(basis) * (WorkPerTerm + (options * WorkPerTermAndOption));
        return WorkOfStride + (transitions * WorkPerTransition) + (terrain.Views.Count * WorkPerView) + ofKernels;
    }
}
