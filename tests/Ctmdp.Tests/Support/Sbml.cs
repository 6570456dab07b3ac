using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>Builds small SBML documents. Mathematics is in prefix form, as in <c>(times k X)</c>.</summary>
internal static class Sbml
{
    private const string Symbols = "http://www.sbml.org/sbml/symbols/";

    public static string Document(string parts, int level = 3) =>
        $"""
            <?xml version="1.0" encoding="UTF-8"?>
            <sbml xmlns="http://www.sbml.org/sbml/level{level}" level="{level}" version="1">
            <model id="test">
            <listOfCompartments><compartment id="cell" size="2"/></listOfCompartments>
            {parts}
            </model>
            </sbml>
            """;

    public static ModelFile Read(string parts, params (string, double)[] constants) =>
        ModelFile.Parse(Document(parts), constants);

    public static string Species(string id, double amount, string more = "") =>
        Invariant(
            $"""<listOfSpecies><species id="{id}" compartment="cell" initialAmount="{amount}" hasOnlySubstanceUnits="true" {more}/></listOfSpecies>"""
        );

    public static string Parameter(string id, double value) =>
        Invariant($"""<listOfParameters><parameter id="{id}" value="{value}"/></listOfParameters>""");

    public static string Reaction(string from, string to, string law, string id = "r", string locals = "") =>
        $"""<listOfReactions><reaction id="{id}" reversible="false">{Side("Reactants", from)}{Side("Products", to)}"""
        + $"<kineticLaw>{MathMl(law)}{locals}</kineticLaw></reaction></listOfReactions>";

    public static string Event(string trigger, string target, string value, bool initialValue = true) =>
        $"""<listOfEvents><event><trigger initialValue="{(initialValue ? "true" : "false")}">{MathMl(trigger)}</trigger>"""
        + $"""<listOfEventAssignments><eventAssignment variable="{target}">{MathMl(value)}</eventAssignment>"""
        + "</listOfEventAssignments></event></listOfEvents>";

    public static string Rule(string target, string value) =>
        $"""<listOfRules><assignmentRule variable="{target}">{MathMl(value)}</assignmentRule></listOfRules>""";

    public static string MathMl(string prefix) =>
        $"""<math xmlns="http://www.w3.org/1998/Math/MathML">{Element(prefix)}</math>""";

    public static string Element(string prefix)
    {
        var words = prefix.Replace("(", "( ").Replace(")", " )").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return string.Concat(words.Select((word, at) => Word(word, isHead: at > 0 && words[at - 1] == "(")));
    }

    private static string Word(string word, bool isHead) =>
        word switch
        {
            "(" => "<apply>",
            ")" => "</apply>",
            "time" or "delay" => $"""<csymbol definitionURL="{Symbols}{word}">t</csymbol>""",
            ['@', .. var function] => $"<ci>{function}</ci>",
            _ when isHead => $"<{word}/>",
            _ => char.IsLetter(word[0]) ? $"<ci> {word} </ci>" : $"<cn> {word} </cn>",
        };

    private static string Side(string kind, string species) =>
        species == ""
            ? ""
            : $"""<listOf{kind}><speciesReference species="{species}" stoichiometry="1"/></listOf{kind}>""";
}
