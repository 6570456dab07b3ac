using System.Text.RegularExpressions;

namespace Ctmdp;

/// <summary>What a name may look like in a model file.</summary>
internal static partial class Names
{
    public static bool CanStart(char c) => char.IsLetter(c) || c == '_';

    public static bool CanContinue(char c) =>
        CanStart(c)
        || char.IsNumber(c)
        || char.GetUnicodeCategory(c)
            is System.Globalization.UnicodeCategory.NonSpacingMark
                or System.Globalization.UnicodeCategory.SpacingCombiningMark;

    /// <summary>The name as a file spells it: between backticks unless it is a plain word.</summary>
    public static string Spell(string name) => CanStart(name[0]) && name.All(CanContinue) ? name : $"`{name}`";

    /// <summary>Printed text with the members of families as a user writes them: I[3], without backticks.</summary>
    public static string WithBareMembers(string text) =>
        Quoted().Replace(text, quoted => Member().IsMatch(quoted.Value) ? quoted.Value[1..^1] : quoted.Value);

    [GeneratedRegex("`[^`]*`")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"^`[\p{L}_]\w*(\[-?[0-9]+\])+`$")]
    private static partial Regex Member();
}
