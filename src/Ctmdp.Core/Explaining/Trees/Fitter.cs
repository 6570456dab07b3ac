namespace Ctmdp.Explaining;

/// <summary>A way to split a leaf, and by how much that improves the fit.</summary>
internal sealed record Split(Fork Fork, double Gain);

/// <summary>Fits trees to a casebook, with some weight for each case.</summary>
internal sealed class Fitter
{
    /// <summary>A tree first grows to this many times its size, since a good split may pay only further down.</summary>
    private const int Overgrowth = 3;

    /// <summary>A smaller improvement may be rounding. The weights add up to 1.</summary>
    private const double Negligible = 1e-12;

    private readonly Casebook book;
    private readonly int answers;

    /// <summary>Case by case, each answer's weighted regret, and then the weight.</summary>
    private readonly double[] rows;

    public Fitter(Casebook book, double[] weights)
    {
        this.book = book;
        answers = book.Answers.Length;
        rows = new double[weights.Length * Width];
        var total = weights.Sum();
        for (var at = 0; at < weights.Length && total > 0; at++)
        {
            var row = rows.AsSpan(at * Width, Width);
            row[^1] = weights[at] / total;
            Vectors.AddScaled(row[..^1], row[^1], book.Regrets.AsSpan(at * answers, answers));
        }
    }

    private int Width => answers + 1;

    /// <summary>For each size from 1 to some most, a tree with no more leaves.</summary>
    public Node[] Ladder(int mostLeaves)
    {
        var ladder = new Node[mostLeaves];
        var tree = Polish(Grow(new Leaf(Ranked(book.AllCases).First()), book.AllCases, Overgrowth * mostLeaves));
        for (var size = mostLeaves; size > 0; size--)
        {
            tree = Shrink(tree, book.AllCases, size);
            ladder[size - 1] = tree;
        }

        return ladder;
    }

    /// <summary>A tree of some size for some cases, grown from a given start.</summary>
    public Node Refit(Node start, int[] cases, int leaves) =>
        Shrink(Polish(Grow(start, cases, 2 * leaves), cases), cases, leaves);

    /// <summary>The answers, from the best for some cases.</summary>
    public IEnumerable<int> Ranked(int[] cases)
    {
        var totals = Totals(cases);
        return Enumerable.Range(0, answers).OrderBy(answer => totals[answer]);
    }

    /// <summary>
    /// For each scale, its best split of some cases between two different answers. The best comes first.
    /// </summary>
    public List<Split> Splits(int[] cases) => Splits(cases, RegretGain);

    /// <summary>The trees with one leaf less, from the best.</summary>
    public IEnumerable<Node> Prunings(Node tree, int[]? among = null)
    {
        var prunings = new List<(Node Tree, double Cost)>();
        foreach (var (node, cases, replace) in tree.Spots(book, among))
        {
            if (node is Fork fork)
            {
                var (yes, no) = book.Part(cases, fork.Test);
                prunings.AddRange(
                    fork.Yes is Leaf ? [(replace(fork.No), Cost(fork.No, yes) - Cost(fork.Yes, yes))] : []
                );
                prunings.AddRange(fork.No is Leaf ? [(replace(fork.Yes), Cost(fork.Yes, no) - Cost(fork.No, no))] : []);
            }
        }

        return prunings.OrderBy(pruning => pruning.Cost).Select(pruning => pruning.Tree);
    }

    /// <summary>
    /// For each scale, the fork with the test on it that best suits the two branches. The best comes first.
    /// </summary>
    public List<Split> Retests(Fork fork, int[] cases)
    {
        var leads = new double[book.Cases.Length];
        foreach (var at in cases)
        {
            leads[at] = CostIn(fork.No, at) - CostIn(fork.Yes, at);
        }

        var telling = Array.FindAll(cases, at => leads[at] != 0);
        var total = telling.Sum(at => leads[at]);
        var present = telling.Where(at => book.Holds(fork.Test, at)).Sum(at => leads[at]);
        return Best(Enumerable.Range(0, book.Scales.Length).Select(On));

        Split? On(int scale)
        {
            var sums = new BinSums(book, scale, telling, leads, width: 1);
            Split? best = null;
            foreach (var (bins, inside) in sums.Tests(bin => Math.Sign(sums.In(bin)[0])))
            {
                var isSwapped = total - inside[0] > inside[0];
                var gain = (isSwapped ? total - inside[0] : inside[0]) - present;
                if (best is null || gain > best.Gain + Negligible)
                {
                    var test = new Test(scale, bins);
                    best = new(isSwapped ? new(test, fork.No, fork.Yes) : fork with { Test = test }, gain);
                }
            }

            return best;
        }
    }

    /// <summary>
    /// Chooses each test and each answer again, given the rest of the tree (Carreira-Perpiñán and Tavallali,
    /// "Alternating optimization of decision trees", 2018).
    /// </summary>
    public Node Polish(Node tree) => Polish(tree, book.AllCases);

    /// <summary>The tree without the forks that make no difference.</summary>
    public Node Tidy(Node tree) => Tidy(tree, book.AllCases);

    /// <summary>The plainest of nearly equal splits stays ahead.</summary>
    private static List<Split> Best(IEnumerable<Split?> splits) =>
        [.. splits.OfType<Split>().OrderByDescending(split => Math.Round(split.Gain / Negligible))];

    private static int Least(ReadOnlySpan<double> totals, int except = -1)
    {
        var least = except == 0 ? 1 : 0;
        for (var answer = least; answer < totals.Length - 1; answer++)
        {
            least = answer != except && totals[answer] < totals[least] - Negligible ? answer : least;
        }

        return least;
    }

    /// <summary>The best two different answers for the two sides, and minus their regret.</summary>
    private static (int Yes, int No, double Score) RegretGain(double[] yes, double[] no)
    {
        var ofYes = Least(yes);
        var ofNo = Least(no);
        var besideYes = Least(no, except: ofYes);
        var besideNo = Least(yes, except: ofNo);
        return yes[ofYes] + no[besideYes] <= yes[besideNo] + no[ofNo]
            ? (ofYes, besideYes, -yes[ofYes] - no[besideYes])
            : (besideNo, ofNo, -yes[besideNo] - no[ofNo]);
    }

    /// <summary>
    /// How much of the regrets' scatter the sides explain. It sees progress where the best answer stays.
    /// </summary>
    private static (int Yes, int No, double Score) ScatterGain(double[] yes, double[] no)
    {
        return (Least(yes), Least(no), Explained(yes) + Explained(no));

        static double Explained(double[] sums) =>
            sums[^1] > Negligible ? Vectors.Dot(sums.AsSpan(..^1), sums.AsSpan(..^1)) / sums[^1] : 0;
    }

    private Node Shrink(Node tree, int[] cases, int leaves)
    {
        while (tree.Leaves > leaves)
        {
            tree = Polish(Prunings(tree, cases).First(), cases);
        }

        return tree;
    }

    private Node Grow(Node tree, int[] cases, int leaves)
    {
        var known = new Dictionary<Node, Split?>(ReferenceEqualityComparer.Instance);
        while (tree.Leaves < leaves)
        {
            var spots = tree.Spots(book, cases).Where(spot => spot.Node is Leaf).ToList();
            foreach (var spot in spots.Where(spot => !known.ContainsKey(spot.Node)))
            {
                var isPure = Cost(spot.Node, spot.Cases) <= Negligible;
                known[spot.Node] = isPure ? null : Splits(spot.Cases, ScatterGain).FirstOrDefault();
            }

            var best = spots.MaxBy(spot => known[spot.Node]?.Gain ?? 0)!;
            if (known[best.Node] is not { Gain: > Negligible } split)
            {
                break;
            }

            tree = best.Replace(split.Fork);
        }

        return tree;
    }

    private List<Split> Splits(int[] cases, Func<double[], double[], (int Yes, int No, double Score)> judge)
    {
        if (answers < 2)
        {
            return [];
        }

        var totals = Totals(cases);
        var outside = new double[Width];
        var unsplit = judge(totals, outside).Score;
        return Best(Enumerable.Range(0, book.Scales.Length).Select(On));

        Split? On(int scale)
        {
            var sums = new BinSums(book, scale, cases, rows, Width);
            Split? best = null;
            foreach (var (bins, inside) in sums.Tests(bin => Least(sums.In(bin))))
            {
                totals.CopyTo(outside, 0);
                Vectors.AddScaled(outside, -1, inside);
                var (yes, no, score) = judge(inside, outside);
                var partsCases = Math.Min(inside[^1], outside[^1]) > Negligible;
                if (partsCases && (best is null || score - unsplit > best.Gain + Negligible))
                {
                    best = new(new(new(scale, bins), new Leaf(yes), new Leaf(no)), score - unsplit);
                }
            }

            return best;
        }
    }

    private Node Polish(Node tree, int[] cases)
    {
        if (tree is not Fork fork)
        {
            var totals = Totals(cases);
            var isBeaten = totals[Least(totals)] < totals[((Leaf)tree).Answer] - Negligible;
            return isBeaten ? new Leaf(Least(totals)) : tree;
        }

        var retested = Retests(fork, cases) is [{ Gain: > Negligible } best, ..] ? best.Fork : fork;
        return Rebuilt(retested, cases, Polish);
    }

    private Node Tidy(Node tree, int[] cases) => tree is Fork fork ? Rebuilt(fork, cases, Tidy) : tree;

    /// <summary>The fork with each branch changed, or just one branch if the test makes no difference.</summary>
    private Node Rebuilt(Fork fork, int[] cases, Func<Node, int[], Node> change)
    {
        var (yes, no) = book.Part(cases, fork.Test);
        if (yes.Length == 0 || no.Length == 0)
        {
            return change(yes.Length == 0 ? fork.No : fork.Yes, cases);
        }

        var changed = fork with { Yes = change(fork.Yes, yes), No = change(fork.No, no) };
        return changed.Yes == changed.No ? changed.Yes : WithoutEcho(changed, yes, no);
    }

    /// <summary>
    /// A test is idle if one branch already answers the other's cases alike, as in <c>x &lt; 3 ? a : x &lt; 9 ? a :
    /// b</c>.
    /// </summary>
    private Node WithoutEcho(Fork fork, int[] yes, int[] no)
    {
        if (Array.TrueForAll(yes, AreAlike))
        {
            return fork.No;
        }

        return Array.TrueForAll(no, AreAlike) ? fork.Yes : fork;

        bool AreAlike(int at) => book.AnswerIn(fork.Yes, at) == book.AnswerIn(fork.No, at);
    }

    private double[] Totals(int[] cases)
    {
        var totals = new double[Width];
        foreach (var at in cases)
        {
            Vectors.AddScaled(totals, 1, rows.AsSpan(at * Width, Width));
        }

        return totals;
    }

    private double Cost(Node tree, int[] cases) => cases.Sum(at => CostIn(tree, at));

    private double CostIn(Node tree, int at) => rows[(at * Width) + book.AnswerIn(tree, at)];
}
