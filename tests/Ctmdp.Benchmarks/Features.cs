using static Ctmdp.Benchmarks.Launch;

namespace Ctmdp.Benchmarks;

/// <summary>What controls, rates that read the time, and having no deadline add to the time of an event.</summary>
internal static class Features
{
    private const int Repeats = 3;

    private static readonly string[] Models = ["controls", "ramp", "seasons", "discounted", "average"];

    public static void Print()
    {
        Markdown.Heading("Model", "Time an event against `actions`");
        foreach (var model in Models)
        {
            var ratios = Enumerable.Range(0, Repeats).Select(_ => TimeAnEvent(model) / TimeAnEvent("actions"));
            Markdown.Row($"`{model}`", $"{ratios.Order().ElementAt(Repeats / 2):F1}");
        }
    }

    private static double TimeAnEvent(string model)
    {
        var file = Path.Combine(AppContext.BaseDirectory, "like", model + ".ctmdp");
        string[] options = ["--scheduler", "mine", "--runs", "100000", "--threads", "1", "--seed", "1"];
        return Command(["evaluate", file, .. options]).NanosecondsPerEvent;
    }
}
