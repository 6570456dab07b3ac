namespace Ctmdp.Formats;

/// <summary>The values that a caller gives for a file's constants.</summary>
internal sealed class Constants(IEnumerable<Constant> values)
{
    private readonly Dictionary<string, GivenValue> given = Distinct([.. values]);
    private readonly List<string> declared = [];
    private readonly HashSet<string> postponed = [];

    public bool IsForProperties { get; set; }

    public static Expr Check(Expr value)
    {
        if (!value.IsConstant)
        {
            Missing.RefuseIfCertain(value);
        }

        if (value.IsConstant ? double.IsNaN(value.Number) : Computation.Of(value).IsUndefined.Is(1))
        {
            throw new ArgumentException("This is undefined: it needs a value that is not a number (NaN).");
        }

        if (!value.IsConstant)
        {
            var cause = value.ReadsTime ? "the time" : "the state";
            throw new ArgumentException(
                $"'{ExprPrinter.Brief(value)}' depends on {cause}, but a constant is needed here."
            );
        }

        return value;
    }

    /// <summary>Refuses a value, or a list, with any part that is not constant.</summary>
    public static Meaning Check(Meaning value, Site site)
    {
        foreach (var single in (value as Indexed)?.Leaves(site) ?? [value])
        {
            Check(single.AsNamed is { } named ? named.CodeIn(named.Possible) : single.Plain);
        }

        return value;
    }

    public static int Whole(Expr value)
    {
        var number = Computation.Of(Check(value).Expect(condition: false)).Whole.Number;
        if (!double.IsInteger(number) || Math.Abs(number) > int.MaxValue)
        {
            throw new ArgumentException(
                Invariant($"This is {number}, but a whole number within ±{int.MaxValue:N0} is needed here.")
            );
        }

        return (int)number;
    }

    /// <summary>Each constant that has a single value, with that value.</summary>
    public IEnumerable<(string Name, Expr Value)> Singles(Scope scope)
    {
        foreach (var name in declared.Order(StringComparer.Ordinal))
        {
            var value = ValueOf(name);
            if (value is Scalar or GivenTruth)
            {
                yield return (name, value.As(value.IsCondition ?? true));
            }
        }

        // A constant that nothing needs may have no value.
        Meaning? ValueOf(string name)
        {
            try
            {
                return scope.Find(name, cause => new InputException(name, cause)).Ordinary;
            }
            catch (InputException)
            {
                return null;
            }
        }
    }

    public bool IsGiven(string name) => given.ContainsKey(name);

    /// <summary>
    /// Declares a constant of the type "int", "bool", "double" or, for any, null. A given value overrides the file's.
    /// </summary>
    /// <remarks>The last argument sees the value, wherever it came from, and may refuse it.</remarks>
    public void Declare(
        Scope scope,
        string name,
        string? type,
        Func<string, InputException> error,
        Func<Meaning>? own,
        Action<Expr>? check = null
    )
    {
        // A property file declares again the constants that a JANI file has already.
        if (own is null && IsForProperties && declared.Contains(name))
        {
            return;
        }

        declared.Add(name);
        var find = given.TryGetValue(name, out var value) ? Given(name, type, value) : own;
        scope.Define(name, error, () =>
        {
            if (find is null)
            {
                var example = type == "bool" ? "true" : "1";
                throw error($"The constant '{name}' has no value. Give it one, as in --const {name}={example}.");
            }

            var found = find();
            if (type is null && check is null)
            {
                return found;
            }

            if (found is not (Scalar or GivenTruth))
            {
                throw error($"The constant '{name}' has the type {type}, but its value is not a single one.");
            }

            var single = type == "int" ? Computation.Of(found.Plain).Whole : found.Plain;
            if (!HasType(single, type))
            {
                throw error($"The constant '{name}' has the type {type}, but its value is {single}.");
            }

            check?.Invoke(single);
            return single;
        });
    }

    /// <summary>Notes that constants with this stem are declared only when the model is built.</summary>
    public void Postpone(string stem) => postponed.Add(stem);

    /// <summary>A misspelt constant would silently leave the file's own value in force.</summary>
    public void CheckAllUsed(bool isBuilt)
    {
        foreach (var name in given.Keys.Except(declared))
        {
            if (isBuilt || !postponed.Contains(Families.Stem(name)))
            {
                throw new ArgumentException(Lookup.Unknown(name, "constant", declared));
            }
        }
    }

    private static Func<Meaning> Given(string name, string? type, GivenValue given)
    {
        if (type is null)
        {
            return given.ToMeaning;
        }

        var number = given.Number;
        var value = type == "bool" && number is 0 or 1 ? Expr.Of(number).EqualTo(1) : Expr.Of(number);
        Require.That(
            given.Items is null && HasType(value, type),
            $"The constant '{name}' has the type {type}, so it cannot be {Source.Brief(given.ToString())}."
        );
        return () => value;
    }

    private static bool HasType(Expr value, string? type) =>
        type switch
        {
            null => true,
            "bool" => value.IsCondition,
            "int" => !value.IsCondition && value.Number == Math.Floor(value.Number),
            _ => !value.IsCondition,
        };

    private static Dictionary<string, GivenValue> Distinct(List<Constant> values)
    {
        Require.Distinct(values.Select(constant => constant.Name), "constant");
        return values.ToDictionary(constant => constant.Name, constant => constant.Value);
    }
}
