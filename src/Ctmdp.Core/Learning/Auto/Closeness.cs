using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>How near a failed run came to success. It guides the learner while successes are too rare.</summary>
internal static class Closeness
{
    /// <summary>
    /// A program that keeps each lane's distance from the states that it wants, and the least so far in the window.
    /// </summary>
    public static LaneProgram Tracker(Problem problem, int firstSpareRow, bool wide)
    {
        var objective = problem.Objective;
        var rows = Rows.For(problem.System);
        var target = objective.Kind == ObjectiveKind.Until ? objective.Wins : objective.Loses;
        var distances = DistancesOf(target);
        var wanted = Reaches(problem) ? distances.ToTrue : distances.ToFalse;
        var distance = wanted.ReplaceLeaves(InRows);

        var isBeforeWindow = Expr.Row(Rows.Time) <= objective.Window.Start;
        var leastSoFar = Expr.Build(Op.Min, Expr.Row(Rows.Closest), distance);
        var closest = Expr.Build(Op.If, isBeforeWindow, distance, leastSoFar);
        return new LaneProgram([(Rows.Distance, distance), (Rows.Closest, closest)], firstSpareRow, wide);

        Expr InRows(Expr leaf) =>
            leaf is Variable variable ? Expr.Row(rows.Variable(problem.System.Variables.IndexOf(variable))) : leaf;
    }

    /// <summary>How far the state is from one in which a condition holds.</summary>
    public static Expr DistanceTo(Expr condition) => DistancesOf(condition).ToTrue;

    /// <summary>The penalty of a failed run: for being far off and, where it had to last, for ending early.</summary>
    public static double Penalty(Problem problem, Ending ending)
    {
        var hadToLast = !Reaches(problem) || !problem.Objective.LosesEarly.Is(0);
        var forEndingEarly = hadToLast ? new Timeline(problem).ShareAfter(ending.Time) : 0;
        var best = Reaches(problem) ? ending.ClosestDistance : ending.LastDistance;
        var forDistance = (Scaled(ending.LastDistance) + Scaled(best)) / 2;
        return forEndingEarly + forDistance;
    }

    /// <summary>Whether a good run is one that reaches some states, and not one that keeps away from some.</summary>
    private static bool Reaches(Problem problem) =>
        (problem.Objective.Kind == ObjectiveKind.Until) == (problem.Direction == Direction.Maximise);

    /// <summary>A square root rounds alike on every machine, and lets the last few steps count most.</summary>
    private static double Scaled(double distance) => double.IsFinite(distance) ? Math.Sqrt(Math.Max(0, distance)) : 0;

    private static Distances DistancesOf(Expr condition) =>
        condition.Fold<Distances>((node, parts) => DistancesOf(node, [.. parts]));

    private static Distances DistancesOf(Expr node, Distances[] parts)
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

    /// <summary>How far a condition is from being true, and false. A plain function is opaque: no hint.</summary>
    private sealed record Distances(Expr ToTrue, Expr ToFalse, bool IsOpaque);
}
