namespace Ctmdp.Formats;

/// <summary>Gives a property its meaning: the problems that it poses, and a formula over their results.</summary>
internal sealed class QueryReader(FileScope scope, IScope names, Model model)
{
    private readonly QueryBuilder results = new(scope.System ?? model);

    /// <summary>
    /// Reads a property. Its names are the file's, and the indices of its round if it is in a family.
    /// </summary>
    public static Query Read(IReadOnlyList<Token> tokens, FileScope scope, IScope names, Model model) =>
        new QueryReader(scope, names, model).Read(PropertyGrammar.Read(tokens, names, scope.Dialect));

    private static Expr Compare(Expr result, string relation, Expr limit) =>
        relation switch
        {
            "<" => result < limit,
            "<=" => result <= limit,
            ">" => result > limit,
            _ => result >= limit,
        };

    private Query Read(PropertySyntax syntax)
    {
        var formula = syntax.Expression.Needed(Formula(syntax));
        return results.Build(formula, syntax.Expression.At.Error);
    }

    private Expr Formula(PropertySyntax syntax) => syntax.Expression.In(new ResultScope(this, scope, names, syntax));

    private Expr Operator(OperatorSyntax syntax) =>
        syntax.Head.Blame(() =>
            syntax switch
            {
                MeasureSyntax measure => Measure(measure),
                FilterSyntax filter => Filter(filter),
                MultiSyntax multi => Multi(multi),
                _ => throw new System.Diagnostics.UnreachableException(),
            }
        );

    private Expr Measure(MeasureSyntax syntax)
    {
        var signed = ObjectiveOf(syntax);
        var result = results.ResultOf(signed, SenseOf(syntax));
        return syntax.Threshold is { } threshold
            ? Compare(result, threshold.Relation.Text, LimitOf(threshold, signed.Objective))
            : result;
    }

    private Expr Multi(MultiSyntax syntax)
    {
        var aim = syntax.Aim;
        if (aim.Threshold is not null)
        {
            throw aim.Head.Unsupported(
                "Ask for the best value of the first part, as in Pmax=?: multi with a limit in the first place is"
            );
        }

        var signed = ObjectiveOf(aim);
        if (signed.IsOpposite)
        {
            throw aim.Head.Unsupported(
                "Ask for the opposite formula: in the first place of multi, a negated or weak until that opens late is"
            );
        }

        return results.ResultOf(signed, aim.Sense, [.. syntax.Limits.Select(ConstraintOf)]);
    }

    private Constraint ConstraintOf(MeasureSyntax syntax)
    {
        if (syntax.Threshold is not { } threshold)
        {
            throw syntax.Head.Unsupported(
                "Give this part a limit, and sweep it with --const to see the trade-off: "
                    + "multi with more than one =? (a Pareto curve) is"
            );
        }

        if (syntax.Sense.Length > 0)
        {
            throw syntax.Head.Error(
                $"Leave out '{syntax.Sense}': a limit is on the one scheduler that multi asks for."
            );
        }

        var relation = threshold.Relation;
        if (relation.Text is "<" or ">")
        {
            throw relation.Error($"Write {relation.Text}= here: under a strict limit there may be no best scheduler.");
        }

        var (objective, isOpposite) = ObjectiveOf(syntax);
        var written = LimitOf(threshold, objective);
        var limit = isOpposite ? 1 - written : written;
        var isUpper = relation.Is("<=") != isOpposite;
        return isUpper ? Constraint.AtMost(objective, limit) : Constraint.AtLeast(objective, limit);
    }

    private SignedObjective ObjectiveOf(MeasureSyntax syntax)
    {
        if (syntax.States is { } states)
        {
            RequireInitial(states);
        }

        return new ObjectiveReader(new PathScope(scope, names)).Read(syntax.Objective);
    }

    private double LimitOf(ThresholdSyntax threshold, Objective objective)
    {
        var limit = threshold.Limit.Real(names);
        var isProbability = objective.IsProbability || objective.Share is not null;
        if (isProbability && limit is < 0 or > 1)
        {
            throw threshold.Limit.At.Error(Invariant($"The threshold is {limit}, but a probability is from 0 to 1."));
        }

        return limit;
    }

    /// <summary>A threshold must hold for every scheduler, so the worst one decides.</summary>
    private string SenseOf(MeasureSyntax syntax)
    {
        if (syntax.Sense.Length > 0 || syntax.Threshold is null || model.Choices.Count == 0)
        {
            return syntax.Sense;
        }

        return syntax.Threshold.Relation.Text is ">" or ">=" ? "min" : "max";
    }

    private Expr Filter(FilterSyntax syntax)
    {
        var operation = syntax.Operation;
        Func<Expr, Expr> overOneState = operation.Text switch
        {
            "state" or "first" or "print" or "printall" => value => value,
            "min" or "max" or "sum" or "+" or "avg" or "range" => value => value.Expect(condition: false),
            "forall" or "&" or "exists" or "|" => value => value.Expect(condition: true),
            "count" => value => Expr.If(value, 1, 0),
            "argmin" or "argmax" or "store" => throw operation.Unsupported($"Filters with {operation.Text} are"),
            _ => throw operation.Error($"There is no filter '{Source.Brief(operation.Text)}'. Try state, min or max."),
        };
        if (syntax.States is null)
        {
            throw syntax.Head.Unsupported("Filters over all states, and not over \"init\", are");
        }

        RequireInitial(syntax.States);
        return overOneState(Formula(syntax.Property));
    }

    /// <summary>Refuses a set of states unless it is sure to be the initial state alone.</summary>
    private void RequireInitial(Syntax states)
    {
        var condition = states.Condition(new PathScope(scope, names) { Initial = Expr.Join(Op.And, InitialValues()) });
        var fixesAll = !InitialValues().Except(condition.Terms(Op.And)).Any();
        if (!fixesAll || !AtStart(condition, states.At.Error).Is(1))
        {
            throw states.At.Unsupported("Filters over other states than \"init\" are");
        }
    }

    private IEnumerable<Expr> InitialValues() => model.Variables.Select(variable => variable.EqualTo(variable.Initial));

    /// <summary>Outside the brackets of an operator, an expression has its value in the initial state.</summary>
    private static Expr AtStart(Expr expr, Func<string, InputException> error)
    {
        var value = expr.ReplaceLeaves(leaf => leaf is Variable variable ? Expr.Of(variable.Initial) : leaf);
        return value.IsConstant ? value : throw error("This has no value in the initial state.");
    }

    private Expr Include(Query other) => results.Include(other);

    /// <summary>The names outside the brackets of any operator.</summary>
    private sealed class ResultScope(QueryReader reader, FileScope file, IScope names, PropertySyntax syntax) : Scope
    {
        public override IEnumerable<string> Macros => names.Macros;

        public override bool Has(string name) => names.Has(name);

        public override Meaning Find(string name, Func<string, InputException> error) =>
            names.Find(name, error).Map(value => AtStart(value, error));

        public override Expr Label(Token name)
        {
            if (syntax.Operators.TryGetValue(name.Start, out var found))
            {
                return reader.Operator(found);
            }

            if (file.Labels.ContainsKey(name.Text))
            {
                return AtStart(file.Label(name), name.Error);
            }

            if (file.Properties.ContainsKey(name.Text))
            {
                return reader.Include(file.Query(name));
            }

            var known = file.Properties.Keys.Concat(file.Labels.Keys);
            throw name.Error(Lookup.Unknown(name.Text, "property or label", known));
        }
    }

    /// <summary>The names in a condition on states, where another property would be a nested one.</summary>
    private sealed class PathScope : Scope
    {
        private readonly FileScope file;
        private readonly IScope names;

        public PathScope(FileScope file, IScope names)
        {
            this.file = file;
            this.names = names;
            foreach (var (name, reward) in file.Rewards)
            {
                Rewards.Add(name, reward);
            }
        }

        /// <summary>What "init" means in a format that has no such label.</summary>
        public Expr? Initial { get; init; }

        public override IEnumerable<string> Macros => names.Macros;

        public override bool Has(string name) => names.Has(name);

        public override Meaning Find(string name, Func<string, InputException> error) => names.Find(name, error);

        public override Expr Label(Token name)
        {
            if (file.Labels.ContainsKey(name.Text))
            {
                return file.Label(name);
            }

            if (name.Text == "init" && Initial is not null)
            {
                return Initial;
            }

            if (file.Properties.ContainsKey(name.Text))
            {
                throw name.Unsupported("Nested properties are");
            }

            return file.Label(name);
        }
    }
}
