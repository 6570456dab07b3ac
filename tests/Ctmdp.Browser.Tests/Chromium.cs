using PuppeteerSharp;

namespace Ctmdp.Tests;

/// <summary>One headless browser for all the tests: the program that CHROMIUM names, or chromium on the PATH.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IBrowser? browser;

    public async Task InitializeAsync()
    {
        string[] quiet =
        [
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];

        // Its sandbox does not start for root.
        string[] flags = Environment.IsPrivilegedProcess ? [.. quiet, "--no-sandbox"] : quiet;
        browser = await Puppeteer.LaunchAsync(new LaunchOptions { ExecutablePath = Program(), Args = flags });
    }

    public Task DisposeAsync() => browser?.CloseAsync() ?? Task.CompletedTask;

    public async Task<Tab> Open(string path)
    {
        var tab = new Tab(await browser!.NewPageAsync());
        await tab.Load(path);
        return tab;
    }

    private static string Program()
    {
        var folders = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [];
        return Environment.GetEnvironmentVariable("CHROMIUM")
            ?? folders.Select(folder => Path.Combine(folder, "chromium")).FirstOrDefault(File.Exists)
            ?? throw new InvalidOperationException("Install chromium, or set CHROMIUM to a browser's path.");
    }
}
