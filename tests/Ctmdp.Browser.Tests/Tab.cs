using System.Collections.Concurrent;
using PuppeteerSharp;
using PuppeteerSharp.Media;

namespace Ctmdp.Tests;

/// <summary>A local file in the browser, with all that it has logged, thrown or asked the network for.</summary>
public sealed class Tab(IPage page) : IAsyncDisposable
{
    private const int Desktop = 1200;
    private const int Phone = 360;

    /// <summary>A4 within its margins.</summary>
    private const int Paper = 718;

    private static readonly string FindClipped = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "clipped.js"));

    private readonly ConcurrentQueue<string> complaints = [];

    public IPage Page => page;

    public async Task Load(string path)
    {
        var address = new Uri(path).AbsoluteUri;
        page.Console += (_, logged) => complaints.Enqueue($"console: {logged.Message.Text}");
        page.PageError += (_, thrown) => complaints.Enqueue($"error: {thrown.Message}");
        page.Request += (_, sent) =>
        {
            if (sent.Request.Url != address && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                complaints.Enqueue($"request: {sent.Request.Url}");
            }
        };
        await page.SetOfflineModeAsync(true);
        await Resize(Desktop);
        await page.GoToAsync(address);
    }

    /// <summary>
    /// Every chart is drawn and no text is cut, on a desk, on paper and on a phone; and nothing went wrong.
    /// </summary>
    public async Task AssertSound()
    {
        await page.EvaluateExpressionAsync("document.querySelectorAll('details').forEach(each => each.open = true)");
        (int, MediaType)[] views = [(Desktop, MediaType.Screen), (Paper, MediaType.Print), (Phone, MediaType.Screen)];
        foreach (var (width, medium) in views)
        {
            await page.EmulateMediaTypeAsync(medium);
            await Resize(width);
            Assert.Empty(await page.EvaluateFunctionAsync<string[]>(FindClipped));
            Assert.Equal(await Count("figure"), await Count("figure:has(.plot svg text)"));
        }

        Assert.NotEqual(0, await Count("figure"));
        Assert.Empty(complaints);
    }

    public Task<int> Count(string selector) =>
        page.EvaluateFunctionAsync<int>("selector => document.querySelectorAll(selector).length", selector);

    public Task<string> Text(string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).innerText", selector);

    /// <summary>What appears with the pointer at this share of a plot's width, half way up.</summary>
    public async Task<string> Hover(string figure, double across)
    {
        var plot = await page.QuerySelectorAsync($"{figure} .plot");
        await plot.EvaluateFunctionAsync("plot => plot.scrollIntoView({ block: 'center' })");
        await page.Mouse.MoveAsync(0, 0);
        await page.EvaluateExpressionAsync("document.querySelectorAll('.tip').forEach(tip => tip.remove())");
        var box = await plot.BoundingBoxAsync();
        await page.Mouse.MoveAsync(box.X + (box.Width * (decimal)across), box.Y + (box.Height / 2));
        await page.WaitForSelectorAsync($"{figure} .tip");
        return await page.EvaluateFunctionAsync<string>(
            "tip => document.querySelector(tip).textContent",
            $"{figure} .tip"
        );
    }

    public ValueTask DisposeAsync() => page.DisposeAsync();

    /// <summary>The charts follow a new width a frame later.</summary>
    private async Task Resize(int width)
    {
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 900 });
        for (var frame = 0; frame < 3; frame++)
        {
            await page.EvaluateExpressionAsync("new Promise(requestAnimationFrame)");
        }
    }
}
