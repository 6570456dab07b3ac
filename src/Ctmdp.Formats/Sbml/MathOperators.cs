namespace Ctmdp.Formats;

/// <summary>The operators of MathML that SBML uses and expressions can say. A truth value counts as 1 or 0.</summary>
internal static class MathOperators
{
    private const int Any = int.MaxValue;

    private static readonly Dictionary<string, Operator> All = new()
    {
        ["plus"] = OnNumbers(0, Any, x => x.DefaultIfEmpty(0).Aggregate((a, b) => a + b)),
        ["times"] = OnNumbers(0, Any, x => x.DefaultIfEmpty(1).Aggregate((a, b) => a * b)),
        ["minus"] = OnNumbers(1, 2, x => x.Length == 1 ? -x[0] : x[0] - x[1]),
        ["divide"] = OnNumbers(2, 2, x => x[0] / x[1]),
        ["power"] = OnNumbers(2, 2, x => Expr.Pow(x[0], x[1])),
        ["quotient"] = OnNumbers(2, 2, x => Quotient(x[0], x[1])),
        ["rem"] = OnNumbers(2, 2, x => x[0] - (x[1] * Quotient(x[0], x[1]))),
        ["min"] = OnNumbers(1, Any, x => x.Aggregate(Expr.Min)),
        ["max"] = OnNumbers(1, Any, x => x.Aggregate(Expr.Max)),
        ["abs"] = Unary(Expr.Abs),
        ["floor"] = Unary(Expr.Floor),
        ["ceiling"] = Unary(Expr.Ceiling),
        ["exp"] = Unary(Expr.Exp),
        ["ln"] = Unary(Expr.Log),
        ["sin"] = Unary(Expr.Sin),
        ["cos"] = Unary(Expr.Cos),
        ["tan"] = Unary(x => Expr.Sin(x) / Expr.Cos(x)),
        ["sinh"] = Unary(x => (Expr.Exp(x) - Expr.Exp(-x)) / 2),
        ["cosh"] = Unary(x => (Expr.Exp(x) + Expr.Exp(-x)) / 2),
        ["tanh"] = Unary(Expr.Tanh),

        // The reader puts the degree or the base last.
        ["root"] = OnNumbers(2, 2, x => x[1].Is(2) ? Expr.Sqrt(x[0]) : Expr.Pow(x[0], 1 / x[1])),
        ["log"] = OnNumbers(2, 2, x => Expr.Log(x[0]) / Expr.Log(x[1])),
        ["eq"] = Relation((a, b) => a.EqualTo(b)),
        ["neq"] = OnNumbers(2, 2, x => x[0].NotEqualTo(x[1])),
        ["lt"] = Relation((a, b) => a < b),
        ["leq"] = Relation((a, b) => a <= b),
        ["gt"] = Relation((a, b) => a > b),
        ["geq"] = Relation((a, b) => a >= b),
        ["and"] = OnConditions(0, Any, x => x.Aggregate(Expr.True, (a, b) => a & b)),
        ["or"] = OnConditions(0, Any, x => x.Aggregate(Expr.False, (a, b) => a | b)),
        ["xor"] = OnConditions(0, Any, x => x.Aggregate(Expr.False, (a, b) => a.NotEqualTo(b))),
        ["not"] = OnConditions(1, 1, x => !x[0]),
        ["implies"] = OnConditions(2, 2, x => !x[0] | x[1]),
    };

    public static bool Has(string name) => All.ContainsKey(name);

    /// <exception cref="ArgumentException">The operands are too few or too many, or the result is too
    /// large.</exception>
    public static Expr Apply(string name, Expr[] operands)
    {
        var (least, most, apply) = All[name];
        Require.That(
            operands.Length >= least && operands.Length <= most,
            Invariant($"'{name}' cannot take {operands.Length} arguments.")
        );
        return apply(operands);
    }

    public static Expr AsCondition(Expr value) => value.IsCondition ? value : value.NotEqualTo(0);

    /// <summary>Rounded towards 0.</summary>
    private static Expr Quotient(Expr a, Expr b) => Expr.If(a / b < 0, Expr.Ceiling(a / b), Expr.Floor(a / b));

    private static Operator Unary(Func<Expr, Expr> apply) => OnNumbers(1, 1, x => apply(x[0]));

    private static Operator Relation(Func<Expr, Expr, Expr> holds) =>
        OnNumbers(2, Any, x => x.Zip(x.Skip(1), holds).Aggregate((a, b) => a & b));

    private static Operator OnNumbers(int least, int most, Func<Expr[], Expr> apply) =>
        new(least, most, x => apply(Array.ConvertAll(x, each => each.AsNumber())));

    private static Operator OnConditions(int least, int most, Func<Expr[], Expr> apply) =>
        new(least, most, x => apply(Array.ConvertAll(x, AsCondition)));

    private sealed record Operator(int Least, int Most, Func<Expr[], Expr> Apply);
}
