using System.Runtime.CompilerServices;
using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>What an id stands for at some place.</summary>
internal delegate Expr SymbolReader(string id, XElement at);

/// <summary>Reads MathML. A call of a function definition is replaced by its body.</summary>
internal sealed class MathReader(SbmlDocument document)
{
    /// <summary>Functions that call others twice can double the elements at each level.</summary>
    private const int MostElements = 2_000_000;

    /// <summary>The value that SBML level 3 fixes.</summary>
    private const double Avogadro = 6.02214179e23;

    private readonly XmlFile xml = document.Xml;
    private readonly ILookup<string, XElement> functions = document
        .Items("listOfFunctionDefinitions")
        .ToLookup(document.IdOf);
    private readonly HashSet<XElement> underWay = [];
    private int elements;

    /// <summary>The expression in an element's <c>math</c>.</summary>
    public Expr Of(XElement owner, SymbolReader symbols) => Read(Body(owner), symbols);

    private static string NameOf(XElement element) => element.Name.LocalName;

    private static string? SymbolOf(XElement element) =>
        NameOf(element) == "csymbol" ? element.Attribute("definitionURL")?.Value.Trim().Split('/')[^1] : null;

    private XElement Body(XElement owner) =>
        owner.Elements().Where(child => NameOf(child) == "math").ToList() is [var math]
            ? Unwrapped(Only(math))
            : throw xml.Error(owner, $"This {NameOf(owner)} needs one 'math' element.");

    private XElement Only(XElement parent) =>
        parent.Elements().ToList() is [var only]
            ? only
            : throw xml.Error(parent, $"'{NameOf(parent)}' must hold one expression.");

    private static XElement Unwrapped(XElement element) =>
        NameOf(element) == "semantics" && element.Elements().FirstOrDefault() is { } inner ? Unwrapped(inner) : element;

    private Expr Read(XElement element, SymbolReader symbols)
    {
        if (++elements > MostElements || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw xml.Error(
                element,
                Invariant($"The limit is {MostElements:N0} elements of MathML, with each call written out.")
            );
        }

        try
        {
            return Meaning(Unwrapped(element), symbols);
        }
        catch (ArgumentException error)
        {
            throw xml.Error(element, error.Message);
        }
    }

    private Expr Meaning(XElement element, SymbolReader symbols) =>
        (SymbolOf(element) ?? NameOf(element)) switch
        {
            "cn" => Number(element),
            "ci" => symbols(element.Value.Trim(), element),
            "apply" => Applied(element, symbols),
            "piecewise" => Piecewise(element, symbols),
            "time" => Expr.Time,
            "avogadro" => Avogadro,
            "pi" => Math.PI,
            "exponentiale" => Math.E,
            "true" => Expr.True,
            "false" => Expr.False,
            var other => throw xml.Unsupported(element, $"'{Source.Brief(other)}' in MathML is"),
        };

    private Expr Number(XElement element)
    {
        string[] parts =
        [
            .. element.Nodes().OfType<XText>().Select(text => text.Value.Trim()).Where(text => text.Length > 0),
        ];
        var isDecimal = element.Attribute("base")?.Value.Trim() is null or "10";
        return (element.Attribute("type")?.Value.Trim(), parts) switch
        {
            (null or "real" or "integer" or "double", [var only]) when isDecimal => xml.Parse(element, only),
            ("e-notation", [var digits, var power]) when isDecimal => xml.Parse(element, $"{digits}e{power}"),
            ("rational", [var above, var below]) when isDecimal => Expr.Of(xml.Parse(element, above))
                / xml.Parse(element, below),
            _ => throw xml.Error(element, "This is not a number of the type real, integer, e-notation or rational."),
        };
    }

    private Expr Applied(XElement element, SymbolReader symbols)
    {
        var head = element.Elements().FirstOrDefault() ?? throw xml.Error(element, "'apply' is empty.");
        var name = SymbolOf(head) ?? NameOf(head);
        if (name != "ci" && !MathOperators.Has(name))
        {
            throw xml.Unsupported(head, $"The function '{Source.Brief(name)}' is");
        }

        var rest = element.Elements().Skip(1).ToLookup(child => NameOf(child) is "degree" or "logbase");
        var operands = rest[false].Select(child => Read(child, symbols)).ToList();
        var qualifiers = rest[true].Select(child => Read(Only(child), symbols));
        operands.AddRange(
            name switch
            {
                "root" => qualifiers.DefaultIfEmpty(2),
                "log" => qualifiers.DefaultIfEmpty(10),
                _ => qualifiers,
            }
        );
        return name == "ci" ? Called(head, operands) : MathOperators.Apply(name, [.. operands]);
    }

    private Expr Called(XElement call, List<Expr> arguments)
    {
        var id = call.Value.Trim();
        if (functions[id].ToList() is not [var definition])
        {
            var unknown = Lookup.Unknown(id, "function", functions.Select(each => each.Key));
            throw xml.Error(call, functions.Contains(id) ? $"The function '{id}' is defined twice." : unknown);
        }

        var parts = Body(definition).Elements().ToLookup(child => NameOf(child) == "bvar");
        var parameters = parts[true].Select(parameter => parameter.Value.Trim()).ToList();
        if (NameOf(Body(definition)) != "lambda" || parts[false].ToList() is not [var body])
        {
            throw xml.Error(definition, $"The function '{id}' must be a lambda with one body.");
        }

        Require.That(
            parameters.Count == arguments.Count,
            Functions.WrongCount(id, parameters.Count, parameters.Count, arguments.Count)
        );
        Require.That(underWay.Add(definition), $"The function '{id}' is defined in terms of itself.");
        var value = Read(body, Argument);
        underWay.Remove(definition);
        return value;

        Expr Argument(string name, XElement at) =>
            parameters.Contains(name)
                ? arguments[parameters.IndexOf(name)]
                : throw xml.Error(at, $"'{Source.Brief(name)}' is not a parameter of the function '{id}'.");
    }

    /// <summary>Where no piece holds and there is no other value, it is undefined.</summary>
    private Expr Piecewise(XElement element, SymbolReader symbols)
    {
        var pieces = new List<(Expr Value, Expr Holds)>();
        foreach (var piece in element.Elements())
        {
            pieces.Add(
                (NameOf(piece), piece.Elements().ToList()) switch
                {
                    ("piece", [var value, var test]) => (
                        Read(value, symbols),
                        MathOperators.AsCondition(Read(test, symbols))
                    ),
                    ("otherwise", [var value]) when !piece.ElementsAfterSelf().Any() => (
                        Read(value, symbols),
                        Expr.True
                    ),
                    _ => throw xml.Error(
                        piece,
                        "A piece has a value and a condition, and only the last may be 'otherwise'."
                    ),
                }
            );
        }

        return Enumerable
            .Reverse(pieces)
            .Aggregate(Expr.Of(double.NaN), (rest, piece) => Expr.If(piece.Holds, piece.Value.AsNumber(), rest));
    }
}
