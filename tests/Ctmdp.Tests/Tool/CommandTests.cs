namespace Ctmdp.Tests;

public sealed class CommandTests : IDisposable
{
    private const string Queue =
        "var Q init 3\nactions slow, fast\nin: 0 -> Q @ 1\n[slow] s: Q -> 0 @ 1\n[fast] f: Q -> 0 @ 3\nproperty \"p\": Pmax=? [ F<=2 Q = 0 ]";

    private readonly Workspace folder = new();

    /// <summary>Each row starts the tool, so without the long tests there is one for each model.</summary>
    public static IEnumerable<object[]> FixedSchedulers()
    {
        IEnumerable<object[]> rows = Examples.Rows(name => !name.StartsWith("best", StringComparison.Ordinal));
        return LongTests.AreOn ? rows : rows.DistinctBy(row => row[0]);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(FixedSchedulers))]
    public void EvaluateCoversTheExactValue(string model, string property, string scheduler, double expected)
    {
        var outcome = folder.Run(
            "evaluate",
            Examples.PathOf(model),
            "--property",
            property,
            "--scheduler",
            scheduler,
            "--confidence",
            "0.999999",
            "--seed=1",
            "--json"
        );
        Assert.InRange(expected, outcome["lower"], outcome["upper"]);
        Assert.Equal(
            (100_000, 1, 0.999999, ""),
            (outcome["runs"], outcome["seed"], outcome["confidence"], outcome.Errors)
        );
    }

    [Fact]
    public void ALearnedSchedulerCanBeSavedAskedAndRun()
    {
        var model = folder.Write("my queue.ctmdp", Queue);
        var learned = folder.Run(
            "learn",
            model,
            "--runs",
            "6e4",
            "--seed",
            "3",
            "--out",
            "s.json",
            "--report",
            "r.html",
            "--json"
        );
        Assert.InRange(learned["learningRuns"], 1, 60_000);
        Assert.Equal(
            learned["value"],
            folder.Run("evaluate", model, "--scheduler", "s.json", "--seed", "3", "--json")["value"]
        );
        Assert.Equal(
            "fast",
            folder
                .Run("decide", "s.json", "--state", "Q=2", "--time", "0.5", "--json")
                .Json.GetProperty("action")
                .GetString()
        );
        Assert.StartsWith(
            "run,time,Q,action,transition\n0,0,3,",
            folder.Run("simulate", model, "--scheduler", "s.json", "--runs", "2").Output
        );
        Assert.Equal(["my queue.ctmdp", "r.html", "s.json"], folder.Files);
    }

    [Theory]
    [InlineData("false", "solve")]
    [InlineData("true", "evaluate", "--scheduler", "fast")]
    [InlineData("true", "evaluate", "--scheduler", "fast", "--exact")]
    [InlineData("false", "learn", "--runs", "20000")]
    public void AThresholdHasAVerdict(string expected, string command, params string[] options)
    {
        // The slow rate gives 1 - exp(-1) = 0.63, and the fast one 0.95.
        var model = folder.Write("q.ctmdp", "var X\nactions slow, fast\n[slow] s: 0 -> X @ 1\n[fast] f: 0 -> X @ 3");
        var outcome = folder.Run([command, model, "--formula", "P>=0.9 [ F<=1 X=1 ]", "--json", .. options]);
        Assert.Equal(expected, outcome.Json.GetProperty("verdict").GetString());
    }

    [Theory]
    [InlineData(2, "--runs needs a value", "evaluate", "q.ctmdp", "--runs")]
    [InlineData(2, "one P or R", "learn", "q.ctmdp", "--formula", "\"p\" - Pmin=? [ F<=2 Q=0 ]")]
    [InlineData(2, "no command 'lern'", "lern")]
    [InlineData(2, "no option --late", "evaluate", "q.ctmdp", "--late")]
    [InlineData(2, "decimal comma", "evaluate", "q.ctmdp", "--width", "0,01")]
    [InlineData(2, "--runs is '0'", "evaluate", "q.ctmdp", "--runs", "0")]
    [InlineData(2, "neither uniform", "evaluate", "q.ctmdp", "--scheduler", "fats")]
    [InlineData(2, "Pmax or Pmin", "learn", "q.ctmdp", "--formula", "P=? [ F<=1 Q=0 ]")]
    [InlineData(2, "named twice", "learn", "q.ctmdp", "--out", "q.ctmdp")]
    [InlineData(1, "folder does not exist", "learn", "q.ctmdp", "--runs", "1e12", "--out", "nowhere/s.json")]
    [InlineData(1, "gone.ctmdp: It cannot be read", "check", "gone.ctmdp")]
    [InlineData(1, "q.ctmdp:1:1:", "decide", "q.ctmdp")]
    [InlineData(1, "limit of 2 events", "evaluate", "q.ctmdp", "--max-events", "2")]
    [InlineData(2, "--evaluation-runs is '0'", "learn", "q.ctmdp", "--evaluation-runs", "0")]
    [InlineData(1, "Use learn", "solve", "q.ctmdp", "--max-states", "2")]
    public void FaultsHaveAStatusAndAMessage(int status, string message, params string[] arguments)
    {
        folder.Write("q.ctmdp", Queue);
        var outcome = folder.Run(arguments);
        Assert.Equal((status, ""), (outcome.Status, outcome.Output));
        Assert.Contains(message, outcome.Errors);
    }
}
