namespace Ctmdp;

/// <summary>How far a condition is from being true, and false. A plain function is opaque: no hint.</summary>
internal sealed record Distances(Expr ToTrue, Expr ToFalse, bool IsOpaque)
{
    public static Distances Of(Expr condition) => condition.Fold<Distances>((node, parts) => FromParts(node, parts));

    private static Distances FromParts(Expr node, Distances[] parts)
    {
        var isOpaque = node.Op == Op.Function || parts.Any(part => part.IsOpaque);
        return node.Op switch
        {
            Op.And => new(
                Expr.Build(Op.Add, parts[0].ToTrue, parts[1].ToTrue),
                Expr.Build(Op.Min, parts[0].ToFalse, parts[1].ToFalse),
                isOpaque
            ),
            Op.Or => new(
                Expr.Build(Op.Min, parts[0].ToTrue, parts[1].ToTrue),
                Expr.Build(Op.Add, parts[0].ToFalse, parts[1].ToFalse),
                isOpaque
            ),
            Op.Not => new(parts[0].ToFalse, parts[0].ToTrue, isOpaque),
            _ when isOpaque || !node.IsCondition => new(1, 1, isOpaque),
            _ => new(
                Expr.Build(Op.If, node, 0, Gap(node, mustPass: node.Op == Op.Less)),
                Expr.Build(Op.If, node, Gap(node, mustPass: node.Op != Op.Less), 0),
                IsOpaque: false
            ),
        };
    }

    /// <summary>How far one side of a test must move to meet the other, or to pass it.</summary>
    private static Expr Gap(Expr test, bool mustPass)
    {
        if (test.Op is not (Op.Less or Op.LessOrEqual or Op.Equal or Op.NotEqual))
        {
            return 1;
        }

        var apart = Expr.Build(Op.Abs, Expr.Build(Op.Subtract, test.Operands));
        var beyond = mustPass && test.Op != Op.NotEqual ? 1 : 0;
        var gap = Expr.Build(Op.Add, apart, beyond);
        return test.Op == Op.NotEqual ? Expr.Build(Op.Max, gap, 1) : gap;
    }
}
