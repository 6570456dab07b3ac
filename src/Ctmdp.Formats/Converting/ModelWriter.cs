using System.Text.RegularExpressions;

namespace Ctmdp.Formats;

/// <summary>
/// Writes a model that came from PRISM or JANI as a <c>.ctmdp</c> file, with its modules multiplied out.
/// </summary>
internal sealed partial class ModelWriter(Model model, FileScope scope)
{
    private readonly OrderedDictionary<Reward, string> rewardNames = [];

    /// <summary>Each action's name in the text. There it cannot be that of a variable too.</summary>
    private readonly Dictionary<string, string> actionNames = model.Actions.ToDictionary(
        action => action,
        action =>
            Unused(action, name =>
                model.VariableNames.Contains(name) || (name != action && model.Actions.Contains(name))
            )
    );

    /// <summary>The whole file.</summary>
    /// <param name="origin">The name of the file that it was read from.</param>
    /// <param name="definitions">The constants and formulas that questions may want to use.</param>
    /// <param name="properties">The properties.</param>
    public string Write(
        string origin,
        IEnumerable<(string Name, Expr Value)> definitions,
        IEnumerable<Property> properties
    )
    {
        foreach (var reward in scope.Rewards.Values.Select(Attempt).OfType<Reward>())
        {
            NameOf(reward);
        }

        var asked = properties.Select(LineOf).ToList();
        var free = definitions.Where(each =>
            !model.VariableNames.Contains(each.Name) && !actionNames.ContainsValue(each.Name)
        );
        var labels = scope
            .Labels.Select(label => (Name: label.Key, Holds: Attempt(label.Value)))
            .Where(label => label.Holds is not null);
        IEnumerable<string>[] sections =
        [
            [$"// From {OneLine(Path.GetFileName(origin))}. Its constants are worked in, and stand below as formulas."],
            model.Variables.Select(variable => variable.Declaration),
            model.Actions.Count > 0
                ? ["actions " + string.Join(", ", model.Actions.Select(action => Names.Spell(actionNames[action])))]
                : [],
            model.Transitions.Select(each => each.Under(each.Actions.Select(action => actionNames[action])).ToString()),
            model.Invariants.Select(each => $"require {Quoted(each.Fault)} = {AsWritten(each.Holds)}"),
            free.Select(each => $"formula {Names.Spell(each.Name)} = {each.Value}"),
            labels.Select(label => $"label {Quoted(label.Name)} = {label.Holds}"),
            rewardNames.Select(pair => Renamed(pair.Key, pair.Value).ToString()),
            asked,
        ];
        return string.Join("\n\n", sections.Select(lines => string.Join('\n', lines)).Where(text => text.Length > 0))
            + "\n";
    }

    /// <summary>A property's declaration, or a comment on why it has none.</summary>
    public string LineOf(Property property)
    {
        if (property.QueryObstacle is { } obstacle)
        {
            return $"// The property {Quoted(property.Name)} is left out. {OneLine(obstacle)}";
        }

        var query = property.ToQuery();
        var formula = query.Plain is { } plain
            ? TextOf(plain)
            : Result()
                .Replace(query.Formula.ToString(), found =>
                    $"({TextOf(query.Problems[int.Parse(found.Groups[1].ValueSpan, provider: null) - 1])})"
                );
        return $"property {Quoted(property.Name)}: {formula}";
    }

    [GeneratedRegex(@"result(\d+)")]
    private static partial Regex Result();

    private static string OneLine(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) || char.IsSeparator(c) ? ' ' : c));

    private static string Quoted(string text) => $"\"{OneLine(text).Replace('"', '\'')}\"";

    private static string Unused(string wanted, Predicate<string> isTaken) =>
        Enumerable
            .InfiniteSequence(2, 1)
            .Select(count => Invariant($"{wanted}_{count}"))
            .Prepend(wanted)
            .First(name => !isTaken(name));

    /// <summary>What no property uses may be faulty, or need a constant that has no value.</summary>
    private static T? Attempt<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Without the allowances for rounding, which reading puts in again.</summary>
    private static Expr AsWritten(Expr value) =>
        value.Fold<Expr>(
            (node, operands) =>
                node.Op switch
                {
                    Op.ZeroWithin or Op.WholeWithin => operands[0],
                    _ => operands.Length == 0 ? node : Expr.Plain(node.Op, operands),
                }
        );

    /// <summary>Rewards of JANI properties can differ and still have one name.</summary>
    private string NameOf(Reward reward)
    {
        if (!rewardNames.TryGetValue(reward, out var name))
        {
            name = rewardNames[reward] = Unused(Quoted(reward.Name)[1..^1], rewardNames.ContainsValue);
        }

        return name;
    }

    private string TextOf(Problem problem)
    {
        var text = problem.ToString();
        var objectives = problem.Constraints.Select(constraint => constraint.Objective).Prepend(problem.Objective);
        foreach (
            var objective in objectives.Where(each => each is { Reward: not null, Share: null, CountsTime: false })
        )
        {
            text = text.Replace(objective.Operator, $"R{{\"{NameOf(objective.Reward!)}\"}}");
        }

        return text;
    }

    private Reward Renamed(Reward reward, string name)
    {
        var renamed = new Reward(name, WithActionNames(reward.PerTime)).AtEnd(WithActionNames(reward.EndAmount));
        return renamed with
        {
            PerEvent = [.. reward.PerEvent.Select(pair => (pair.Transition, WithActionNames(pair.Amount)))],
        };
    }

    private Expr WithActionNames(Expr value) =>
        value.ReplaceLeaves(leaf =>
            leaf is { Op: Op.Action, Tag: string action } ? Expr.Chosen(actionNames[action]) : leaf
        );
}
