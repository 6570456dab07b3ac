namespace Ctmdp.Explaining;

/// <summary>What imitation has found.</summary>
/// <param name="Books">For each choice, its cases.</param>
/// <param name="Fitters">For each lens, a fitter for each choice.</param>
/// <param name="Ladders">For each lens, a draft of each size from 1.</param>
/// <param name="Scribe">It writes the drafts.</param>
internal sealed record Imitations(Casebook[] Books, Fitter[][] Fitters, Draft[][] Ladders, Scribe Scribe);

/// <summary>
/// Gathers decisions, first under the scheduler and then under its imitations, and fits trees to them.
/// </summary>
internal sealed class Study(
    Problem problem,
    Scheduler original,
    ExplainSettings settings,
    Seed seed,
    RunOptions options
)
{
    /// <summary>The largest rule that is tried unless a size is given.</summary>
    public const int UsualLeaves = 12;

    private const int CasesOfOriginal = 10_000;
    private const int CasesOfOthers = 3_000;

    /// <summary>Runs under random choices show states that good ones seldom meet. They count for this much.</summary>
    private const double WeightOfUniform = 0.03;

    private const double WeightOfImitation = 0.3;
    private const int Rounds = 2;

    private readonly ControlledSystem system = problem.System;
    private readonly int leaves = settings.Leaves ?? UsualLeaves;
    private readonly double share = Math.Min(1, Math.Sqrt(settings.Effort));
    private readonly Witness witness = new(problem, original, options);
    private readonly List<Clue>[] clues =
    [
        .. problem.System.Choices.Select((_, choice) => Clues.For(problem, choice, settings.Terms)),
    ];

    public Imitations Run()
    {
        var cases = witness.Follow(original, (int)(share * CasesOfOriginal), share, seed.For(SeedUse.Explaining));
        cases.AddRange(Follow(Scheduler.Uniform, WeightOfUniform, round: 0));
        for (var round = 1; round <= Rounds; round++)
        {
            var first = Fit(cases, lenses: 1);
            cases.AddRange(Follow(first.Scribe.RuleOf(first.Ladders[0][^1]), WeightOfImitation, round));
        }

        return Fit(cases, Lenses.Count);
    }

    /// <summary>
    /// Another scheduler may run into a fault of the model that the original avoids, and then adds nothing.
    /// </summary>
    private List<Case> Follow(Scheduler driver, double weight, int round)
    {
        try
        {
            var own = seed.For(SeedUse.Explaining, round + 1);
            var cases = witness.Follow(driver, (int)(share * CasesOfOthers), share / 2, own);
            return cases.ConvertAll(each => each with { Weight = weight * each.Weight });
        }
        catch (ModelException)
        {
            return [];
        }
    }

    private Imitations Fit(List<Case> cases, int lenses)
    {
        int[] choices = [.. Enumerable.Range(0, clues.Length)];
        var books = Blocks.Map(choices, options, choice => new Casebook(system, choice, clues[choice], cases));
        Fitter[][] fitters = [.. Enumerable.Range(0, lenses).Select(lens => FittersFor(books, lens))];
        var trees = Blocks.Map([.. fitters.SelectMany(own => own)], options, fitter => fitter.Ladder(leaves));
        return new(books, fitters, [.. trees.Chunk(books.Length).Select(Drafts)], new Scribe(system, books));
    }

    private static Fitter[] FittersFor(Casebook[] books, int lens) =>
        Array.ConvertAll(books, book => new Fitter(book, Lenses.Weights(lens, book.Cases)));

    private Draft[] Drafts(Node[][] ladders) =>
        [.. Enumerable.Range(0, leaves).Select(rung => new Draft([.. ladders.Select(ladder => ladder[rung])]))];
}
