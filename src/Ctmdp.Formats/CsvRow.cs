using System.Buffers;
using System.Globalization;

namespace Ctmdp.Formats;

/// <summary>Writes rows of CSV, without a string for each cell.</summary>
internal sealed class CsvRow(TextWriter writer)
{
    /// <summary>No double and no long takes more characters.</summary>
    private const int LongestNumber = 32;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\r\n");

    private readonly ArrayBufferWriter<char> row = new();

    public void Add<T>(T number)
        where T : ISpanFormattable
    {
        var room = row.GetSpan(LongestNumber + 1);
        number.TryFormat(room, out var length, format: default, CultureInfo.InvariantCulture);
        room[length] = ',';
        row.Advance(length + 1);
    }

    /// <summary>An apostrophe keeps a spreadsheet from taking a name for a formula.</summary>
    public void AddName(string? name)
    {
        var text = name is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" + name : name ?? "";
        AddAsItIs(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
    }

    public void AddAsItIs(string text)
    {
        var room = row.GetSpan(text.Length + 1);
        text.CopyTo(room);
        room[text.Length] = ',';
        row.Advance(text.Length + 1);
    }

    public void End()
    {
        writer.Write(row.WrittenSpan[..^1]);
        writer.Write('\n');
        row.ResetWrittenCount();
    }
}
