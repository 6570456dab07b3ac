using System.Text.Json;

namespace Ctmdp.Reports;

/// <summary>
/// A place on the page for a chart, with its data. Titles and legends are HTML, which wraps at any width.
/// </summary>
/// <param name="Kind">The function of the page's script that draws it.</param>
/// <param name="Data">What that function reads.</param>
internal sealed record Chart(string Kind, object Data)
{
    /// <summary>The title of the upright axis.</summary>
    public string Up { get; init; } = "";

    /// <summary>The title of the level axis.</summary>
    public string Across { get; init; } = "";

    /// <summary>HTML that follows the plot: a legend, or controls.</summary>
    public string Below { get; init; } = "";

    /// <summary>Data for the script. The serialiser escapes every character that could end the element.</summary>
    public static string Embed(object data) =>
        $"<script type=\"application/json\">{JsonSerializer.Serialize(data, JsonSerializerOptions.Web)}</script>";

    /// <summary>A number as JSON can hold it.</summary>
    public static double? Finite(double number) => double.IsFinite(number) ? number : null;

    /// <summary>An entry of a legend. The script draws the sign for its look.</summary>
    public static string Key(string look, string name) =>
        Html.Box("span", "key", $"<i data-look=\"{look}\"></i>{Html.Tag("span", name)}");

    public static string Legend(IEnumerable<string> keys) => Html.Box("div", "legend", string.Concat(keys));

    public string ToHtml() =>
        $"\n<figure data-kind=\"{Kind}\">{Embed(Data)}{Html.Tag("figcaption", Up)}"
        + $"{Html.Box("div", "plot", "")}{Html.Box("div", "across", Html.Text(Across))}{Below}</figure>";
}
