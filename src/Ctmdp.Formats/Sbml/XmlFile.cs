using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>An XML document that is read within limits, with errors that point at its elements.</summary>
internal sealed partial class XmlFile
{
    private const int Deepest = 1000;
    private const int MostAttributes = 1000;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Prohibit,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
    };

    private readonly Source source;

    /// <summary>
    /// XML allows nothing before its declaration, but text that was pasted often starts with a blank line.
    /// </summary>
    private readonly int start;

    public XmlFile(Source source)
    {
        this.source = source;
        start = source.Text.Length - source.Text.AsSpan().TrimStart().Length;
        try
        {
            CheckLimits();
            using var reader = NewReader();
            Root = XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            throw Malformed(error);
        }
    }

    public XElement Root { get; }

    public InputException Error(XElement at, string cause) => source.Error(OffsetOf(at), cause);

    /// <summary>What is valid, but has no exact meaning here. The text ends in "is" or "are".</summary>
    public InputException Unsupported(XElement at, string what, string advice = "") =>
        source.Error(OffsetOf(at), $"{what} not supported. {advice}".TrimEnd(), isUnsupported: true);

    public string Text(XElement element, string attribute) =>
        element.Attribute(attribute)?.Value.Trim()
        ?? throw Error(element, $"This {element.Name.LocalName} needs the attribute '{attribute}'.");

    public double? Number(XElement element, string attribute) =>
        element.Attribute(attribute) is { } given ? Parse(element, given.Value) : null;

    public double Parse(XElement at, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : throw Error(at, $"'{Source.Brief(text.Trim())}' is not a finite number.");

    public bool Flag(XElement element, string attribute, bool otherwise) =>
        element.Attribute(attribute)?.Value.Trim() switch
        {
            null => otherwise,
            "true" or "1" => true,
            "false" or "0" => false,
            var other => throw Error(element, $"'{attribute}' is '{Source.Brief(other)}', but must be true or false."),
        };

    [GeneratedRegex(@" Line \d+, position \d+\.$")]
    private static partial Regex PlaceInMessage();

    private XmlReader NewReader() => XmlReader.Create(new StringReader(source.Text[start..]), Settings);

    private void CheckLimits()
    {
        using var reader = NewReader();
        while (reader.Read())
        {
            if (reader.Depth > Deepest || reader.AttributeCount > MostAttributes)
            {
                var limits = Invariant(
                    $"{Deepest:N0} elements inside each other, and {MostAttributes:N0} attributes on one"
                );
                throw source.Error(OffsetOf((IXmlLineInfo)reader), $"The limits are {limits}.");
            }
        }
    }

    private InputException Malformed(XmlException error)
    {
        // The reader gives no place for the type declaration that it refuses.
        var declaration = source.Text.IndexOf("<!DOCTYPE", StringComparison.Ordinal);
        if (error.LineNumber == 0 && declaration >= 0)
        {
            return source.Error(
                declaration,
                "A DTD is not allowed, since its entities could read other files. Remove it."
            );
        }

        var cause = PlaceInMessage().Replace(error.Message, "");
        const int LongestCause = 200;
        var shown = cause.Length > LongestCause ? cause[..LongestCause] + "…" : cause;
        return source.Error(OffsetOf(error.LineNumber, error.LinePosition), $"This is not well-formed XML. {shown}");
    }

    private int OffsetOf(IXmlLineInfo place) => OffsetOf(place.LineNumber, place.LinePosition);

    private int OffsetOf(int line, int column)
    {
        var offset = start;
        for (var passed = 1; passed < line; passed++)
        {
            offset = source.Text.IndexOf('\n', offset) + 1;
        }

        return Math.Clamp(offset + column - 1, 0, source.Text.Length);
    }
}
