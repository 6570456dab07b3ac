namespace Ctmdp.Formats;

/// <summary>Lists the formulas and labels of a file that a rule could test.</summary>
internal static class RuleTerms
{
    /// <summary>A file can define far more than a short rule could be searched over.</summary>
    private const int MostNames = 2_000;

    private const int MostIndices = 32;

    private const string Time = "time";

    /// <summary>Those that every PRISM and JANI model has, and that say nothing of its meaning.</summary>
    private static readonly string[] BuiltInLabels = ["init", "deadlock"];

    public static ValueList<(string Name, Expr Value)> Of(FileScope scope, Model model)
    {
        var holders = model.VariableNames.Concat(model.Controls.Select(control => control.Name)).Concat(model.Actions);
        var names = scope.Singles.Except(holders).Take(MostNames).ToList();
        var formulas = names.Select(name => Term(Spelled(name), () => scope.Resolve(name, Refused)));
        var ownLabels = scope.Dialect == Dialect.Native ? scope.Labels.Keys : scope.Labels.Keys.Except(BuiltInLabels);
        var labels = ownLabels.Take(MostNames).ToList().Select(name => Term($"\"{name}\"", scope.Labels[name]));
        var calls = scope.Macros.ToList().SelectMany(name => Calls(scope, name, model)).Take(MostNames);
        var varying = formulas
            .Concat(labels)
            .Concat(calls)
            .SelectMany(term => term)
            .Where(term => !term.Value.IsConstant);

        // A rule cannot read the time where the file gives that word to anything else.
        (string, Expr)[] hidden = scope.Has(Time) ? [(Time, 0)] : [];
        return [.. varying.Concat(hidden).DistinctBy(term => term.Item1)];
    }

    /// <summary>A formula of one parameter, at each index that the model's families of variables have.</summary>
    private static IEnumerable<(string Name, Expr Value)[]> Calls(FileScope scope, string name, Model model)
    {
        var stems = model.VariableNames.Select(Families.Stem).Distinct().Where(stem => !scope.IsSingle(stem));
        var families = stems.Where(scope.Declares).Select(stem => scope.Find(stem, Refused)).OfType<Indexed>();
        var site = new Site(Lexer.Read(new Source("formula", Names.Spell(name)))[0], scope);
        var indices = families.SelectMany(family => family.Indices).Distinct().Order().Take(MostIndices).ToList();
        return indices.Select(index => Term(Invariant($"{Names.Spell(name)}({index})"), () => At(index)));

        Expr At(int index) => ((Macro)scope.Find(name, Refused).Ordinary).Apply([Expr.Of(index)], site).Plain;
    }

    private static string Spelled(string name) => Names.WithBareMembers(Names.Spell(name));

    private static InputException Refused(string cause) => new Source("formula", "").Error(cause);

    /// <summary>The term, unless it is a list, a named value or faulty.</summary>
    private static (string Name, Expr Value)[] Term(string name, Func<Expr> workOut)
    {
        try
        {
            return [(name, workOut())];
        }
        catch (Exception error) when (error is InputException or ArgumentException)
        {
            return [];
        }
    }
}
