using Pidgin;
using static Ctmdp.Formats.NativeExpressions;
using static Ctmdp.Formats.Tokens;
using static Pidgin.Parser;

namespace Ctmdp.Formats;

/// <summary>The grammar of a <c>.ctmdp</c> file: a parser for each kind of declaration.</summary>
internal static class NativeGrammar
{
    private static readonly Parser<Token, Syntax> Value = Word("=").Then(Expression);

    private static readonly Parser<Token, Loops> AnyLoops = NativeExpressions.Loops.Or(
        Parser<Token>.Return(Formats.Loops.None)
    );

    private static readonly Parser<Token, NativeLine> Constant = Map(
        NativeLine (name, value) => new ConstantLine(name, value),
        Try(Word("int", "double").Then(Member)).Or(Member),
        Value.OrNull()
    );

    private static readonly Parser<Token, NativeLine> Formula = Map(
        NativeLine (name, parameters, value) => new FormulaLine(name, parameters, value),
        Member,
        Parameters.OrNull(),
        Value
    );

    private static readonly Parser<Token, DomainSyntax> Domain = OneOf(
        Map(
            DomainSyntax (bracket, low, high) => new RangeSyntax(bracket, low, high),
            Word("["),
            Expression.OrNull(),
            Word("..").Then(Expression.OrNull()).Before(Word("]"))
        ),
        Map(
            DomainSyntax (brace, items) => new SetSyntax(brace, [.. items]),
            Word("{"),
            Expression.SeparatedAtLeastOnce(Word(",")).Before(Word("}"))
        ),
        Word("bool").Select(DomainSyntax (word) => new BooleanSyntax(word))
    );

    private static readonly Parser<Token, NativeLine> Variable = Map(
        NativeLine (name, domain, initial) => new VariableLine(name, domain, initial),
        Member,
        Word(":").Then(Domain).OrNull(),
        Word("init")
            .Then(Expression)
            .Select(Syntax? (value) => value)
            .Or(Lookahead(End.Or(Word("for")).Labelled("a range")).ThenReturn<Syntax?>(null))
    );

    private static readonly Parser<Token, NativeLine> Actions = Member
        .SeparatedAtLeastOnce(Word(","))
        .Select(NativeLine (names) => new ActionsLine([.. names]));

    private static readonly Parser<Token, NativeLine> Control = Map(
        NativeLine (name, domain, allowed) => new ControlLine(name, domain, allowed),
        Member.Before(Word(":").Labelled("':' and the control's values")),
        Domain,
        Word("when").Then(Expression).OrNull()
    );

    private static readonly Parser<Token, NativeLine> Decide = Word("every")
        .Then(Expression)
        .Select(NativeLine (period) => new DecideLine(period));

    private static readonly Parser<Token, Observed> Item = Map(
        (name, value) => new Observed(name, value),
        Member,
        Value.OrNull()
    );

    private static readonly Parser<Token, NativeLine> Observe = Item.Separated(Word(","))
        .Select(NativeLine (items) => new ObserveLine([.. items]));

    private static readonly Parser<Token, NativeLine> Show = Item.SeparatedAtLeastOnce(Word(","))
        .Select(NativeLine (items) => new ShowLine([.. items]));

    private static readonly Parser<Token, NativeLine> Requirement = Map(
        NativeLine (message, value) => new RequireLine(message, value),
        Title,
        Value
    );

    private static readonly Parser<Token, NativeLine> Reward = Title.Then(name =>
        OneOf(
            Map(
                NativeLine (on, value) => new RewardLine(name, on, IsAtEnd: false, value),
                Word("on").Then(Member),
                Value
            ),
            Word("at")
                .Then(Word("end"))
                .Then(Value)
                .Select(NativeLine (value) => new RewardLine(name, null, IsAtEnd: true, value)),
            Value.Select(NativeLine (value) => new RewardLine(name, null, IsAtEnd: false, value))
        )
    );

    private static readonly Parser<Token, NativeLine> Label = Map(
        NativeLine (name, value) => new LabelLine(name, value),
        Title,
        Value
    );

    private static readonly Parser<Token, NativeLine> Rule = Map(
        NativeLine (name, control, value) => new RuleLine(name, control, value),
        Title,
        Word("sets").Then(Member).OrNull(),
        Value
    );

    private static readonly Parser<Token, NativeLine> Property = Map(
        NativeLine (name, formula) => PropertyOf(name, [.. formula]),
        Title.Before(Word(":")),
        Parser<Token>.Token(token => token.Kind != TokenKind.End).Labelled("a property").AtLeastOnce()
    );

    private static readonly OrderedDictionary<string, Parser<Token, NativeLine>> ByKeyword = new()
    {
        ["const"] = WithLoops(Constant),
        ["formula"] = WithLoops(Formula),
        ["var"] = WithLoops(Variable),
        ["actions"] = WithLoops(Actions),
        ["control"] = WithLoops(Control),
        ["decide"] = WithLoops(Decide),
        ["observe"] = WithLoops(Observe),
        ["show"] = WithLoops(Show),
        ["require"] = WithLoops(Requirement),
        ["reward"] = WithLoops(Reward),
        ["label"] = WithLoops(Label),
        ["rule"] = WithLoops(Rule),
        ["property"] = Property,
    };

    private static readonly Parser<Token, NativeLine> Transition = WithLoops(TransitionGrammar.Line);

    /// <summary>
    /// The declarations, parsed one by one as they are asked for, so that the first fault is reported.
    /// </summary>
    public static IEnumerable<NativeLine> Read(List<Token> tokens)
    {
        var lines = Declarations.Of(Lexer.WithSingleSigns(tokens)).ToList();
        var counts = new Counts(tokens);
        var declared = new Announced(lines);
        return lines.Select(line => Parse(line, counts, declared) with { Words = line });
    }

    private static Parser<Token, NativeLine> WithLoops(Parser<Token, NativeLine> declaration) =>
        Map((line, loops) => line with { Loops = loops }, declaration, AnyLoops);

    private static NativeLine Parse(List<Token> line, Counts counts, Announced declared)
    {
        // No word is reserved: before a colon or an index, a keyword names a transition.
        var isKeyword =
            line[0].Kind == TokenKind.Name && line is not [_, { Kind: TokenKind.Symbol, Text: ":" or "[" }, ..];
        if (isKeyword && ByKeyword.TryGetValue(line[0].Text, out var declaration))
        {
            return Name.Then(declaration).Read(line);
        }

        if (isKeyword && line[0].Text is "for" or "when" or "if")
        {
            throw line[0]
                .Error(
                    $"A line cannot start with '{line[0].Text}'. "
                        + "A declaration goes on only inside brackets, or after an operator or a comma."
                );
        }

        if (line[0].Kind == TokenKind.Name && !line.Exists(token => token.Is("->") || token.Is("@")))
        {
            throw line[0].Error(Lookup.Unknown(line[0].Text, "declaration", ByKeyword.Keys));
        }

        return Transition.Read(TransitionGrammar.WithTiming(counts.Separated(line), declared));
    }

    /// <summary>
    /// The formula is not parsed yet, so its loops are found as the first <c>for</c> outside all brackets.
    /// </summary>
    private static PropertyLine PropertyOf(NameSyntax name, List<Token> rest)
    {
        var closers = Brackets.Closers(rest);
        for (var at = 0; at < rest.Count; at = closers.GetValueOrDefault(at, at) + 1)
        {
            if (at > 0 && StartsLoops(rest, at))
            {
                return new PropertyLine(name, rest[..at]) { Loops = NativeExpressions.Loops.Read(rest[at..]) };
            }
        }

        return new PropertyLine(name, rest);
    }
}
