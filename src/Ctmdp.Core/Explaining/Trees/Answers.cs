using System.Text.RegularExpressions;

namespace Ctmdp.Explaining;

/// <summary>
/// What the leaves of one choice can say: an option, or the option that goes with the greatest or the least of some
/// observations. An answer's value is the action's index, or the control's value.
/// </summary>
internal sealed partial class Answers(ControlledSystem system, int choice, List<Clue> clues)
{
    /// <summary>With fewer, a comparison says the same.</summary>
    private const int FewestToRank = 3;

    private const int MostFamilies = 4;

    private readonly Control? control = system.Controls.ElementAtOrDefault(choice);
    private readonly int options = system.Choices[choice].Count;
    private readonly List<Clue> numbers = clues.FindAll(clue =>
        clue is { Other: null, IsLabel: false, Value: { IsCondition: false, Op: not (Op.Time or Op.Control) } }
    );

    /// <summary>The value of each option.</summary>
    public ValueList<double> Values =>
        control?.Values ?? [.. Enumerable.Range(0, options).Select(index => 1.0 * index)];

    public Phrase Fixed(int option) => new(TextOf(option), Values[option]);

    /// <summary>
    /// The rankings in which the names pair options with observations, as <c>visit[3]</c> and <c>I[3]</c>.
    /// </summary>
    public IEnumerable<Phrase> RankingsByName()
    {
        var ofOptions = Families(Enumerable.Range(0, options), TextOf);
        var ofClues = Families(numbers, clue => clue.Name);
        var pairings = ofOptions.SelectMany(own => ofClues.Select(other => Paired(own, other)));
        return pairings.Where(pairs => pairs.Count >= FewestToRank).Take(MostFamilies).SelectMany(BothWays);

        static List<(int, Clue)> Paired(SortedDictionary<int, int> own, SortedDictionary<int, Clue> other) =>
            [.. own.Where(pair => other.ContainsKey(pair.Key)).Select(pair => (pair.Value, other[pair.Key]))];
    }

    /// <summary>The rankings in which each option has the observation that best tells when it is taken.</summary>
    public IEnumerable<Phrase> RankingsByHabit(Func<int, Clue, double> correlation)
    {
        const int MostOptions = 16;
        if (options > MostOptions || control is { ValueNames.Count: 0 })
        {
            return [];
        }

        var counts = numbers.FindAll(clue => clue.Value is Variable);
        return [.. Ranked(isGreatest: true), .. Ranked(isGreatest: false)];

        Phrase[] Ranked(bool isGreatest)
        {
            var sign = isGreatest ? 1 : -1;
            var links = Enumerable
                .Range(0, options)
                .SelectMany(option => counts.Select(clue => (option, clue, strength: sign * correlation(option, clue))))
                .Where(link => link.strength > 0)
                .OrderByDescending(link => link.strength);
            var pairs = new List<(int Option, Clue Clue)>();
            foreach (var (option, clue, _) in links)
            {
                if (!pairs.Exists(pair => pair.Option == option || pair.Clue == clue))
                {
                    pairs.Add((option, clue));
                }
            }

            return pairs.Count < FewestToRank ? [] : [Ranking([.. pairs.OrderBy(pair => pair.Option)], isGreatest)];
        }
    }

    /// <summary>Groups things whose names differ only in their last number, and keeps each under that number.</summary>
    private static List<SortedDictionary<int, T>> Families<T>(IEnumerable<T> things, Func<T, string> nameOf)
    {
        var numbered = things.Select(thing => (Thing: thing, Name: Numbered().Match(nameOf(thing))));
        var groups = numbered.Where(each => each.Name.Success).GroupBy(each => Pattern(each.Name, "#"));
        return [.. groups.Select(group => new SortedDictionary<int, T>(ByNumber(group)))];

        static Dictionary<int, T> ByNumber(IEnumerable<(T Thing, Match Name)> group) =>
            group.DistinctBy(each => NumberIn(each.Name)).ToDictionary(each => NumberIn(each.Name), each => each.Thing);
    }

    private static int NumberIn(Match name) =>
        int.Parse(name.Groups["number"].ValueSpan, System.Globalization.CultureInfo.InvariantCulture);

    private static string Pattern(Match name, string index) => $"{name.Groups["before"]}{index}{name.Groups["after"]}";

    /// <summary>
    /// The texts as one with an index in brackets, if they are those of a family from the first index on.
    /// </summary>
    private static string? AsFamily(List<string> texts, int first, string index)
    {
        var name = Numbered().Match(texts[0]);
        var isIndexed =
            name.Success && (name.Length == name.Groups["number"].Length || name.Groups["after"].Length > 0);
        var members = texts.Select((_, at) => Pattern(name, Invariant($"{first + at}")));
        return isIndexed && members.SequenceEqual(texts) ? Pattern(name, index) : null;
    }

    [GeneratedRegex(@"^(?<before>.*?)(?<number>[0-9]{1,9})(?<after>[\])]?)$")]
    private static partial Regex Numbered();

    private IEnumerable<Phrase> BothWays(List<(int Option, Clue Clue)> pairs) =>
        [Ranking(pairs, isGreatest: true), Ranking(pairs, isGreatest: false)];

    private Phrase Ranking(List<(int Option, Clue Clue)> pairs, bool isGreatest)
    {
        var items = pairs.Select(pair => pair.Clue.Value);
        var place = isGreatest ? Expr.ArgMax(items) : Expr.ArgMin(items);
        var value = Expr.Select(place, pairs.Select(pair => Expr.Of(Values[pair.Option])));
        var results = pairs.ConvertAll(pair => TextOf(pair.Option));
        return new(RankingText(results, pairs.ConvertAll(pair => pair.Clue.Name), isGreatest), value);
    }

    private static string RankingText(List<string> results, List<string> items, bool isGreatest)
    {
        var function = isGreatest ? "argmax" : "argmin";
        var index = FreeName(items);
        var name = Numbered().Match(items[0]);
        var first = name.Success ? NumberIn(name) : 1;
        if (AsFamily(items, first, index) is { } member)
        {
            var best = Invariant($"{function}({member} for {index} in {first}..{first + items.Count - 1})");
            if (AsFamily(results, first, best) is { } whole)
            {
                return whole;
            }
        }

        var item = AsFamily(items, first: 1, index) ?? $"[{string.Join(", ", items)}][{index}]";
        return Invariant($"[{string.Join(", ", results)}][{function}({item} for {index} in 1..{items.Count})]");
    }

    /// <summary>A name for the index that hides none of the items.</summary>
    private static string FreeName(List<string> items)
    {
        var name = "k";
        while (items.Exists(item => item.Split('[', '(')[0] == name))
        {
            name += "k";
        }

        return name;
    }

    private string TextOf(int option) =>
        control switch
        {
            null => Names.WithBareMembers(Names.Spell(system.Actions[option])),
            { ValueNames.Count: 0 } => ExprPrinter.Number(control.Values[option]),
            _ => Names.Spell(control.ValueNames[option]),
        };
}
