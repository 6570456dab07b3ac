namespace Ctmdp.Reports;

/// <summary>The scheduler as a rule that a person can read, with what that loses; or why there is none.</summary>
internal sealed class ShortRule
{
    /// <summary>The share of the explainer's usual work.</summary>
    private const double UsualEffort = 0.15;

    // A value from fewer events, or from fewer states, gets a quicker search in proportion, down to this share.
    private const double EventsForUsualEffort = 2e6;
    private const double StatesForUsualEffort = 200;
    private const double LeastShare = 0.02;

    /// <summary>The usual work takes up to about so long on one core.</summary>
    private const double SecondsPerEffort = 40;

    /// <summary>With less time than this, compiling the rules would take it all.</summary>
    private const double FewestSeconds = 1;

    /// <summary>The share of a time limit that the search may take, and half of which it aims at.</summary>
    private const double TimeShare = 0.8;

    // The search needs thousands of runs whatever its effort, so it is left out where probes average this length.
    private const int Probes = 10;
    private const int LongRun = 5000;

    private const string NoTime = "The time limit left no room to look for one.";

    private readonly Report report;
    private readonly string? excuse;

    public ShortRule(Report report, Standings standings, RunOptions options)
    {
        this.report = report;
        Found = report.Explanation;
        var isPlainAlready = report.Scheduler is Rule or ConstantScheduler;
        if (Found is not null || isPlainAlready || !standings.HasChoice)
        {
            return;
        }

        try
        {
            if (HasLongRuns(options))
            {
                excuse = "The runs are too long for a quick search. The command “ctmdp explain” takes the time.";
                return;
            }

            Found = Search(standings.Own, options);
            excuse = Found is null ? NoTime : null;
        }
        catch (Exception failure) when (failure is ModelException or ArgumentException)
        {
            excuse = $"None could be found. {failure.Message}";
        }
    }

    public Explanation? Found { get; }

    public string ToHtml()
    {
        if (Found is not null)
        {
            return Html.Tag("h3", "As a short rule") + Html.Tag("pre", Found.Text.Trim()) + Html.Tag("p", Worth(Found));
        }

        if (excuse is not null)
        {
            return Html.Tag("h3", "As a short rule") + Html.Tag("p", excuse);
        }

        return report.Scheduler is Rule rule
            ? Html.Tag("h3", "The rule") + Html.Tag("pre", RuleLines.Of(rule, report.RuleText))
            : "";
    }

    private static string Worth(Explanation found)
    {
        var loss = found.Loss;
        var comparison = loss switch
        {
            _ when !double.IsFinite(loss.Value) => "",
            { Lower: > 0 } => $" It loses {Numbers.Range(loss)} against the scheduler.",
            { Upper: < 0 } => $" It gains {Numbers.Range(-loss.Upper, -loss.Lower)} on the scheduler.",
            { Upper: double.PositiveInfinity } => " The runs cannot tell it from the scheduler.",
            _ => $" It loses {Numbers.AtMost(loss.Upper)} against the scheduler.",
        };
        var limits = found.Checks.Count == 0 ? "" : LimitSection.Verdict("the rule", Constraints.Overall(found.Checks));
        var isTested = found.Text.Contains('?');
        var notation = isTested ? " Read “test ? a : b” as “if test, then a, and otherwise b”." : "";
        var interval = double.IsFinite(found.Value.Value) ? $" ({Numbers.Range(found.Value)})" : "";
        return $"Its own value is {Numbers.Value(found.Value)}{interval}.{comparison} {limits}".TrimEnd() + notation;
    }

    private static double EffortFor(IValue own)
    {
        var share = own switch
        {
            Estimate estimate => estimate.Events / EventsForUsualEffort,
            Solution solution => solution.States / StatesForUsualEffort,
            _ => 1,
        };
        return UsualEffort * Math.Clamp(share, LeastShare, 1);
    }

    /// <summary>The search cuts the runs of a long-run average by itself.</summary>
    private bool HasLongRuns(RunOptions options)
    {
        var (problem, scheduler, seed) = report;
        if (problem.Objective.Kind == ObjectiveKind.Average)
        {
            return false;
        }

        var simulator = new OneRunSimulator(problem.System, problem.Objective, scheduler, options)
        {
            LastEvent = Probes * LongRun,
        };
        var events = 0;
        for (var run = 0; run < Probes && events < Probes * LongRun; run++)
        {
            simulator.Walk(seed, run, (_, _, _, _) => events++);
        }

        return events >= Probes * LongRun;
    }

    /// <summary>Null if the time runs out.</summary>
    private Explanation? Search(IValue own, RunOptions options)
    {
        var time = report.TimeLimit?.Part(TimeShare).Left;
        var seconds = time?.TotalSeconds ?? double.PositiveInfinity;
        if (seconds < FewestSeconds)
        {
            return null;
        }

        var effort = Math.Min(EffortFor(own), seconds / 2 / SecondsPerEffort);
        var settings = new ExplainSettings
        {
            Terms = report.Terms,
            Effort = effort,
            Confidence = Rivals.ConfidenceOf(own),
        };
        using var alarm = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation);
        alarm.CancelAfter(time ?? Timeout.InfiniteTimeSpan);
        try
        {
            var stoppable = options with { Cancellation = alarm.Token };
            return Explainer.Explain(report.Problem, report.Scheduler, report.Seed, settings, stoppable);
        }
        catch (OperationCanceledException) when (!options.Cancellation.IsCancellationRequested)
        {
            return null;
        }
    }
}
