namespace Ctmdp.Formats;

/// <summary>
/// PRISM's properties. The kinds that cannot be run are recognised too, so that they can be refused by name.
/// </summary>
internal sealed class PropertyGrammar
{
    /// <summary>The operators that can be run, each alone and with max or min.</summary>
    public static readonly string[] Measures =
    [
        .. new[] { "P", "R", "S", "T", "LRA" }.SelectMany(stem => new[] { stem, $"{stem}max", $"{stem}min" }),
    ];

    private readonly PropertyTokens tokens;
    private readonly PathGrammar paths;
    private readonly RewardGrammar rewards;

    private PropertyGrammar(PropertyTokens tokens)
    {
        this.tokens = tokens;
        paths = new PathGrammar(tokens);
        rewards = new RewardGrammar(tokens, paths);
    }

    /// <summary>Reads one property, without its name. The scope tells the model's names from keywords.</summary>
    public static PropertySyntax Read(IReadOnlyList<Token> tokens, IScope scope, Dialect dialect)
    {
        var grouped = dialect == Dialect.Prism ? tokens : Operands.Grouped(tokens, scope);
        var expression = dialect == Dialect.Prism ? ExpressionGrammar.Expression : NativeExpressions.Expression;
        var grammar = new PropertyGrammar(new PropertyTokens(grouped, scope, expression));
        grammar.paths.CheckWindows();
        return grammar.Property(0, grouped.Count);
    }

    /// <summary>What an operator that cannot be run is called, or null for any other word.</summary>
    private static string? Refusal(string word) =>
        word switch
        {
            "A" or "E" => "Path quantifiers (A and E) are",
            "quantile" => "Quantile properties are",
            "Pminmin" or "Pminmax" or "Pmaxmin" or "Pmaxmax" or "Rminmin" or "Rminmax" or "Rmaxmin" or "Rmaxmax" =>
                "Properties of games and interval models are",
            _ => null,
        };

    private PropertySyntax Property(int from, int to)
    {
        var items = new List<Token>();
        var operators = new Dictionary<int, OperatorSyntax>();
        for (var at = from; at < to; at++)
        {
            var head = tokens[at];
            if (tokens.Is(at, "<", "[") && tokens.Is(at + 1, head.Text))
            {
                throw head.Unsupported("Strategy operators, such as <<1>>, are");
            }

            if (StartsOperator(at) || IsFaultyOperator(at))
            {
                operators[head.Start] = Operator(ref at);
                items.Add(head with { Kind = TokenKind.Text });
            }
            else if (tokens.Is(at + 1, "=") && tokens.Is(at + 2, "?"))
            {
                throw tokens.Expected(at, "a property, such as Pmax=? [ F<=10 X = 0 ]");
            }
            else
            {
                items.Add(head);
            }
        }

        return new PropertySyntax(tokens.Expression(items, to), operators);
    }

    /// <summary>Whether an operator starts here, and not a name of the model that is spelt like one.</summary>
    private bool StartsOperator(int at)
    {
        if (tokens.Is(at, "filter", "multi", "quantile"))
        {
            return tokens.Is(at + 1, "(") && !tokens.IsDeclared(at);
        }

        if (tokens.Is(at, "A", "E"))
        {
            return tokens.Is(at + 1, "[");
        }

        if (tokens[at].Kind != TokenKind.Name || (!tokens.Is(at, Measures) && Refusal(tokens[at].Text) is null))
        {
            return false;
        }

        var next = IsMeanMarker(at + 1) ? at + 4 : at + 1;
        while (tokens.Is(next, "max", "min", "{"))
        {
            next = tokens.Is(next, "{") ? tokens.Closer(next) + 1 : next + 1;
        }

        var asks = tokens.Is(next, "=") && tokens.Is(next + 1, "?");
        return asks || (tokens.IsRelation(next) && tokens.Is(tokens.EndOfSum(next + 1), "["));
    }

    /// <summary>
    /// An operator's word that is no name of the model. A lone S or T is more likely a name that is missing.
    /// </summary>
    private bool IsFaultyOperator(int at) =>
        tokens.Is(at, Measures) && !tokens.Is(at, "S", "T") && !tokens.IsDeclared(at);

    /// <summary>Storm writes <c>R[exp]</c> for the mean.</summary>
    private bool IsMeanMarker(int at) => tokens.Is(at, "[") && tokens.Is(at + 1, "exp") && tokens.Is(at + 2, "]");

    /// <summary>Reads an operator, and moves to its last token.</summary>
    private OperatorSyntax Operator(ref int at)
    {
        if (Refusal(tokens[at].Text) is { } refusal)
        {
            throw tokens[at].Unsupported(refusal);
        }

        return tokens[at].Text switch
        {
            "filter" => Filter(ref at),
            "multi" => Multi(ref at),
            _ => Measure(ref at),
        };
    }

    private MultiSyntax Multi(ref int at)
    {
        var head = tokens[at++];
        var closer = tokens.Closer(at);
        var parts = new List<MeasureSyntax>();
        while (at < closer)
        {
            at++;
            if (!tokens.Is(at, Measures))
            {
                throw tokens.Expected(at, "P, R, S or T");
            }

            parts.Add(Measure(ref at));
            at++;
            if (at < closer && !tokens.Is(at, ","))
            {
                throw tokens.Expected(at, "',' or ')'");
            }
        }

        return new MultiSyntax(head, parts[0], parts[1..]);
    }

    private FilterSyntax Filter(ref int at)
    {
        var head = at;
        var closer = tokens.Closer(head + 1);
        tokens.Expect(head + 3, ",");
        var comma = tokens.Find(head + 4, closer, ",");
        var property = Property(head + 4, comma);
        if (Enumerable.Range(comma, closer - comma).Any(StartsOperator))
        {
            throw tokens[comma + 1].Unsupported("Filters over the states that satisfy a property are");
        }

        var states = comma < closer ? tokens.Expression(comma + 1, closer) : null;
        at = closer;
        return new FilterSyntax(tokens[head], tokens[head + 2], property, states);
    }

    private MeasureSyntax Measure(ref int at)
    {
        var head = tokens[at++];
        var stem = head.Text.StartsWith("LRA", StringComparison.Ordinal) ? "LRA" : head.Text[..1];
        var isReward = stem == "R";
        if (stem is "R" or "T" && IsMeanMarker(at))
        {
            at += 3;
        }

        var sense = Sense(head.Text[stem.Length..], ref at);
        int? reward = isReward && tokens.Is(at, "{") ? at : null;
        if (reward is not null)
        {
            at = tokens.Closer(at) + 1;
            if (tokens.Is(at, "/"))
            {
                throw tokens[at].Unsupported("Long-run ratios of rewards are");
            }
        }

        sense = Sense(sense, ref at);
        var threshold = Threshold(ref at);
        tokens.Expect(at, "[");
        var from = at + 1;
        at = tokens.Closer(at);
        RefuseNesting(from, at);
        var filter = StartOfFilter(from, at);
        ObjectiveSyntax objective = stem switch
        {
            "P" => paths.Read(from, filter),
            "R" => rewards.Read(reward, from, filter),
            "T" => new TimeSyntax(head, paths.Goal(from, filter)),
            _ => new ShareSyntax(head, tokens.Expression(from, filter)),
        };
        return new MeasureSyntax(head, sense, threshold, objective)
        {
            States = filter < at ? tokens.Expression(filter + 1, tokens.Closer(filter)) : null,
        };
    }

    private string Sense(string known, ref int at)
    {
        if (!tokens.Is(at, "max", "min"))
        {
            return known;
        }

        if (known.Length > 0 || tokens.Is(at + 1, "max", "min"))
        {
            throw tokens[at].Error("Give max or min once.");
        }

        return tokens[at++].Text;
    }

    private ThresholdSyntax? Threshold(ref int at)
    {
        if (tokens.Is(at, "="))
        {
            tokens.Expect(at + 1, "?");
            at += 2;
            return null;
        }

        if (tokens.Is(at, "minmin", "minmax", "maxmin", "maxmax"))
        {
            throw tokens[at].Unsupported("Properties of games and interval models are");
        }

        if (!tokens.IsRelation(at))
        {
            throw tokens.Expected(at, "'=?', or a threshold such as '>=0.5'");
        }

        var relation = at;
        at = tokens.EndOfSum(relation + 1);
        return new ThresholdSyntax(tokens[relation], tokens.Expression(relation + 1, at));
    }

    private void RefuseNesting(int from, int to)
    {
        for (var at = from; at < to; at++)
        {
            if (StartsOperator(at))
            {
                throw tokens[at].Unsupported("Nested properties are");
            }

            if (tokens.Is(at, "||"))
            {
                throw tokens[at].Unsupported("Write | for 'or': conditional properties (||) are");
            }

            if (tokens.Is(at, "HOA") && tokens.Is(at + 1, ":"))
            {
                throw tokens[at].Unsupported("Path formulas given as automata are");
            }
        }
    }

    /// <summary>
    /// The place of a closing <c>{states}</c>, which <c>{min}</c> and <c>{max}</c> may follow; or else the end.
    /// </summary>
    private int StartOfFilter(int from, int to)
    {
        for (var at = tokens.Find(from, to, "{"); at < to; at = tokens.Find(tokens.Closer(at) + 1, to, "{"))
        {
            var next = tokens.Closer(at) + 1;
            while (tokens.Is(next, "{") && tokens.Is(next + 1, "min", "max") && tokens.Is(next + 2, "}"))
            {
                next += 3;
            }

            if (next == to)
            {
                return at;
            }
        }

        return to;
    }
}
