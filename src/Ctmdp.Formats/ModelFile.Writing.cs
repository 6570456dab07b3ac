namespace Ctmdp.Formats;

// Problems and whole files as the text of a .ctmdp file.
public sealed partial class ModelFile
{
    /// <summary>
    /// A problem as the text of a <c>.ctmdp</c> file, which reads back equal. It must be made of expressions alone.
    /// </summary>
    public static string Print(Problem problem)
    {
        Require.That(
            problem.System is Model { Invariants.Count: 0 } model
                && !Expr.PostOrder(model.Expressions.Concat(problem.Objective.Expressions))
                    .Any(node => node.Op == Op.Function),
            "A black box, a plain function, or a check that came with a PRISM or JANI file "
                + "cannot be written as a model file."
        );
        var namesReward = problem.Objective is { Reward: not null, Share: null, CountsTime: false };
        var rewardLine = namesReward ? $"{problem.Objective.Reward}\n" : "";
        var text = $"{problem.System}\n{rewardLine}property \"goal\": {problem}\n";
        CheckWritable((Model)problem.System, problem.Objective, text);
        return text;
    }

    /// <summary>
    /// The whole file as the text of a <c>.ctmdp</c> file that gives the same values, with the constants and the
    /// properties that were given beside it.
    /// </summary>
    /// <exception cref="InputException">It cannot be written so.</exception>
    public string Convert() =>
        OnLargeStack(() =>
        {
            lock (scope)
            {
                return Verified(Converted());
            }
        });

    /// <summary>Refuses what the library allows and a file cannot say.</summary>
    private static void CheckWritable(Model model, Objective objective, string text)
    {
        var names = model
            .VariableNames.Concat(model.Actions)
            .Concat(model.Controls.Select(control => control.Name))
            .Concat(model.Observations.Select(observation => observation.Name));
        Require.That(
            !names.Contains("time") || !model.Expressions.Concat(objective.Expressions).Any(expr => expr.ReadsTime),
            "A problem that reads the time, and has something else named 'time', cannot be written as a model file."
        );

        // The library can compute with a named value's number.
        if (model.Variables.Concat<Expr>(model.Controls).Any(holder => holder.Naming.IsNamed))
        {
            try
            {
                Parse(text);
            }
            catch (InputException error)
            {
                throw new ArgumentException($"This problem cannot be written as a model file. {error.Cause}");
            }
        }
    }

    private string Converted()
    {
        var writer = new ModelWriter(Model, scope);
        if (native is not null)
        {
            return NativeCopy.Of(native, given, added.ToDictionary(property => property.Name, writer.LineOf));
        }

        var formulas = RuleTerms.Of(scope, Model).Where(term => scope.Formulas.ContainsKey(term.Name));
        return writer.Write(source.Name, constants.Singles(scope).Concat(formulas), Properties);
    }

    /// <summary>A text that would not read back is never handed out.</summary>
    private string Verified(string text)
    {
        if (text.Length > Source.ModelBytes)
        {
            throw source.Error("As a .ctmdp file this model would pass the limit of 16 MB.");
        }

        try
        {
            // A file for a simulator reads back only with one, and is a copy anyway.
            if (scope.System is null)
            {
                Parse(text);
            }

            return text;
        }
        catch (InputException error)
        {
            throw source.Error($"This model cannot be written as a .ctmdp file. {error.Cause}");
        }
    }
}
