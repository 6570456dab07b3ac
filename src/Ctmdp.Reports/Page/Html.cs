using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace Ctmdp.Reports;

/// <summary>The pieces that a page is made of. Text is encoded here, so that it stays text.</summary>
internal static class Html
{
    private const int LongestModelText = 200_000;

    private const string Credit =
        "The charts are drawn by Apache ECharts, © The Apache Software Foundation, which is part of this file "
        + "under the Apache License 2.0 (apache.org/licenses/LICENSE-2.0).";

    private static readonly string[] Scripts = ["echarts.js", "charts.js", "maps.js", "report.js"];

    public static string Text(string text) => WebUtility.HtmlEncode(text);

    public static string Tag(string tag, string text) => $"<{tag}>{Text(text)}</{tag}>";

    /// <summary>An element of a class, around what is HTML already.</summary>
    public static string Box(string tag, string style, string html) => $"<{tag} class=\"{style}\">{html}</{tag}>";

    /// <summary>A paragraph in small print, or nothing if there is no text.</summary>
    public static string Note(string text) => text.Length == 0 ? "" : Box("p", "note", Text(text));

    public static string Section(string title, string text) => $"\n{Tag("h2", title)}{Tag("p", text)}";

    public static string Row(string cellTag, IEnumerable<string> cells) =>
        $"<tr>{string.Concat(cells.Select(cell => Tag(cellTag, cell)))}</tr>";

    /// <summary>A table, which scrolls sideways if it has too many columns for the screen.</summary>
    public static string Table(IEnumerable<string> heading, IEnumerable<IEnumerable<string>> rows)
    {
        var body = string.Concat(rows.Select(cells => Row("td", cells)));
        return Box("div", "numbers", $"<table><thead>{Row("th", heading)}</thead>{body}</table>");
    }

    public static string Panels(IEnumerable<string> charts) => Box("div", "panels", string.Concat(charts));

    /// <summary>What the reader opens with a click, or nothing if it is empty.</summary>
    public static string Folded(string summary, string html) =>
        html.Length == 0 ? "" : $"<details>{Tag("summary", summary)}{html}</details>";

    /// <summary>The end of a page: the model, the settings, and what makes the page again.</summary>
    public static string Record(IEnumerable<(string Name, string Value)> settings, string model, string? command)
    {
        var rows = settings.Select(setting => $"<tr>{Tag("th", setting.Name)}{Tag("td", setting.Value)}</tr>");
        var text = model.Length > LongestModelText ? model[..LongestModelText] + "\n… (cut short here)" : model;
        return (text.Length == 0 ? "" : $"\n{Tag("h2", "The model")}{Tag("pre", text)}")
            + $"\n{Tag("h2", "To make this again")}{Note(Credit)}"
            + Box("table", "settings", string.Concat(rows))
            + (command is null ? "" : Box("pre", "command", Text(command)));
    }

    /// <summary>
    /// A whole page, with its style and its scripts inside. The browser is told to load nothing else.
    /// </summary>
    public static string Page(string title, IEnumerable<string> parts)
    {
        var scripts = Array.ConvertAll(Scripts, Resource);
        var allowed = string.Join(' ', scripts.Select(Fingerprint));
        var policy = $"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:";
        return "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
            + $"<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">"
            + "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
            + $"<link rel=\"icon\" href=\"data:,\">{Tag("title", title)}<style>{Resource("report.css")}</style></head>"
            + $"<body><main>{Tag("h1", title)}{Tag("noscript", "The charts need JavaScript.")}"
            + $"{string.Concat(parts)}</main>\n"
            + string.Concat(scripts.Select(script => $"<script>{script}</script>"))
            + "</body></html>\n";
    }

    private static string Fingerprint(string script) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)))}'";

    /// <summary>A browser changes line endings in this way before it takes a script's fingerprint.</summary>
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r\n", "\n").Replace('\r', '\n');
    }
}
