namespace Ctmdp.Branching;

/// <summary>
/// Finds the variables whose numbers are only labels, so that neighbouring values have nothing in common.
/// </summary>
internal static class Labels
{
    /// <summary>Smooth kernels can tell fewer values apart.</summary>
    private const int FewestValues = 4;

    /// <summary>A count is often told apart at its two ends. A label is at more of its values.</summary>
    private const int FewestSpecialValues = 3;

    /// <summary>
    /// The variables that are taken a remainder of, or are compared with or set to several constants. An index into a
    /// list is such a comparison.
    /// </summary>
    public static HashSet<Variable> Of(Problem problem)
    {
        if (problem.System is not Model model)
        {
            return [];
        }

        var written = model.Transitions.SelectMany(Written).Concat(problem.Objective.Expressions);
        var nodes = Expr.PostOrder(written.Concat(model.Settings.Select(setting => setting.Allowed)));
        var remainders = nodes.Where(node => node.Op == Op.Mod).Select(node => node.Operands[0]);
        var assignments = model.Transitions.SelectMany(transition => transition.Assignments);
        var special = nodes
            .SelectMany(Comparisons)
            .Concat(assignments.Where(each => each.Value.IsConstant).Select(each => (each.Variable, each.Value.Number)))
            .Distinct()
            .CountBy(each => each.Variable)
            .Where(count => count.Value >= FewestSpecialValues)
            .Select(count => count.Key);
        var labels = Expr.PostOrder(remainders).OfType<Variable>().Concat(special);
        return [.. labels.Where(variable => variable.Greatest - variable.Least + 1 >= FewestValues)];
    }

    private static IEnumerable<Expr> Written(Transition transition) =>
        [transition.Guard, transition.Rate, .. transition.Assignments.Select(each => each.Value)];

    private static IEnumerable<(Variable Variable, double Number)> Comparisons(Expr node) =>
        node switch
        {
            { Op: Op.Equal or Op.NotEqual, Operands: [Variable variable, { IsConstant: true } constant] } =>
            [
                (variable, constant.Number),
            ],
            { Op: Op.Equal or Op.NotEqual, Operands: [{ IsConstant: true } constant, Variable variable] } =>
            [
                (variable, constant.Number),
            ],
            {
                Op: Op.If,
                Operands: [{ Op: Op.LessOrEqual, Operands: [Variable index, { IsConstant: true } at] }, ..]
            } => [(index, at.Number)],
            _ => [],
        };
}
