namespace Ctmdp.Formats;

/// <summary>
/// Gathers the problems that a property poses, and gives the expressions that stand for their results.
/// </summary>
internal sealed class QueryBuilder(ControlledSystem system)
{
    private readonly List<Problem> problems = [];

    /// <summary>The value of an objective. The sense is "max", "min" or empty.</summary>
    public Expr ResultOf(SignedObjective signed, string sense, params IEnumerable<Constraint> constraints)
    {
        var (objective, isOpposite) = signed;
        var problem = (sense, isOpposite) switch
        {
            ("max", false) or ("min", true) => Problem.Maximise(system, objective),
            ("min", false) or ("max", true) => Problem.Minimise(system, objective),
            _ => Problem.Undirected(system, objective),
        };
        var result = ResultOf(problem.SubjectTo(constraints));
        return isOpposite ? 1 - result : result;
    }

    /// <summary>The value of another query.</summary>
    public Expr Include(Query other) =>
        other.Formula.ReplaceLeaves(leaf => leaf is Variable result ? ResultOf(other.ProblemOf(result)) : leaf);

    /// <summary>The query for a formula over the results given out so far.</summary>
    public Query Build(Expr formula, Func<string, InputException> error)
    {
        if (Expr.PostOrder([formula]).Exists(node => node.IsConstant && !double.IsFinite(node.Number)))
        {
            throw error("A part of this property is not a finite number.");
        }

        var isPlain = problems.Count == 1 && formula is Variable;
        if (!isPlain && problems.Exists(problem => problem.Constraints.Count > 0))
        {
            throw error("multi must be the whole property: its limits may not be met, and then it has no value.");
        }

        return new Query([.. problems], formula);
    }

    private Variable ResultOf(Problem problem)
    {
        if (!problems.Contains(problem))
        {
            problems.Add(problem);
        }

        return Query.Result(problems.IndexOf(problem));
    }
}
