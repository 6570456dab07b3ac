using System.Text;

namespace Ctmdp.Formats;

/// <summary>A <c>.ctmdp</c> text as it stands, with what was given beside it written in.</summary>
internal static class NativeCopy
{
    /// <param name="source">The text.</param>
    /// <param name="given">Values for its constants. Those that it does not declare are passed over.</param>
    /// <param name="added">Further properties, by name, which replace its own of that name.</param>
    public static string Of(Source source, IEnumerable<Constant> given, IReadOnlyDictionary<string, string> added)
    {
        var values = given.ToDictionary(constant => constant.Name, constant => constant.Value);
        var text = new StringBuilder();
        var copied = 0;
        foreach (var line in NativeGrammar.Read(Lexer.Read(source)))
        {
            if (Replacement(line) is { } replacement)
            {
                text.Append(source.Text.AsSpan(copied..line.Words[0].Start)).Append(replacement);
                copied = line.Words[^1].End;
            }
        }

        text.Append(source.Text.AsSpan(copied).TrimEnd()).Append('\n');
        return text.AppendJoin("", added.Values.Select(line => line + "\n")).ToString();

        string? Replacement(NativeLine line) =>
            line switch
            {
                ConstantLine { Name: { Indices: [] } name } when values.TryGetValue(name.Stem.Text, out var value) =>
                    $"const {Names.Spell(name.Stem.Text)} = {value}",
                ConstantLine { Name.Stem: var stem } when values.Keys.Any(name => Families.Stem(name) == stem.Text) =>
                    throw stem.Error(
                        "A value for a member of this family cannot be written into its line. Edit the line."
                    ),
                PropertyLine { Name: { Indices: [] } name } when added.ContainsKey(name.Stem.Text) => "",
                _ => null,
            };
    }
}
