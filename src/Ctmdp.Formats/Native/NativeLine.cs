namespace Ctmdp.Formats;

/// <summary>A declaration in a <c>.ctmdp</c> file. All kinds are in this file.</summary>
internal abstract record NativeLine
{
    /// <summary>The declaration is made once for each of their rounds.</summary>
    public Loops Loops { get; init; } = Loops.None;

    /// <summary>Its tokens, of which there is at least one.</summary>
    public List<Token> Words { get; init; } = [];
}

internal sealed record ConstantLine(NameSyntax Name, Syntax? Value) : NativeLine;

internal sealed record FormulaLine(NameSyntax Name, List<Token>? Parameters, Syntax Value) : NativeLine;

/// <summary>A variable. One without a domain counts from 0 upwards.</summary>
internal sealed record VariableLine(NameSyntax Name, DomainSyntax? Domain, Syntax? Initial) : NativeLine;

internal sealed record ActionsLine(List<NameSyntax> Names) : NativeLine;

internal sealed record ControlLine(NameSyntax Name, DomainSyntax Domain, Syntax? Allowed) : NativeLine;

internal sealed record DecideLine(Syntax Period) : NativeLine;

internal sealed record ObserveLine(List<Observed> Items) : NativeLine;

/// <summary>Further columns for runs, in the form of observations.</summary>
internal sealed record ShowLine(List<Observed> Items) : NativeLine;

/// <summary>A condition that every state must meet, and the error for one that does not.</summary>
internal sealed record RequireLine(NameSyntax Message, Syntax Value) : NativeLine;

/// <summary>A part of a reward: earned when a transition fires, or at the end, or else over time.</summary>
internal sealed record RewardLine(NameSyntax Name, NameSyntax? Transition, bool IsAtEnd, Syntax Value) : NativeLine;

internal sealed record LabelLine(NameSyntax Name, Syntax Value) : NativeLine;

/// <summary>A rule's value for one control or, without one, its action.</summary>
internal sealed record RuleLine(NameSyntax Name, NameSyntax? Control, Syntax Value) : NativeLine;

/// <summary>A property. Its formula is parsed later, since that needs the model's names.</summary>
internal sealed record PropertyLine(NameSyntax Name, List<Token> Formula) : NativeLine;

internal sealed record TransitionLine(
    IEnumerable<NameSyntax> Actions,
    NameSyntax Name,
    IEnumerable<Term> Left,
    IEnumerable<Term> Right,
    IEnumerable<Change> Changes,
    Pace Pace,
    Syntax? Guard
) : NativeLine;

/// <summary>The values of a variable or a control.</summary>
internal abstract record DomainSyntax(Token At);

internal sealed record BooleanSyntax(Token At) : DomainSyntax(At);

/// <summary>Both ends are included, and a missing one is unbounded.</summary>
internal sealed record RangeSyntax(Token At, Syntax? Low, Syntax? High) : DomainSyntax(At);

/// <summary>Numbers, or named values.</summary>
internal sealed record SetSyntax(Token At, List<Syntax> Items) : DomainSyntax(At);

/// <summary>What the scheduler sees: an expression or, without one, what has this name.</summary>
internal sealed record Observed(NameSyntax Name, Syntax? Value);

/// <summary>A variable on one side of a transition. Without a count, it is one of them.</summary>
internal sealed record Term(Syntax? Count, NameSyntax Variable);

/// <summary><c>(X' = value)</c>.</summary>
internal sealed record Change(NameSyntax Variable, Syntax Value);

/// <summary>What follows a transition's <c>@</c>.</summary>
internal abstract record Pace;

/// <summary>A rate, or the weight of a transition that takes no time.</summary>
internal sealed record AtRate(Syntax Rate, bool IsInstant) : Pace;

internal sealed record AtTime(Syntax Time) : Pace;

internal sealed record Periodically(Syntax Period, Syntax? From) : Pace;
