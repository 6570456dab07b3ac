using Ctmdp.Branching;

namespace Ctmdp.Explaining;

/// <summary>Lists what the tests of one choice may read, the plainest first, since the first wins a tie.</summary>
internal static class Clues
{
    /// <summary>The pairs grow with the square, so only so many counts are compared with each other.</summary>
    private const int MostPaired = 12;

    /// <summary>With no more counts than this, pairs are added up too.</summary>
    private const int MostSummed = 4;

    /// <summary>Counts are alike if one's range is at most so many times the other's, or has no bound.</summary>
    private const double MostUnlike = 4;
    private const double Unbounded = 1e5;

    private const int MostTerms = 100;

    /// <summary>A larger expression would make each try of a rule slow.</summary>
    private const int LargestTerm = 2_000;

    private const string Time = "time";

    private static readonly int[] Factors = [1, 2, 3, 5];

    public static List<Clue> For(Problem problem, int choice, ValueList<(string Name, Expr Value)> terms)
    {
        var system = problem.System;
        var labels = Labels.Of(problem);
        var observed = system.Observations.Select(each => Clue.Holding(each.Name, each.Value, each.Naming)).ToList();
        observed = observed.ConvertAll(clue => labels.Contains(clue.Value) ? clue with { IsLabel = true } : clue);
        var earlier = system.Controls.Take(choice).Select(each => Clue.Holding(each.Name, each, each.Naming)).ToList();
        var named = terms
            .Where(term => term.Value.Size <= LargestTerm && MayRead(system, choice, term.Value))
            .Select(term => new Clue(term.Name, term.Value))
            .Take(MostTerms);
        Clue[] time = ShowsTime(problem, terms) ? [new(Time, Expr.Time)] : [];
        var singles = observed.Concat(earlier).Concat(time).Concat(named).DistinctBy(clue => clue.Value);
        var counts = observed.Where(clue => clue.IsCount && WidthOf(clue) > 1).Take(MostPaired).ToList();
        var pairs = counts.SelectMany((first, at) => counts.Skip(at + 1).Select(second => (first, second))).ToList();
        var alike = pairs.Where(pair => AreAlike(pair.first, pair.second));
        var differences = alike.Select(pair => pair.first with { Other = pair.second });
        var sums = counts.Count <= MostSummed ? pairs.SelectMany(pair => Sums(pair.first, pair.second)) : [];
        return [.. singles, .. differences, .. sums];
    }

    private static double WidthOf(Clue count) => Bounds.Of(count.Value).High - Bounds.Of(count.Value).Low;

    /// <summary>Comparing counts of very different ranges would only hide a test of the wider one.</summary>
    private static bool AreAlike(Clue first, Clue second)
    {
        var ratio = WidthOf(first) / WidthOf(second);
        return ratio is (>= 1 / MostUnlike and <= MostUnlike) or < 1 / Unbounded or > Unbounded;
    }

    /// <summary>The wider count plus some multiples of the narrower, up to where both have a like say.</summary>
    private static IEnumerable<Clue> Sums(Clue first, Clue second)
    {
        var (wide, narrow) = WidthOf(first) >= WidthOf(second) ? (first, second) : (second, first);
        var factors = Factors.Where(factor => factor * WidthOf(narrow) <= WidthOf(wide));
        return factors.Select(factor =>
            factor == 1
                ? new Clue($"{wide.Name} + {narrow.Name}", wide.Value + narrow.Value)
                : new Clue(Invariant($"{wide.Name} + {factor} * {narrow.Name}"), wide.Value + (factor * narrow.Value))
        );
    }

    /// <summary>Without a deadline all times are alike, and a model may use the word for something else.</summary>
    private static bool ShowsTime(Problem problem, ValueList<(string Name, Expr Value)> terms)
    {
        var system = problem.System;
        var names = system
            .VariableNames.Concat(system.ObservationNames)
            .Concat(system.Actions)
            .Concat(system.Controls.Select(control => control.Name))
            .Concat(terms.Select(term => term.Name));
        return !problem.Objective.Window.IsEndless && !names.Contains(Time);
    }

    /// <summary>A term must be defined in every state, and a rule that reads it must fit the system.</summary>
    private static bool MayRead(ControlledSystem system, int choice, Expr term)
    {
        if (term.IsConstant || Expr.PostOrder([term]).Exists(node => node.Op == Op.Fault))
        {
            return false;
        }

        var value = term.AsNumber();
        try
        {
            var isAction = system.Actions.Count > 0;
            var rule = isAction
                ? Rule.Choosing("trial", value)
                : new Rule("trial").Setting(system.Controls[choice], value);
            _ = rule.Wanted(system);
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
