using System.Globalization;
using Ctmdp.Reports;
using FsCheck;

namespace Ctmdp.Tests;

/// <summary>What a report says, on models whose values are plain to see.</summary>
public class AnswerTests
{
    private static readonly Control Pace = Control.Range("pace", 0, 9);
    private static readonly Control Load = Control.Range("load", 0, 9);

    /// <summary>It earns pace + load for one unit of time.</summary>
    private static readonly Objective Output = Objective.Cumulative(new Reward("output", Pace + Load), 1);

    private static readonly Model Works = Model.WithControls(
        [Known.X],
        [new(Pace), new(Load)],
        [new Transition("tick", 1)]
    );

    [Theory]
    [InlineData(
        Direction.Maximise,
        "It is 6 (150%) better than your rule “idle”",
        "8 (44%) WORSE than “always pace = 9, load = 9”"
    )]
    [InlineData(
        Direction.Minimise,
        "It is 6 (150%) WORSE than your rule “idle”",
        "10 WORSE than “always pace = 0, load = 0”"
    )]
    public void TheGainHasTheProblemsDirection(Direction direction, string overRule, string overConstant)
    {
        var report = Of(new Problem(Works, Output, direction), Fixed("mine", 5, 5)) with
        {
            Rules = [Fixed("idle", 2, 2)],
        };
        var answer = Pages.Answer(report.Body());
        Assert.Contains("The expected total of “output” up to time 1 is 10 with this scheduler.", answer);
        Assert.Contains(overRule, answer);
        Assert.Contains(overConstant, answer);
    }

    [LongFact]
    public void ASchedulerThatBreaksALimitIsNotTheBest()
    {
        var wear = Constraint.AtMost(Objective.Cumulative(new Reward("wear", Pace), 1), 4);
        var report = Of(Problem.Maximise(Works, Output).SubjectTo(wear), Fixed("mine", 3, 9));
        var answer = Pages.Answer((report with { Rules = [Fixed("rash", 9, 9)] }).Body());
        Assert.Contains("your rule “rash”, whose value is 18 and which breaks a limit", answer);
        Assert.Matches("“always pace = [34], load = 9”, the best simple", answer);
    }

    [Fact]
    public void TheBestConstantIsFoundAmongManyActions()
    {
        var actions = Enumerable.Range(1, 12).Select(number => $"a{number}").ToList();
        var jumps = actions.Select(
            (action, index) => new Transition(action, index == 10 ? 5 : 0.1).Producing(Known.X).Under(action)
        );
        var report = Of(Known.Reach(new Model([Known.X], [.. actions], [.. jumps])), Rule.Choosing("first", 0));
        Assert.Contains("WORSE than “always a11”", Pages.Answer(report.Body()));
    }

    [Fact]
    public void TheSpreadCountsWhatTransitionsEarnAsTheyFire()
    {
        var sales = Objective.Cumulative(new Reward("sales", 0).On("tick", 1), 1);
        var report = Of(
            Problem.Maximise(new Model([Known.X], [], [new Transition("tick", 1)]), sales),
            Scheduler.Uniform
        );
        var bars = Pages.Data(report.Body(), "\"histogram\">")[0].GetProperty("shares")[0];

        // The sales are Poisson with the mean 1. Of 2,000 runs, a share has a deviation of at most 0.0112.
        Assert.Equal(Math.Exp(-1), bars[0].GetDouble(), tolerance: 0.05);
        Assert.Equal(Math.Exp(-1) / 2, bars[2].GetDouble(), tolerance: 0.05);
    }

    [LongFact]
    public void ThinningLeavesDecisionsInEveryPeriod()
    {
        var problem = Problem.Maximise(Works.DecidingEvery(1), Objective.Cumulative(new Reward("output", Pace), 30));
        var sample = new Sample(problem, Scheduler.Uniform, new Seed(1), new());
        var log = new ChoiceLog(sample, 0, (_, _, _, weights) => weights.Fill(1), mostDecisions: 600);
        for (var made = 0; made < 9000; made++)
        {
            log.Decide(problem.System.NewState(), made % 30, [true, true], new double[2]);
        }

        Assert.InRange(log.Decisions.Count, 200, 600);
        Assert.Equal(30, log.Decisions.DistinctBy(decision => decision.Period).Count());
    }

    [LongFact]
    public void ASchedulerThatIsNoRuleGetsAShortOneUnlessTheTimeIsUp()
    {
        var report = Of(Known.Reach(Known.Race), Scheduler.FromRule((_, _) => "fast"));
        Assert.Contains("As a short rulerule \"short\" = fast", Pages.Answer(report.Body()));

        var late = report with { TimeLimit = new TimeLimit(TimeSpan.FromSeconds(1), TimeProvider.System).Part(0) };
        Assert.Contains("The time limit left no room to look for one.", Pages.Answer(late.Body()));
    }

    [LongFact]
    public void VeryLongRunsAreNotSearchedForARule()
    {
        var model = new Model([Known.X], ["a", "b"], [new Transition("tick", 12_000)]);
        var scheduler = Scheduler.FromRule((_, _) => "a");
        var report = new Report(Known.Reach(model), scheduler, new Seed(1));
        var hurried = report with { TimeLimit = new TimeLimit(TimeSpan.FromSeconds(1), TimeProvider.System).Part(0) };
        Assert.Contains("The runs are too long for a quick search.", Pages.Answer(hurried.Body()));
    }

    [Fact]
    public void ARuleIsShownAsItWasWritten()
    {
        const string Lines = "rule \"mine\" sets pace = min(5, // at most\n9)\nrule \"mine\" sets load = 2 +\n3";
        var text = $"rule \"mine too\" sets pace = 1\n{Lines}\nconst other = 2";
        Assert.Equal(Lines, RuleLines.Of(Fixed("mine", 5, 5), text));
    }

    [Property(Replay = "1,3")]
    public void AnIntervalAsShownHoldsTheTrueOne(NormalFloat middle, PositiveInt width, byte size)
    {
        var lower = middle.Get % 1000 * Math.Pow(10, (size % 20) - 10);
        var upper = lower + (width.Get * Math.Pow(10, (size % 20) - 13));
        var ends = Numbers
            .Range(lower, upper)
            .Split(" to ")
            .Select(end => double.Parse(end, CultureInfo.InvariantCulture))
            .ToList();
        var rounding = 1e-13 * (Math.Abs(lower) + Math.Abs(upper));
        Assert.InRange(lower - ends[0], -rounding, upper - lower);
        Assert.InRange(ends[1] - upper, -rounding, upper - lower);
    }

    [LongFact]
    public void ThePageEndsWithACommandThatMakesItAgain()
    {
        using var folder = new Workspace();
        folder.Write("it's mine.ctmdp", "var X : [0..1] init 0\ngo: 0 -> X @ 1\n");
        folder.Run(
            "evaluate",
            "it's mine.ctmdp",
            "--formula",
            "P=? [ F<=1 X>0 ]",
            "--runs=100",
            "--json",
            "--report",
            "r.html"
        );
        var page = System.Net.WebUtility.HtmlDecode(File.ReadAllText(folder["r.html"]));
        Assert.Matches(
            @"<td>(\d+)</td></tr></table><pre class=""command"">ctmdp evaluate 'it'\\''s mine.ctmdp' "
                + @"--formula 'P=\? \[ F<=1 X>0 \]' --runs 100 --json --report r.html --seed \1</pre></main>",
            page
        );
    }

    private static Rule Fixed(string name, int pace, int load) =>
        new Rule(name).Setting(Pace, pace).Setting(Load, load);

    private static Report Of(Problem problem, Scheduler scheduler) =>
        new(problem, scheduler, new Seed(1)) { Value = Estimator.ByRuns(problem, scheduler, 2000, new Seed(2)) };
}
