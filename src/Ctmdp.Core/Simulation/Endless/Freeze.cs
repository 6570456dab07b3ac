namespace Ctmdp;

/// <summary>
/// Values that some variables keep for ever once they have them all, whatever the other variables and the scheduler do.
/// </summary>
internal sealed record Freeze((int Variable, double Value)[] Values)
{
    /// <summary>The freeze that a state is in, if interval arithmetic shows that it rules out a verdict.</summary>
    public static Freeze? WithoutVerdict(Model model, Objective objective, ReadOnlySpan<double> state)
    {
        var verdict = Computation.Of(Expr.Build(Op.Or, objective.Wins, objective.Loses)).Value;
        if (Expr.PostOrder([verdict, .. model.Expressions]).Exists(node => node.Op == Op.Function))
        {
            return null;
        }

        // All are frozen at first. Each transition that cannot be ruled out thaws those that it changes.
        var frozen = model.Variables.Zip(state.ToArray()).ToDictionary(pair => (Expr)pair.First, pair => pair.Second);
        var blocked = model.Transitions.Select(transition => transition.Computed()).ToList();
        while (IsRuledOut(verdict))
        {
            if (blocked.RemoveAll(Thaws) == 0)
            {
                var kept = model.Variables.Index().Where(pair => frozen.ContainsKey(pair.Item));
                return new([.. kept.Select(pair => (pair.Index, frozen[pair.Item]))]);
            }
        }

        return null;

        bool IsRuledOut(Expr condition) => StateSearch.IsQuicklyRefuted(condition.Fold<Expr>(WithValues));

        Expr WithValues(Expr node, Expr[] operands)
        {
            if (operands.Length > 0)
            {
                return Expr.Plain(node.Op, operands);
            }

            return frozen.TryGetValue(node, out var value) ? Expr.Of(value) : node;
        }

        bool Thaws(Transition transition)
        {
            if (IsRuledOut(transition.Possible) || IsRuledOut(Expr.Plain(Op.Less, 0, transition.Rate)))
            {
                return false;
            }

            foreach (var (variable, _) in transition.Updates)
            {
                frozen.Remove(variable);
            }

            return true;
        }
    }

    public bool HoldsIn(ReadOnlySpan<double> state)
    {
        foreach (var (variable, value) in Values)
        {
            if (state[variable] != value)
            {
                return false;
            }
        }

        return true;
    }
}
