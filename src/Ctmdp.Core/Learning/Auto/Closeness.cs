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
        var distances = Distances.Of(target);
        var wanted = Reaches(problem) ? distances.ToTrue : distances.ToFalse;
        var distance = wanted.ReplaceLeaves(InRows);

        var isBeforeWindow = Expr.Row(Rows.Time) <= objective.Window.Start;
        var leastSoFar = Expr.Build(Op.Min, Expr.Row(Rows.Closest), distance);
        var closest = Expr.Build(Op.If, isBeforeWindow, distance, leastSoFar);
        return new LaneProgram([(Rows.Distance, distance), (Rows.Closest, closest)], firstSpareRow, wide);

        Expr InRows(Expr leaf) =>
            leaf is Variable variable ? Expr.Row(rows.Variable(problem.System.Variables.IndexOf(variable))) : leaf;
    }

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
}
