using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using Ctmdp.Reports;

namespace Ctmdp.Tests;

/// <summary>Reads reports without a browser.</summary>
internal static partial class Pages
{
    /// <summary>The page without its style and its scripts.</summary>
    public static string Body(this Report report, RunOptions? options = null) =>
        Content().Match(report.ToHtml(options)).Value;

    /// <summary>The text of the page's opening.</summary>
    public static string Answer(string html) => WebUtility.HtmlDecode(Tags().Replace(Opening().Match(html).Value, ""));

    /// <summary>The data of the first element whose opening tag ends in this way.</summary>
    public static JsonElement Data(string html, string tagEnd) =>
        JsonElement.Parse(Json().Match(html, html.IndexOf(tagEnd, StringComparison.Ordinal)).Groups[1].Value);

    [GeneratedRegex("<main>.*</main>", RegexOptions.Singleline)]
    private static partial Regex Content();

    [GeneratedRegex("<section class=\"answer\">.*?</section>", RegexOptions.Singleline)]
    private static partial Regex Opening();

    [GeneratedRegex("<[^>]*>")]
    private static partial Regex Tags();

    [GeneratedRegex("<script type=\"application/json\">(.*?)</script>")]
    private static partial Regex Json();
}
