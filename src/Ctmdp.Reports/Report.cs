namespace Ctmdp.Reports;

/// <summary>One HTML page about a scheduler, which works offline.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Scheduler">The scheduler to show.</param>
/// <param name="Seed">The seed of the runs behind the page.</param>
public sealed record Report(Problem Problem, Scheduler Scheduler, Seed Seed)
{
    // Each is a share of what is left of a time limit when its turn comes. The rest is for the short rule.
    private const double SampleShare = 0.25;
    private const double StandingsShare = 0.55;
    private const double CastShare = 0.4;

    /// <summary>The heading.</summary>
    public string Title { get; init; } = "Scheduler report";

    /// <summary>The scheduler's value, if it is known already. Otherwise it is estimated.</summary>
    public IValue? Value { get; init; }

    /// <summary>The optimum, if it is known.</summary>
    public IValue? Optimum { get; init; }

    /// <summary>
    /// How it stands to the problem's constraints, if that is known already. Otherwise they are checked.
    /// </summary>
    public ValueList<ConstraintCheck> Checks { get; init; } = [];

    /// <summary>How it was learned, if it was.</summary>
    public ValueList<CurvePoint> Curve { get; init; } = [];

    /// <summary>Rules to set beside it, on common runs if there is a deadline.</summary>
    public ValueList<Rule> Rules { get; init; } = [];

    /// <summary>
    /// The scheduler as a short rule, if that is known already. Otherwise one is found, with little work.
    /// </summary>
    public Explanation? Explanation { get; init; }

    /// <summary>The model's formulas and labels, which the page's words and its short rule may use.</summary>
    public ValueList<(string Name, Expr Value)> Terms { get; init; } = [];

    /// <summary>
    /// If the scheduler is a rule, a text that holds its lines as their author wrote them. By default it is printed.
    /// </summary>
    public string? RuleText { get; init; }

    /// <summary>The command that makes the page again, with which it ends.</summary>
    public string? Command { get; init; }

    /// <summary>The settings to put on record.</summary>
    public ValueList<(string Name, string Value)> Settings { get; init; } = [];

    /// <summary>The model as its author wrote it. By default the model is printed.</summary>
    public string? ModelText { get; init; }

    /// <summary>
    /// When the page is due. It then rests on fewer runs, and leaves out values for which there is no time.
    /// </summary>
    public TimeLimit? TimeLimit { get; init; }

    /// <summary>Simulates the scheduler and the simple ones beside it, and writes the page.</summary>
    public string ToHtml(RunOptions? options = null)
    {
        options = (options ?? new()) with { Cluster = null };
        var sample = new Sample(Problem, Scheduler, Seed, options, TimeLimit?.Part(SampleShare));
        var portrait = new Portrait(sample);
        var maps = new MapSection(portrait).ToHtml();
        var standings = new Standings(this with { TimeLimit = TimeLimit?.Part(StandingsShare) }, options);
        var cast = new Cast(this, sample, standings, options, TimeLimit?.Part(CastShare));
        var shortRule = new ShortRule(this, standings, options);
        string[] parts =
        [
            new AnswerSection(this, standings, shortRule).ToHtml(),
            LimitSection.ToHtml(this, standings.Checks),
            new ValueSection(this, standings, shortRule).ToHtml(),
            new RunsSection(portrait, cast).ToHtml(),
            new OutcomeSection(this, sample, cast).ToHtml(),
            standings.HasChoice ? maps : "",
            CurveSection(),
            RecordSection(),
        ];
        return Html.Page(Title, parts);
    }

    private static LineChart.Point PointOf(CurvePoint point)
    {
        var text = Invariant($"{Numbers.Short(point.Value)} after {point.Runs:N0} runs");
        return new(point.Runs, point.Value, point.Value, point.Value, Met: "yes", text);
    }

    private string CurveSection()
    {
        var points = Curve.Where(point => double.IsFinite(point.Value)).Select(PointOf).ToList();
        if (points.Count == 0)
        {
            return "";
        }

        const string Text = "The mean of each step's own runs, while the learner was still exploring.";
        var level = Chart.Finite(Optimum?.Value ?? double.NaN);
        string[] keys = level is null
            ? []
            : [Chart.Key("own", "learner"), Chart.Key("level", ValueSection.NameOf(Optimum!))];
        var lines = new LineChart([new("learner", points)], level, HasMarks: points.Count == 1);
        var chart = new Chart("lines", lines)
        {
            Up = "value",
            Across = "simulated runs",
            Below = Chart.Legend(keys),
        };
        return Html.Section("Learning curve", Text) + chart.ToHtml();
    }

    private string RecordSection()
    {
        (string Name, string Value)[] settings =
        [
            ("property", Problem.ToString()),
            ("scheduler", Scheduler is Rule rule ? $"rule {rule.Name}" : Scheduler.ToString()),
            .. Settings,
            ("seed", Invariant($"{Seed.Value}")),
        ];
        var ending = Html.Record(settings, ModelText ?? Problem.System.ToString(), Command);
        return TimeLimit is null
            ? ending
            : ending + Html.Note("A time limit makes the runs depend on the machine's speed.");
    }
}
