namespace Ctmdp.Explaining;

/// <summary>Something that a rule may test: a quantity, or the difference of two.</summary>
/// <param name="Name">The text that stands for it in a rule.</param>
/// <param name="Value">A number, or a condition.</param>
internal sealed record Clue(string Name, Expr Value)
{
    /// <summary>What it is compared with, if that is not just a number.</summary>
    public Clue? Other { get; init; }

    /// <summary>What its values are called.</summary>
    public Naming Naming { get; init; } = Naming.Numbers;

    /// <summary>Whether its values have no order, so that a test may pick any of them.</summary>
    public bool IsLabel { get; init; }

    public bool IsWhole { get; } = Value.IsCondition || Bounds.Of(Value).IsWhole;

    /// <summary>The number that a test looks at.</summary>
    public Expr Measure => Other is null ? Value.AsNumber() : Value - Other.Value;

    /// <summary>Whether it counts something, so that it can be compared with another such.</summary>
    public bool IsCount => IsWhole && Other is null && !Value.IsCondition && !IsLabel;

    /// <summary>A variable, a control or an observation, as a rule reads it.</summary>
    public static Clue Holding(string name, Expr value, Naming naming)
    {
        var text = Names.WithBareMembers(Names.Spell(name));
        if (!naming.IsBoolean)
        {
            return new(text, value) { Naming = naming, IsLabel = naming.IsNamed };
        }

        return new(text, value.Op == Op.If ? value.Operands[0] : value.EqualTo(1));
    }
}
