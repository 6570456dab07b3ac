namespace Ctmdp;

/// <summary>The best rule that was found of one size.</summary>
/// <param name="Leaves">The most leaves of any control.</param>
/// <param name="Value">
/// Its value on the runs that chose among the sizes. It has no interval, and is only a guide.
/// </param>
public sealed record RuleSize(int Leaves, double Value);

/// <summary>
/// A scheduler as a short rule. The estimates come from fresh runs, which played no part in finding it.
/// </summary>
public sealed record Explanation
{
    internal Explanation(Rule rule, string text, int leaves, Estimate value, Estimate original, Estimate loss)
    {
        Rule = rule;
        Text = text;
        Leaves = leaves;
        Value = value;
        Original = original;
        Loss = loss;
    }

    /// <summary>The rule, which is named "short".</summary>
    public Rule Rule { get; }

    /// <summary>The rule as <c>rule</c> lines in the model's own names.</summary>
    public string Text { get; }

    /// <summary>The most leaves of any control.</summary>
    public int Leaves { get; }

    /// <summary>The rule's value.</summary>
    public Estimate Value { get; }

    /// <summary>The value of the scheduler that was explained, on the same runs.</summary>
    public Estimate Original { get; }

    /// <summary>By how much the rule is worse than that. It is negative where the rule is better.</summary>
    public Estimate Loss { get; }

    /// <summary>How the rule stands to each of the problem's constraints.</summary>
    public ValueList<ConstraintCheck> Checks { get; internal init; } = [];

    /// <summary>The sizes that were tried, from the smallest. One that found nothing better is left out.</summary>
    public ValueList<RuleSize> Sizes { get; internal init; } = [];

    /// <inheritdoc/>
    public override string ToString() => $"{Text}\nvalue {Value}\nloss {Loss}";
}
