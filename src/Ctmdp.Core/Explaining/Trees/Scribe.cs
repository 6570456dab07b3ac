namespace Ctmdp.Explaining;

/// <summary>Turns drafts into rules, and into their text.</summary>
internal sealed class Scribe(ControlledSystem system, Casebook[] books)
{
    private const string RuleName = "short";
    private const string Indent = "    ";

    /// <summary>A part of a rule that is no longer than this stays on one line.</summary>
    private const int LongestLine = 64;

    public Rule RuleOf(Draft draft)
    {
        var values = draft.Trees.Select((tree, choice) => ValueOf(books[choice], tree)).ToList();
        if (system.Actions.Count > 0)
        {
            return Rule.Choosing(RuleName, values[0]);
        }

        var settings = system.Controls.Zip(values);
        return settings.Aggregate(new Rule(RuleName), (rule, setting) => rule.Setting(setting.First, setting.Second));
    }

    public string TextOf(Draft draft) => string.Join('\n', draft.Trees.Select(Declaration));

    private static Expr ValueOf(Casebook book, Node tree)
    {
        if (tree is not Fork fork)
        {
            return book.Answers[((Leaf)tree).Answer].Value;
        }

        var (test, first, rest) = Turned(book, fork);
        return Expr.If(test.Value, ValueOf(book, first), ValueOf(book, rest));
    }

    /// <summary>A fork with its shorter branch first, so that a rule reads as a list of cases.</summary>
    private static (Phrase Test, Node First, Node Others) Turned(Casebook book, Fork fork)
    {
        var (holds, fails) = book.Scales[fork.Test.Scale].Phrases(fork.Test.Bins);
        return fork.Yes.Leaves <= fork.No.Leaves ? (holds, fork.Yes, fork.No) : (fails, fork.No, fork.Yes);
    }

    private static List<string> LinesOf(Casebook book, Node tree)
    {
        if (tree is not Fork fork)
        {
            return [book.Answers[((Leaf)tree).Answer].Text];
        }

        var (test, first, rest) = Turned(book, fork);
        var inner = LinesOf(book, first);
        var joined = string.Join(' ', inner);
        List<string> own = first switch
        {
            Leaf => [$"{test.Text} ? {joined} :"],
            { Leaves: 2 } when joined.Length <= LongestLine => [$"{test.Text} ? ({joined}) :"],
            _ => [$"{test.Text} ? (", .. inner.Select(line => Indent + line), ") :"],
        };
        return [.. own, .. LinesOf(book, rest)];
    }

    private string Declaration(Node tree, int choice)
    {
        var control = system.Controls.ElementAtOrDefault(choice);
        var target = control is null ? "" : $" sets {Names.WithBareMembers(Names.Spell(control.Name))}";
        var head = $"rule \"{RuleName}\"{target} =";
        if (control is { IsBoolean: true } && tree is Fork { Yes: Leaf yes, No: Leaf no } fork && yes != no)
        {
            var (holds, fails) = books[choice].Scales[fork.Test.Scale].Phrases(fork.Test.Bins);
            return $"{head} {(books[choice].Answers[yes.Answer].Value.Is(1) ? holds : fails).Text}";
        }

        var lines = LinesOf(books[choice], tree);
        var joined = string.Join(' ', lines);
        var isShort = tree.Leaves <= 2 && (tree is Leaf || joined.Length <= LongestLine);
        return isShort ? $"{head} {joined}" : string.Join('\n', [head, .. lines.Select(line => Indent + line)]);
    }
}
