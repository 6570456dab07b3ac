using System.Numerics;

namespace Ctmdp.Explaining;

/// <summary>Proposes drafts near a given one. The cases suggest them, and a jury decides.</summary>
internal sealed class Variations(Imitations found, Seed seed)
{
    /// <summary>A random change picks among so many of the best answers, tests or splits.</summary>
    private const int Shortlist = 4;

    /// <summary>A threshold moves by at most this share of its scale.</summary>
    private const double LongestShift = 0.2;

    /// <summary>Many random changes change nothing, so a few times as many are drawn as are wanted.</summary>
    private const int DrawsPerDraft = 4;

    private RandomStream stream = new(seed.For(SeedUse.Varying), 0);

    private delegate Node Change(Fitter fitter, Casebook book, Node tree);

    /// <summary>Up to so many drafts with one more leaf, for some choice or for all.</summary>
    public List<Draft> Larger(Draft draft, int count)
    {
        var options = new List<(Draft Draft, double Gain)>();
        var allGrown = draft;
        foreach (var (choice, tree) in draft.Trees.Index())
        {
            var growths = Growths(Pick(found.Fitters)[choice], found.Books[choice], tree).Take(count).ToList();
            options.AddRange(growths.Select(growth => (draft.With(choice, growth.Tree), growth.Gain)));
            allGrown = growths.Count > 0 ? allGrown.With(choice, growths[0].Tree) : allGrown;
        }

        var best = options.OrderByDescending(option => option.Gain).Select(option => option.Draft);
        return [.. best.Prepend(allGrown).Distinct().Take(count)];
    }

    /// <summary>The draft with each tree cut down to some size, as each lens would.</summary>
    public IEnumerable<Draft> Smaller(Draft draft, int leaves) =>
        found.Fitters.Select(fitters => new Draft([
            .. draft.Trees.Zip(fitters, (tree, own) => Cut(own, tree, leaves)),
        ]));

    /// <summary>Up to so many drafts that differ in one tree, and have no more leaves than some most.</summary>
    public List<Draft> Near(Draft draft, int leaves, int count)
    {
        Change[] changes =
        [
            Shifted,
            Shifted,
            Shifted,
            Answered,
            Retested,
            Regrown,
            Regrown,
            Repolished,
            Refitted,
            Refitted,
        ];
        var drafts = Enumerable.Range(0, DrawsPerDraft * count).Select(_ => Changed());
        return [.. drafts.Where(each => each != draft).Distinct().Take(count)];

        Draft Changed()
        {
            var choice = Pick([.. Enumerable.Range(0, draft.Trees.Count)]);
            var fitter = Pick(found.Fitters)[choice];
            var tree = Pick(changes)(fitter, found.Books[choice], draft.Trees[choice]);
            return draft.With(choice, fitter.Tidy(Cut(fitter, tree, leaves)));
        }
    }

    private static Node Cut(Fitter fitter, Node tree, int leaves) =>
        tree.Leaves > leaves ? Cut(fitter, fitter.Prunings(tree).First(), leaves) : tree;

    /// <summary>The trees with one leaf split, from the best.</summary>
    private static IEnumerable<(Node Tree, double Gain)> Growths(Fitter fitter, Casebook book, Node tree) =>
        tree.Spots(book)
            .Where(spot => spot.Node is Leaf)
            .SelectMany(spot => fitter.Splits(spot.Cases).Select(split => (spot.Replace(split.Fork), split.Gain)))
            .OrderByDescending(growth => growth.Gain);

    private static Node Repolished(Fitter fitter, Casebook book, Node tree) => fitter.Polish(tree);

    private Node Shifted(Fitter fitter, Casebook book, Node tree)
    {
        if (PickSpot<Fork>(book, tree) is not { Node: Fork fork } spot)
        {
            return tree;
        }

        var scale = book.Scales[fork.Test.Scale];
        if (!scale.HasOrder || !Scale.IsThreshold(fork.Test.Bins))
        {
            return Retested(fitter, book, tree);
        }

        var length = (int)Math.Pow(1 + (LongestShift * scale.Bins), stream.Next());
        var cut = BitOperations.PopCount(fork.Test.Bins) + Pick([-length, length]);
        var bins = Scale.Below(Math.Clamp(cut, 1, scale.Bins - 1));
        return spot.Replace(fork with { Test = fork.Test with { Bins = bins } });
    }

    private Node Answered(Fitter fitter, Casebook book, Node tree)
    {
        var spot = PickSpot<Leaf>(book, tree)!;
        return spot.Replace(new Leaf(Pick([.. fitter.Ranked(spot.Cases).Take(Shortlist)])));
    }

    private Node Retested(Fitter fitter, Casebook book, Node tree) =>
        PickSpot<Fork>(book, tree) is { Node: Fork fork } spot
            ? spot.Replace(Pick([.. fitter.Retests(fork, spot.Cases).Take(Shortlist)]).Fork)
            : tree;

    /// <summary>Gives up a leaf that does little, and splits another.</summary>
    private Node Regrown(Fitter fitter, Casebook book, Node tree)
    {
        var pruned = tree is Leaf ? tree : Pick([.. fitter.Prunings(tree).Take(Shortlist)]);
        var spot = PickSpot<Leaf>(book, pruned)!;
        var splits = fitter.Splits(spot.Cases);
        return splits.Count > 0 ? spot.Replace(Pick([.. splits.Take(Shortlist)]).Fork) : pruned;
    }

    /// <summary>Fits a branch afresh from another first test, perhaps with a leaf more.</summary>
    private Node Refitted(Fitter fitter, Casebook book, Node tree)
    {
        if (PickSpot<Fork>(book, tree) is not { } spot || fitter.Splits(spot.Cases) is not [_, ..] splits)
        {
            return tree;
        }

        var start = Pick([.. splits.Take(2 * Shortlist)]).Fork;
        return spot.Replace(fitter.Refit(start, spot.Cases, spot.Node.Leaves + Pick([0, 1])));
    }

    /// <summary>A random node of some kind. One that more cases reach is likelier.</summary>
    private Spot? PickSpot<T>(Casebook book, Node tree)
        where T : Node
    {
        var spots = tree.Spots(book).Where(spot => spot.Node is T).ToList();
        double[] weights = [.. spots.Select(spot => Math.Sqrt(1 + spot.Cases.Length))];
        return spots.Count > 0 ? spots[WeightedChoice.Draw(weights, stream.Next())] : null;
    }

    private T Pick<T>(T[] items) => items[(int)(stream.Next() * items.Length) % items.Length];
}
