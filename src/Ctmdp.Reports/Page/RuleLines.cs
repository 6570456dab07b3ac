using System.Text.RegularExpressions;

namespace Ctmdp.Reports;

/// <summary>Finds a rule in the text of a file, since printing it would spell out every formula and family.</summary>
internal static class RuleLines
{
    /// <summary>A declaration goes on after a line that ends with one of these.</summary>
    private const string Operators = "+-*/^&|!<>=?:,";

    /// <summary>The lines that declare the rule, or the rule as it prints if the text has none.</summary>
    public static string Of(Rule rule, string? text)
    {
        var opening = new Regex($"^\\s*rule\\s+\"{Regex.Escape(rule.Name)}\"");
        var found = new List<string>();
        var openBrackets = 0;
        var goesOn = false;
        foreach (var line in (text ?? "").ReplaceLineEndings("\n").Split('\n'))
        {
            if (!goesOn && !opening.IsMatch(line))
            {
                continue;
            }

            found.Add(line);
            var code = opening.Replace(line, "").Split("//")[0].TrimEnd();
            openBrackets += code.Count("([{".Contains) - code.Count(")]}".Contains);
            goesOn = openBrackets > 0 || code.Length == 0 || Operators.Contains(code[^1]);
        }

        return found.Count > 0 ? string.Join('\n', found) : rule.ToString();
    }
}
