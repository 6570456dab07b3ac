namespace Ctmdp.Formats;

/// <summary>A property: an expression in which each operator stands as one label, found here by its place.</summary>
internal sealed record PropertySyntax(Syntax Expression, IReadOnlyDictionary<int, OperatorSyntax> Operators);

/// <summary>A part of a property that has a result of its own.</summary>
internal abstract record OperatorSyntax(Token Head);

/// <summary><c>P</c>, <c>R</c>, <c>S</c> or <c>T</c>. The sense is "max", "min" or empty.</summary>
internal sealed record MeasureSyntax(Token Head, string Sense, ThresholdSyntax? Threshold, ObjectiveSyntax Objective)
    : OperatorSyntax(Head)
{
    /// <summary>The states of a filter in the older form, <c>{"init"}</c> before the closing bracket.</summary>
    public Syntax? States { get; init; }
}

/// <summary><c>filter(operation, property, states)</c>.</summary>
internal sealed record FilterSyntax(Token Head, Token Operation, PropertySyntax Property, Syntax? States)
    : OperatorSyntax(Head);

/// <summary><c>multi(aim, limit, ...)</c>.</summary>
internal sealed record MultiSyntax(Token Head, MeasureSyntax Aim, IReadOnlyList<MeasureSyntax> Limits)
    : OperatorSyntax(Head);

/// <summary>What stands in place of <c>=?</c>, as <c>&gt;=0.5</c> does.</summary>
internal sealed record ThresholdSyntax(Token Relation, Syntax Limit);

/// <summary>What stands between an operator's brackets.</summary>
internal abstract record ObjectiveSyntax(Token Operator, WindowSyntax? Window);

/// <summary>One temporal operator. <c>F</c> and <c>G</c> have no left side.</summary>
internal sealed record PathSyntax(Token Operator, WindowSyntax? Window, Syntax? Left, Syntax Right, bool IsNegated)
    : ObjectiveSyntax(Operator, Window);

/// <summary>
/// <c>C</c>, <c>I</c>, <c>F</c> or <c>S</c>, of the reward with this name or number, or else of the first.
/// </summary>
internal sealed record RewardSyntax(Token Operator, WindowSyntax? Window) : ObjectiveSyntax(Operator, Window)
{
    public Token? Name { get; init; }

    public Syntax? Number { get; init; }

    /// <summary>The condition after <c>F</c>.</summary>
    public Syntax? Goal { get; init; }

    /// <summary>The rate after <c>discount</c>.</summary>
    public Syntax? Discount { get; init; }
}

/// <summary>The <c>F goal</c> of <c>T</c>.</summary>
internal sealed record TimeSyntax(Token Operator, Syntax Goal) : ObjectiveSyntax(Operator, null);

/// <summary>The condition of <c>S</c>.</summary>
internal sealed record ShareSyntax(Token Operator, Syntax Condition) : ObjectiveSyntax(Operator, null);

/// <summary>A time bound. One without a start begins at 0, and one without an end goes on for ever.</summary>
internal sealed record WindowSyntax(Token At, Syntax? Start, Syntax? End);
