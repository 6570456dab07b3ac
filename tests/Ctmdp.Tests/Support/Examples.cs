using System.Globalization;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>The example models, and their exact values.</summary>
internal static class Examples
{
    public static string PathOf(string name) =>
        Path.Combine(AppContext.BaseDirectory, "examples", Path.HasExtension(name) ? name : name + ".ctmdp");

    public static Problem Problem(string model, string? property = null) =>
        ModelFile.Load(PathOf(model)).Problem(property);

    /// <summary>The exact values of the models whose properties all have a deadline.</summary>
    public static TheoryData<string, string, string, double> Rows(Func<string, bool> takesScheduler)
    {
        var data = new TheoryData<string, string, string, double>();
        foreach (var row in Expected().Where(row => !IsEndless(row[0]) && takesScheduler(row[3])))
        {
            data.Add(row[0], row[2], row[3], double.Parse(row[4], CultureInfo.InvariantCulture));
        }

        return data;
    }

    /// <summary>Those of the others: the model, the constants, the property, the scheduler and the value.</summary>
    public static IEnumerable<string[]> EndlessRows() => Expected().Where(row => IsEndless(row[0]));

    private static bool IsEndless(string model) => model is "crisscross" or "spares";

    private static IEnumerable<string[]> Expected() =>
        File.ReadLines(PathOf("expected.tsv")).Skip(1).Select(line => line.Split('\t'));
}
