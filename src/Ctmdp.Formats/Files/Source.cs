using System.Text;

namespace Ctmdp.Formats;

/// <summary>
/// The text of a file, with every line ending in a line feed, and the means to point at a place in it.
/// </summary>
internal sealed class Source(string name, string text)
{
    public const int ModelBytes = 16 << 20;
    public const int JsonBytes = 256 << 20;

    private const int LongestQuote = 40;
    private const int ShownBefore = 70;
    private const int ShownAfter = 50;

    public string Name => name;

    public string Text { get; } = text.Replace("\r\n", "\n").Replace('\r', '\n').TrimStart('\uFEFF');

    /// <summary>
    /// For a text that was made from another file: the error there, given the line here and the cause.
    /// </summary>
    public Func<int, string, InputException>? Blame { get; init; }

    public static Source Load(string path, int limit) => new(path, Decode(SafeFile.Read(path, limit)));

    /// <summary>A user's word, cut to the length that a message quotes.</summary>
    public static string Brief(string word) => word.Length > LongestQuote ? word[..LongestQuote] + "…" : word;

    /// <summary>The line of an offset, counted from 1.</summary>
    public int LineAt(int offset) => Text.AsSpan(0, offset).Count('\n') + 1;

    public InputException Error(string cause) => new(name, cause);

    public InputException Error(int offset, string cause, bool isUnsupported = false)
    {
        if (Blame is not null)
        {
            return Blame(LineAt(offset), cause);
        }

        var start = Text.AsSpan(0, offset).LastIndexOf('\n') + 1;
        var lineFeed = Text.IndexOf('\n', offset);
        var end = lineFeed < 0 ? Text.Length : lineFeed;
        var from = Math.Max(start, offset - ShownBefore);
        var to = Math.Min(end, offset + ShownAfter);
        var shown = string.Concat(Text[from..to].Select(c => char.IsControl(c) ? ' ' : c));
        var excerpt = $"\n  {shown}\n  {new string(' ', offset - from)}^";
        return new(name, cause, LineAt(offset), offset - start + 1, excerpt) { IsUnsupported = isUnsupported };
    }

    public InputException Unsupported(int offset, string what) =>
        Error(offset, $"{what} not supported.", isUnsupported: true);

    private static string Decode(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32.GetString(bytes),
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(
                bigEndian: true,
                byteOrderMark: false
            ).GetString(bytes),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8.GetString(bytes),
            _ => DecodeMixed(bytes),
        };

    // A comment saved as Windows-1252 can sit in a file that is otherwise UTF-8.
    private static string DecodeMixed(ReadOnlySpan<byte> bytes)
    {
        const int Windows1252 = 1252;
        byte[] everyByte = [.. Enumerable.Range(0, byte.MaxValue + 1).Select(value => (byte)value)];
        var legacy = CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!.GetChars(everyByte);
        var decoded = new char[bytes.Length];
        var length = 0;
        while (true)
        {
            System.Text.Unicode.Utf8.ToUtf16(
                bytes,
                decoded.AsSpan(length),
                out var read,
                out var written,
                replaceInvalidSequences: false
            );
            length += written;
            if (read == bytes.Length)
            {
                return new string(decoded, 0, length);
            }

            decoded[length++] = legacy[bytes[read]];
            bytes = bytes[(read + 1)..];
        }
    }
}
