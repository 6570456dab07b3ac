using System.Diagnostics;
using System.Text.Json;

namespace Ctmdp.Benchmarks;

/// <summary>What one process printed and took.</summary>
internal sealed record Measured(string Output, double WallSeconds, double Megabytes)
{
    public double this[string field] => JsonElement.Parse(Output).GetProperty(field).GetDouble();

    public double EventsPerSecond => this["events"] / this["seconds"];

    public double NanosecondsPerEvent => 1e9 / EventsPerSecond;
}

/// <summary>Runs the baseline and the tool as whole processes, as users do.</summary>
internal static class Launch
{
    private const int MillisecondsBetweenLooks = 25;

    private static readonly Lazy<string> BaselineProgram = new(() =>
    {
        var program = Path.Combine(AppContext.BaseDirectory, "sis");
        Run("gcc", ["-O3", "-march=native", program + ".c", "-lm", "-o", program]);
        return program;
    });

    /// <summary>
    /// The tool that <c>CTMDP_TOOL</c> names, such as an installed one, or else the one that was built here.
    /// </summary>
    public static string Tool =>
        Environment.GetEnvironmentVariable("CTMDP_TOOL") ?? Path.Combine(AppContext.BaseDirectory, "ctmdp.dll");

    public static string Example(string name) => Path.Combine(AppContext.BaseDirectory, "examples", name + ".ctmdp");

    /// <summary>The hand-written C simulator that every speed is compared with.</summary>
    public static Measured Baseline(long runs) => Run(BaselineProgram.Value, [Invariant($"{runs}")]);

    public static Measured Command(params string[] arguments) => Run("dotnet", [Tool, .. arguments, "--json"]);

    public static Measured Run(string program, string[] arguments, string? switchedOff = null)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };
        if (switchedOff is not null)
        {
            start.Environment[switchedOff] = "0";
        }

        var clock = Stopwatch.StartNew();
        var peak = 0L;
        using var process = Process.Start(start)!;
        var output = process.StandardOutput.ReadToEndAsync();
        while (!process.WaitForExit(MillisecondsBetweenLooks))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed.");
        }

        return new(output.Result, clock.Elapsed.TotalSeconds, peak / 1e6);
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
