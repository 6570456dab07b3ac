using System.Globalization;
using System.Numerics;

namespace Ctmdp.Explaining;

/// <summary>A condition, and how a rule writes it.</summary>
internal sealed record Phrase(string Text, Expr Value);

/// <summary>
/// A clue's values in bins, which round thresholds part. A test is a set of bins, with one bit for each.
/// </summary>
internal sealed class Scale
{
    public const int MostBins = 64;

    /// <summary>Values that agree in this many digits differ only by rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The least value of each bin but the first.</summary>
    private readonly double[] cuts;

    /// <summary>Each bin's one value, if a test may ask for it.</summary>
    private readonly double[]? values;

    /// <summary>A scale for the values that were seen, which are finite.</summary>
    public Scale(Clue clue, IEnumerable<double> seen)
    {
        Clue = clue;
        double[] sorted = [.. seen.Order()];
        var distinct = Apart(sorted);
        var hasFew = distinct.Length <= MostBins;
        var marks = hasFew ? distinct : Apart([.. Enumerable.Range(0, MostBins).Select(Quantile)]);
        cuts = [.. marks.Zip(marks.Skip(1), Roundest)];
        values = hasFew && clue.IsWhole ? distinct : null;

        double Quantile(int rank) => sorted[(long)rank * (sorted.Length - 1) / (MostBins - 1)];
    }

    public Clue Clue { get; }

    public int Bins => cuts.Length + 1;

    /// <summary>Whether a test may ask for one value.</summary>
    public bool HasEquality => values is not null;

    /// <summary>Whether a test may ask for any set of values.</summary>
    public bool HasSets => HasEquality && Clue.IsLabel;

    public bool HasOrder => !Clue.Naming.IsNamed;

    public ulong All => Below(Bins);

    /// <summary>The test for the bins before this one.</summary>
    public static ulong Below(int bin) => bin == MostBins ? ulong.MaxValue : (1UL << bin) - 1;

    /// <summary>Whether a test is one for the bins before some bin.</summary>
    public static bool IsThreshold(ulong test) => test == Below(BitOperations.PopCount(test));

    /// <summary>The number with the fewest digits that is above one value, and not above another.</summary>
    public static double Roundest(double above, double atMost)
    {
        if (above < 0 && atMost >= 0)
        {
            return 0;
        }

        const int Five = 5;
        for (var power = (int)Math.Ceiling(Math.Log10(Math.Max(-above, atMost))); ; power--)
        {
            foreach (var step in (int[])[Five, 1])
            {
                // Parsing gives the same number as a reader of the rule gets.
                var digits = Math.Floor((atMost / Math.Pow(10, power) / step) + Rounding) * step;
                var round = double.Parse(Invariant($"{digits:F0}e{power}"), CultureInfo.InvariantCulture);
                if (round > above)
                {
                    return round;
                }
            }
        }
    }

    public int BinOf(double value)
    {
        var place = Array.BinarySearch(cuts, value + (Rounding * Math.Abs(value)));
        return place >= 0 ? place + 1 : ~place;
    }

    /// <summary>A test in words, and the same for its opposite.</summary>
    public (Phrase Holds, Phrase Fails) Phrases(ulong test)
    {
        var opposite = All & ~test;
        if (Clue.Value.IsCondition)
        {
            var holds = new Phrase(Clue.Name, Clue.Value);
            var fails = new Phrase($"!{Clue.Name}", !Clue.Value);
            return IsThreshold(test) ? (fails, holds) : (holds, fails);
        }

        if (HasOrder && IsThreshold(test))
        {
            return Threshold(cuts[BitOperations.PopCount(test) - 1]);
        }

        var isInverted = (HasOrder && IsThreshold(opposite)) || Count(opposite) < Count(test);
        if (isInverted)
        {
            var (holds, fails) = Phrases(opposite);
            return (fails, holds);
        }

        return OneOf([.. values!.Where((_, bin) => (test >> bin & 1) == 1)]);
    }

    private static int Count(ulong test) => BitOperations.PopCount(test);

    private static double[] Apart(double[] sorted) =>
        [.. sorted.Where((value, at) => at == 0 || value - sorted[at - 1] > 2 * Rounding * Math.Abs(value))];

    private (Phrase Below, Phrase Above) Threshold(double cut)
    {
        if (Clue.Other is not null && cut == 1)
        {
            return (Compare("<=", 0, (x, y) => x <= y), Compare(">", 0, (x, y) => x > y));
        }

        var isZeroTest = cut == 1 && Clue is { IsWhole: true, Other: null } && Bounds.Of(Clue.Value).Low == 0;
        return isZeroTest
            ? (Compare("=", 0, (x, y) => x.EqualTo(y)), Compare(">", 0, (x, y) => x > y))
            : (Compare("<", cut, (x, y) => x < y), Compare(">=", cut, (x, y) => x >= y));
    }

    private (Phrase Among, Phrase Outside) OneOf(double[] members)
    {
        var equal = Array.ConvertAll(members, member => Compare("=", member, (x, y) => x.EqualTo(y)));
        var unequal = Array.ConvertAll(members, member => Compare("!=", member, (x, y) => x.NotEqualTo(y)));
        return (
            equal.Aggregate((all, one) => new($"{all.Text} | {one.Text}", all.Value | one.Value)),
            unequal.Aggregate((all, one) => new($"{all.Text} & {one.Text}", all.Value & one.Value))
        );
    }

    private Phrase Compare(string symbol, double number, Func<Expr, Expr, Expr> relation)
    {
        var bound = BoundAt(number);
        return new($"{Clue.Name} {symbol} {bound.Text}", relation(Clue.Value, bound.Value));
    }

    private Phrase BoundAt(double number) =>
        (Clue.Other, number) switch
        {
            (null, _) when Clue.Naming.IsNamed => new(Names.Spell(Clue.Naming.Show(number)), number),
            (null, _) => new(ExprPrinter.Number(number), number),
            (var other, 0) => new(other.Name, other.Value),
            (var other, > 0) => new($"{other.Name} + {ExprPrinter.Number(number)}", other.Value + number),
            (var other, _) => new($"{other.Name} - {ExprPrinter.Number(-number)}", other.Value - (-number)),
        };
}
