using Ctmdp.Reports;

namespace Ctmdp.Tests;

/// <summary>Reports as a reader meets them.</summary>
public sealed class PageTests(Chromium browser) : IClassFixture<Chromium>, IDisposable
{
    private const string FirstMap = ".choice figure:first-child";
    private const string SecondMap = ".choice figure:last-child";
    private const string Bands = "[data-kind=bands]";

    private readonly Workspace folder = new();

    [Theory]
    [InlineData("evaluate season --scheduler threshold --runs 500")]
    [InlineData("learn budget --property on_budget --runs 2000 --evaluation-runs 500")]
    [InlineData("evaluate hidden --runs 500")]
    [InlineData("evaluate regions --const n=30 --scheduler busiest --runs 100")]
    [InlineData("evaluate spares --property lifetime --runs 200")]
    [InlineData("solve budget --property safe --const risk=0.02:0.14:0.3 --precision 1e-2")]
    public async Task ThePageOfAnExampleIsSound(string call)
    {
        var words = call.Split(' ');
        words[1] = Path.Combine(AppContext.BaseDirectory, "examples", words[1] + ".ctmdp");
        var outcome = folder.Run([.. words, "--seed", "1", "--report", "page.html"]);
        Assert.True(outcome.Status == 0, outcome.Errors);
        await using var tab = await browser.Open(folder["page.html"]);
        await tab.AssertSound();
    }

    [Fact]
    public async Task TheSliderTheMenusAndThePointerShowWhatTheSchedulerDoes()
    {
        await using var tab = await Open(Switching("Coin", "early", "late"));
        await tab.Page.FocusAsync($"{SecondMap} input");
        await tab.Page.Keyboard.PressAsync("Home");
        Assert.Equal("0 to 0.5", await tab.Text($"{SecondMap} output"));
        Assert.Contains("chooses early: 100%", await tab.Hover(SecondMap, 0.3));

        await tab.Page.Keyboard.PressAsync("End");
        Assert.Equal("all times", await tab.Text($"{SecondMap} output"));
        await tab.Page.Keyboard.PressAsync("ArrowLeft");
        Assert.Contains("chooses late: 100%", await tab.Hover(SecondMap, 0.3));

        await tab.Page.SelectAsync($"{SecondMap} label:first-child select", "0");
        Assert.Equal("time", await tab.Text($"{SecondMap} .across"));
        Assert.Contains("chooses early: 100%", await tab.Hover(SecondMap, 0.3));
        Assert.Contains("chooses late: 100%", await tab.Hover(SecondMap, 0.8));
        await tab.AssertSound();
    }

    [Fact]
    public async Task StatesThatNoRunVisitsAreDimmed()
    {
        await using var tab = await Open(Switching("Coin", "early", "late"));

        // The coin shows 0 or 1, and never 2.
        Assert.Contains("no sampled run decided here", await tab.Hover(SecondMap, 0.9));
        Assert.Equal(1, await tab.Count($"{SecondMap} .plot [fill^=url][fill-opacity]"));
        Assert.Equal(2, await tab.Count($"{SecondMap} .plot [fill^=url]:not([fill-opacity])"));
    }

    [Fact]
    public async Task TheReaderPicksTheSchedulerToCompareWith()
    {
        await using var tab = await Open(Switching("Coin", "early", "late"));
        Assert.Contains("always early: ", await tab.Hover(Bands, 0.5));
        await tab.Page.ClickAsync("[name=outcome][value='2']");
        Assert.Contains("uniform: ", await tab.Hover(Bands, 0.5));
        Assert.Equal(2, await tab.Count("[value='2'][type=radio]:checked"));
    }

    [Fact]
    public async Task NamesAreShownAsText()
    {
        const string Name = "</script><b id=own>{a}&amp;<!--";
        var wide = new string('W', 80);
        var report = Switching(Name, Name, wide);
        await using var tab = await Open(
            report with
            {
                Title = Name,
                Command = Name,
                Rules = [Rule.Choosing(Name, 0), Rule.Choosing(wide, 1)],
            }
        );
        foreach (var place in new[] { "h1", ".command", $"{FirstMap} figcaption", ".choice .key" })
        {
            Assert.Equal(Name, await tab.Text(place));
        }

        Assert.Contains($"chooses {Name}: 100%", await tab.Hover(FirstMap, 0.3));
        Assert.Contains($"rule {Name}: ", await tab.Hover(Bands, 0.5));
        Assert.Equal(0, await tab.Count("#own"));
        await tab.AssertSound();
    }

    [Fact]
    public async Task TextThatIsCutOffWouldBeFound()
    {
        await using var tab = await Open(Switching("Coin", "early", "late"));
        await tab.Page.EvaluateExpressionAsync("document.querySelector('h1').style = 'width: 9px; white-space: pre'");
        await Assert.ThrowsAsync<Xunit.Sdk.EmptyException>(tab.AssertSound);
    }

    public void Dispose() => folder.Dispose();

    /// <summary>A coin that flips, and a scheduler that changes its action half way. The first action pays.</summary>
    private static Report Switching(string variable, string first, string second)
    {
        var coin = new Variable(variable, 0, 0, 2);
        var model = new Model(
            [coin],
            [first, second],
            [
                new Transition("up", 5 * (1 - coin)).Producing(coin).Under(first),
                new Transition("creep", 1 - coin).Producing(coin).Under(second),
                new Transition("down", 3).Consuming(coin),
            ]
        );
        var problem = Problem.Maximise(model, Objective.Cumulative(new Reward("heads", coin), 10));
        var scheduler = Rule.Choosing("switch", Expr.If(Expr.Time < 5, 0, 1));
        return new(problem, scheduler, new Seed(1)) { Value = Estimator.ByRuns(problem, scheduler, 1000, new Seed(2)) };
    }

    private Task<Tab> Open(Report report) => browser.Open(folder.Write("page.html", report.ToHtml()));
}
