using System.Globalization;
using System.Text.RegularExpressions;

namespace Ctmdp.Tests;

/// <summary>
/// Small inputs on which it is easy to print a wrong number. Each gets its right value or a clear error.
/// </summary>
public sealed partial class FaultTests : IDisposable
{
    private static readonly string Inputs = Path.Combine(AppContext.BaseDirectory, "Faults", "Inputs");

    private readonly Workspace workspace = new();

    /// <summary>
    /// The long rings take most of a minute, so only CI runs them. A smaller one is among the solver's tests.
    /// </summary>
    public static TheoryData<string, string> Cases()
    {
        var cases = new TheoryData<string, string>();
        foreach (var line in File.ReadLines(Path.Combine(Inputs, "cases.tsv")).Skip(1))
        {
            if (LongTests.AreOn || !line.StartsWith("solve ring", StringComparison.Ordinal))
            {
                cases.Add(line.Split('\t')[0], line.Split('\t')[1]);
            }
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void ItGetsTheRightValueOrAClearError(string call, string right)
    {
        var words = Word().Matches(call).Select(match => match.Value.Trim('\'')).ToArray();
        words[1] = File.Exists(Path.Combine(Inputs, words[1]))
            ? Path.Combine(Inputs, words[1])
            : Examples.PathOf(words[1]);
        var outcome = workspace.Run([.. words, "--json"]);
        if (right == "error")
        {
            Assert.Equal(1, outcome.Status);
            Assert.DoesNotContain("internal error", outcome.Errors);
            return;
        }

        var expected = double.Parse(right, CultureInfo.InvariantCulture);
        var lastDigit = Math.Pow(10, right.IndexOf('.') + 1 - right.Length);
        Assert.InRange(expected, outcome["lower"] - lastDigit, outcome["upper"] + lastDigit);
        if (words[0] == "solve")
        {
            Assert.InRange(outcome["upper"] - outcome["lower"], 0, 1e-6 * Math.Max(1, expected));
        }
        else if (!words.Contains("--runs"))
        {
            Assert.Equal(expected, outcome["value"], 0.02 * expected);
        }
    }

    public void Dispose() => workspace.Dispose();

    [GeneratedRegex("'[^']*'|\\S+")]
    private static partial Regex Word();
}
