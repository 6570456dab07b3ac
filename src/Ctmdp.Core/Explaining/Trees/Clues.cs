using Ctmdp.Branching;

namespace Ctmdp.Explaining;

/// <summary>Lists what the tests of one choice may read, the plainest first, since the first wins a tie.</summary>
internal static class Clues
{
    /// <summary>The pairs grow with the square, so only so many counts are compared with each other.</summary>
    private const int MostPaired = 12;

    private const int MostTerms = 100;

    /// <summary>A larger expression would make each try of a rule slow.</summary>
    private const int LargestTerm = 2_000;

    private const string Time = "time";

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
        return [.. singles, .. Differences([.. observed.Where(clue => clue.IsCount).Take(MostPaired)])];
    }

    private static IEnumerable<Clue> Differences(List<Clue> counts) =>
        counts.SelectMany((first, index) => counts.Skip(index + 1).Select(second => first with { Other = second }));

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
