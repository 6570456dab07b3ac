using System.Globalization;
using System.Text.RegularExpressions;
using Ctmdp.Reports;

namespace Ctmdp.Tests;

/// <summary>Reports and time limits where there is no deadline.</summary>
public partial class EndlessReportTests
{
    private static readonly Variable Jobs = new("Jobs", 0);

    /// <summary>Under "serve" an M/M/1 queue with a load of a half, and so one job on average.</summary>
    private static readonly Model Queue = new(
        [Jobs],
        ["serve", "idle"],
        [new Transition("arrive", 1).Producing(Jobs), new Transition("leave", 2).Consuming(Jobs).Under("serve")]
    );

    private static readonly Problem Average = Problem.Minimise(Queue, Objective.Average(new Reward("jobs", Jobs)));
    private static readonly Scheduler Serve = Scheduler.Constant("serve");

    [Fact]
    public void AnAverageHasMapsWithoutTimeAndNoNumberForAQueueThatGrows()
    {
        var own = Estimator.ByRuns(Average, Serve, 1000, new Seed(1));
        var report = new Report(Average, Serve, new Seed(1)) { Value = own, Curve = [new(1, double.NaN), new(2, 1)] };
        var html = report.Body(new() { MaxEvents = 20_000 });
        Assert.Matches("<td>always idle</td><td>(unstable|not settled)</td><td></td>", html);
        Assert.Contains("There is no deadline", html);
        Assert.DoesNotContain("type=\"range\"", html);
        Assert.DoesNotContain("NaN", html);
    }

    [Fact]
    public void AGoalThatMayNeverComeIsShownAsInfinite()
    {
        var model = new Model(
            [Known.X],
            ["go", "stay"],
            [new Transition("jump", 2).Producing(Known.X).Under("go"), new Transition("wait", 1).Under("stay")]
        );
        var problem = Problem.Maximise(model, Objective.TimeUntil(Known.X.EqualTo(1)));
        var optimum = Solver.Solve(problem);
        var html = new Report(problem, Scheduler.Constant("stay"), new Seed(1))
        {
            Optimum = optimum,
            Curve = [new(1, 1)],
        }.Body();
        Assert.All(["this scheduler", "optimum"], name => Assert.Contains($"<td>{name}</td><td>infinite</td>", html));
        Assert.DoesNotMatch("NaN|Infinity|∞", html);
    }

    [Fact]
    public void RunsAreShownUntilMostHaveReachedTheGoal()
    {
        var problem = Problem.Minimise(Known.Race, Objective.TimeUntil(Known.X.EqualTo(1)));
        var html = new Report(problem, Scheduler.Constant("fast"), new Seed(1)).Body();
        var span = double.Parse(SpanShown().Match(html).Groups[1].Value, CultureInfo.InvariantCulture);

        // The longest of ten waits at the rate 3 is outside this range once in 10,000 seeds.
        Assert.InRange(span, 0.15, 4.1);
    }

    [Fact]
    public void AnAverageWithTimeToSpareIsFoundWithinAThirdOfAPercent()
    {
        var estimate = new TimeLimitTests.Clock().Limit(1).Estimate(Average, Serve, new Seed(1), Known.Sure);
        Assert.InRange(1, estimate.Lower, estimate.Upper);
        Assert.InRange((estimate.Upper - estimate.Lower) / 2, 0, 0.004);
    }

    [Fact]
    public void SchedulersWithRunsOfTheirOwnHaveTheRightDifference()
    {
        var problem = Problem.Minimise(Known.Race, Objective.TimeUntil(Known.X.EqualTo(1)));
        var limit = new TimeLimitTests.Clock().Limit(1);
        var both = Known.Race.Actions.Select(action => (action, Scheduler.Constant(action)));
        var results = limit.Compare(problem, both, new Seed(1), Known.Sure);
        Assert.InRange((1.0 / 3) - 1, results[1].Difference.Lower, results[1].Difference.Upper);
        Assert.True(results[1].Difference.Upper < 0);
    }

    [Fact]
    public void RunsThatAreLongerThanAFirstPilotAllowsStillGiveAValue()
    {
        // The goal comes at the rate 1, after 5,000 other events on average.
        var model = new Model(
            [Known.X],
            [],
            [new Transition("tick", 5000), new Transition("jump", 1).Producing(Known.X)]
        );
        var problem = Problem.Minimise(model, Objective.TimeUntil(Known.X.EqualTo(1)));
        var evaluation = new SizedEvaluation(problem, new Seed(1), Known.Sure, new());
        var estimate = evaluation.Estimate(Scheduler.Uniform, Allowance.OfEvents(5e6));
        Assert.Equal(0, estimate.Undecided);
        Assert.InRange(1, estimate.Lower, estimate.Upper);
        Assert.InRange(estimate.Events, 1e6, 5e6);
    }

    [Fact]
    public void AQueueThatGrowsCostsNoMoreThanItsAllowance()
    {
        const double Events = 5e6;
        var evaluation = new SizedEvaluation(Average, new Seed(1), 0.95, new()) { MostRuns = 1000 };
        var estimate = evaluation.Estimate(Scheduler.Constant("idle"), Allowance.OfEvents(Events));
        Assert.True(double.IsNaN(estimate.Value));
        Assert.InRange(estimate.Events, Events / 4, Events);
    }

    [Fact]
    public void AnOptimumUnderFullInformationIsCalledABound()
    {
        var problem = Known.Reach(Known.Race);
        var bound = Solver.Solve(problem) with { IsUnderFullInformation = true };
        var html = new Report(problem, Scheduler.Uniform, new Seed(1))
        {
            Optimum = bound,
            Curve = [new(1, 0.5)],
        }.Body();
        Assert.DoesNotContain(">optimum<", html);
        Assert.Contains(">bound</span>", html[html.IndexOf("Learning curve", StringComparison.Ordinal)..]);
    }

    [GeneratedRegex(@"the time up to ([\d.]+)\.")]
    private static partial Regex SpanShown();
}
