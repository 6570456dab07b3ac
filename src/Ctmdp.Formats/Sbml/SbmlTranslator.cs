using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>Translates SBML into the text of a <c>.ctmdp</c> file, which is then read like any other.</summary>
internal sealed class SbmlTranslator
{
    private readonly SbmlDocument document;
    private readonly XmlFile xml;
    private readonly Translation text;
    private readonly SbmlSymbols symbols;

    private SbmlTranslator(Source source)
    {
        document = new SbmlDocument(source);
        xml = document.Xml;
        text = new Translation(document);
        symbols = new SbmlSymbols(document, text);
    }

    public static Source Translate(Source source)
    {
        var translator = new SbmlTranslator(source);
        try
        {
            translator.AddAll();
        }
        catch (ArgumentException error)
        {
            throw translator.xml.Error(translator.document.Model, error.Message);
        }

        return translator.text.ToSource(source.Name);
    }

    private void AddAll()
    {
        symbols.DeclareAll();
        document.Items("listOfReactions").ForEach(AddReaction);
        document.Items("listOfConstraints").ForEach(AddConstraint);
        new SbmlEvents(document, symbols, text).Translate();
    }

    private void AddReaction(XElement reaction)
    {
        var id = document.IdOf(reaction);
        if (xml.Flag(reaction, "reversible", otherwise: true))
        {
            var unsaid = reaction.Attribute("reversible") is null
                ? "A reaction is reversible unless it says otherwise. "
                : "";
            const string Advice =
                "Its one law is a net rate, which does not tell how often it goes each way. "
                + "Write two reactions, or reversible=\"false\" if it only goes forward.";
            throw xml.Unsupported(reaction, $"The reversible reaction '{id}' is", unsaid + Advice);
        }

        if (xml.Flag(reaction, "fast", otherwise: false))
        {
            throw xml.Unsupported(reaction, $"The fast reaction '{id}' is", "Give it a rate, and fast=\"false\".");
        }

        var sides = $"{Side(reaction, "listOfReactants")} -> {Side(reaction, "listOfProducts")}";
        text.Add(Section.Reactions, reaction, $"{id}: {sides} @ {symbols.RateOf(reaction)}");
    }

    private string Side(XElement reaction, string list)
    {
        var terms = new List<string>();
        foreach (var reference in document.Items(reaction, list))
        {
            if (symbols.Changed(reference) is { } species && CountOf(reference) is > 0 and var count)
            {
                terms.Add(count == 1 ? species.Name : Invariant($"{count} {species.Name}"));
            }
        }

        return string.Join(" + ", terms.DefaultIfEmpty("0"));
    }

    private int CountOf(XElement reference)
    {
        var count = xml.Number(reference, "stoichiometry") ?? (document.IsLevel2 ? 1 : double.NaN);
        if (double.IsNaN(count))
        {
            throw xml.Error(reference, "Level 3 has no default stoichiometry. Give one.");
        }

        return count is >= 0 and <= int.MaxValue && double.IsInteger(count)
            ? (int)count
            : throw xml.Unsupported(reference, Invariant($"The fractional, negative or huge stoichiometry {count} is"));
    }

    private void AddConstraint(XElement constraint)
    {
        var holds = MathOperators.AsCondition(symbols.MathOf(constraint));
        if (text.Expanded(holds).ReadsTime)
        {
            throw xml.Unsupported(constraint, "A constraint that reads the time is");
        }

        text.Add(
            Section.Formulas,
            constraint,
            $"require \"The constraint {ExprPrinter.Brief(holds)} fails\" = {holds}"
        );
    }
}
