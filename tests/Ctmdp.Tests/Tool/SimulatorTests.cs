using System.Diagnostics;
using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>Simulators as real processes. The short tests use the shell, and the long ones Python.</summary>
public sealed class SimulatorTests : IDisposable
{
    private const string Model = """
        const n = 3
        var X : [0..n]
        actions go, stay
        reward "steps" on step = go ? 2 : 1
        property "steps": Rmax{"steps"}=? [ C<=2.5 ]
        """;

    private const string Greets = """read line; echo '{"protocol":1,"variables":["X"],"events":["step"]}'; """;
    private const string Starts = Greets + """read line; echo '{"states":[[0]]}'; read line; """;

    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void AShellScriptCanMakeARun()
    {
        const string Steps = """
            read line; echo "$line" > greeting; echo '{"protocol":1,"variables":["X"],"events":["step"]}'
            while read line; do echo '{"delays":[1],"states":[[1]],"events":["step"],"allowed":[["go"]]}'; done
            """;
        using (var simulator = new ExternalSimulator(Steps, new() { Folder = work["."] }))
        {
            var file = ModelFile.LoadFor(simulator, work.Write("model.ctmdp", Model), [Constant.Of("n", 7)]);
            Assert.Equal(4, Simulator.Run(file.Problem(), Scheduler.Constant("stay"), new Seed(1)).Value);
        }

        const string Greeting =
            """{"protocol":1,"variables":["X"],"actions":["go","stay"],"controls":[],"constants":{"n":7}}""";
        Assert.Equal(Greeting, File.ReadAllText(work["greeting"]).Trim());
    }

    [Theory]
    [InlineData("echo 'no such table' >&2; exit 3", "status 3", "no such table")]
    [InlineData("no-such-program-anywhere", "status 127", "not found")]
    [InlineData("read line; echo hello", "not one JSON object", "hello")]
    [InlineData("""read line; echo '{"protocol":2}'""", "\"protocol\": 1", "2")]
    [InlineData("""read line; echo '{"protocol":1,"variables":["Y"]}'""", "variables [Y]", "[X]")]
    [InlineData("""read line; echo '{"protocol":1,"variables":["X"]}'""", "event 'step'", "reward")]
    [InlineData(Greets + """read line; echo '{"states":[]}'""", "0 states", "1 runs")]
    [InlineData(Greets + """read line; echo '{"states":[[0]],"allowed":[["fly"]]}'""", "'fly'", "[go, stay]")]
    [InlineData(Starts + """echo why >&2; echo '{"delays":[-1],"states":[[0]]}'""", "back in time", "why")]
    [InlineData(Starts + """echo '{"delays":[NaN],"states":[[0]]}'""", "not one JSON object", "NaN")]
    [InlineData(Starts + """echo '{"delays":[1],"states":[[4]]}'""", "X=4", "[0..3]")]
    [InlineData(Starts + """echo '{"delays":[1],"states":[[0.5]]}'""", "X=0.5", "whole numbers")]
    [InlineData(Starts + """echo '{"delays":[1],"states":[[1]],"events":["stop"]}'""", "\"stop\"", "listed")]
    public void AFaultIsNamedAndStays(string command, string cause, string detail)
    {
        using var simulator = new ExternalSimulator(command);
        var problem = ModelFile.LoadFor(simulator, work.Write("model.ctmdp", Model)).Problem();
        Known.Refuses<SimulatorException>(() => Simulator.Run(problem, Scheduler.Uniform, new Seed(1)), cause, detail);
        Known.Refuses<SimulatorException>(() => Estimator.ByRuns(problem, Scheduler.Uniform, 100, new Seed(1)), cause);
    }

    [Theory]
    [InlineData("wait", "did not answer within 0.5 seconds")]
    [InlineData("exit 1", "status 1")]
    public void NothingThatItStartedOutlivesAFailure(string ending, string cause)
    {
        var command = $"sleep 100 & echo $! > child; echo stuck >&2; {ending}";
        var outcome = work.Run(
            "evaluate",
            work.Write("model.ctmdp", Model),
            "--simulator",
            command,
            "--simulator-timeout",
            "0.5",
            "--threads",
            "1"
        );
        Assert.Equal(1, outcome.Status);
        Assert.Contains(cause, outcome.Errors);
        Assert.Contains("stuck", outcome.Errors);
        AssertEnded();
    }

    [Fact]
    public void NothingThatItStartedOutlivesAnInterruption()
    {
        const string Command = "sleep 100 & echo $! > begun; mv begun child; wait";
        var process = work.Start(["learn", work.Write("model.ctmdp", Model), "--simulator", Command, "--threads", "1"]);
        Assert.True(SpinWait.SpinUntil(() => File.Exists(work["child"]), TimeSpan.FromMinutes(1)));
        Workspace.Signal(process, "TERM");
        Assert.Equal(130, Workspace.Finish(process).Status);
        AssertEnded();
    }

    [Theory]
    [InlineData("var X\nup: 0 -> X @ 1", "has transitions")]
    [InlineData("var X\ncontrol c : bool\ndecide every 1", "decide every")]
    [InlineData("ctmc module m x : [0..1]; endmodule", "needs a .ctmdp file")]
    public void AFileThatSaysMoreIsRefused(string model, string words)
    {
        using var simulator = new ExternalSimulator("true");
        Known.Refuses<InputException>(() => ModelFile.LoadFor(simulator, work.Write("model", model)), words);
    }

    [Fact]
    public void WithoutTheOptionAnEventIsUnknown() =>
        Known.Refuses<InputException>(() => ModelFile.Parse(Model), "--simulator");

    [LongFact]
    public void TheEpidemicInPythonHasThePapersValuesAndCanBeLearned()
    {
        using var simulator = Python("sis");
        var problem = ModelFile.LoadFor(simulator, InExamples("sis.ctmdp")).Problem();
        Known.Covers(0.3011942, problem, Scheduler.Constant("treatment"), runs: 4000);
        var learned = Learner.Steps(problem, new AutoMethod { Runs = 20_000 }, new Seed(1)).Last().Scheduler;
        Assert.InRange(Solver.Evaluate(Examples.Problem("sis"), learned).Value, 0.65, 0.6902);

        SchedulerFile.Save(learned, work["sis.json"]);
        const string Script =
            "import sys, scheduler; print(scheduler.Scheduler(sys.argv[1]).probabilities({'S': 61, 'I': 37}, 41.5)['treatment'])";
        using var python = Process.Start(
            new ProcessStartInfo("python3", ["-B", "-c", Script, work["sis.json"]])
            {
                WorkingDirectory = InExamples(""),
                RedirectStandardOutput = true,
            }
        )!;
        var decided = work.Run("decide", "sis.json", "--state", "S=61,I=37", "--time", "41.5", "--json").Json;
        var expected = decided.GetProperty("probabilities").GetProperty("treatment").GetDouble();
        Assert.Equal(
            expected,
            double.Parse(
                python.StandardOutput.ReadToEnd(),
                provider: System.Globalization.CultureInfo.InvariantCulture
            ),
            1e-9
        );
    }

    [LongFact]
    public void ACheckpointOutlivesASimulatorThatDies()
    {
        const string UntilSaved = """while read -r line && [ ! -e state ]; do echo "$line"; done""";
        string[] learn =
        [
            "learn",
            InExamples("clinic.ctmdp"),
            "--runs",
            "6000",
            "--evaluation-runs",
            "500",
            "--seed",
            "1",
            "--json",
        ];
        var whole = $"python3 -B '{InExamples("clinic.py")}'";
        var dying = work.Run([
            .. learn,
            "--checkpoint",
            "state",
            "--threads",
            "1",
            "--simulator",
            $"{UntilSaved} | {whole}",
        ]);
        Assert.Equal(1, dying.Status);
        Assert.True(File.Exists(work["state"]), dying.Errors);
        Assert.Equal(
            work.Run([.. learn, "--simulator", whole])["value"],
            work.Run([.. learn, "--checkpoint", "state", "--simulator", whole])["value"]
        );
    }

    private static string InExamples(string name) => Path.Combine(AppContext.BaseDirectory, "examples", "python", name);

    private static ExternalSimulator Python(string name) =>
        new($"python3 -B {name}.py", new() { Folder = InExamples("") });

    /// <summary>An orphan that has ended stays listed until someone collects it.</summary>
    private void AssertEnded()
    {
        var status = $"/proc/{File.ReadAllText(work["child"]).Trim()}/status";
        Assert.True(SpinWait.SpinUntil(HasEnded, TimeSpan.FromSeconds(10)));

        bool HasEnded()
        {
            try
            {
                return File.ReadAllText(status).Contains("zombie");
            }
            catch (IOException)
            {
                return true;
            }
        }
    }
}
