namespace Ctmdp.Reports;

/// <summary>One HTML page about a scheduler, which works offline.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Scheduler">The scheduler to show.</param>
/// <param name="Seed">The seed of the runs behind the page.</param>
public sealed record Report(Problem Problem, Scheduler Scheduler, Seed Seed)
{
    /// <summary>The share of a time limit for the runs behind the maps and the bands.</summary>
    private const double SampleShare = 0.3;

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
        var portrait = new PortraitSections(new Portrait(sample));
        var choices = portrait.Choices();
        var bands = portrait.Bands();
        string[] parts =
        [
            Html.Tag("code", Problem.ToString()),
            new LimitSection(this, options).ToHtml(),
            new ValueSection(this, options).ToHtml(),
            CurveSection(),
            choices,
            bands,
            RecordSection(),
        ];
        return Html.Page(Title, parts);
    }

    private string CurveSection()
    {
        if (Curve.Count == 0)
        {
            return "";
        }

        const string Text = "The mean of each step's own runs, while the learner was still exploring.";
        (string, double)[] levels = Optimum is null or { Value: double.NaN }
            ? []
            : [(ValueSection.NameOf(Optimum), Optimum.Value)];
        var figure = Figures.LearningCurves("", [("learner", Curve)], levels);
        return Html.Section("Learning curve", Text) + figure.Svg;
    }

    private string RecordSection()
    {
        (string Name, string Value)[] settings =
        [
            ("seed", Invariant($"{Seed.Value}")),
            .. Settings,
            ("scheduler", Scheduler.ToString()),
        ];
        return Html.Record(settings, ModelText ?? Problem.System.ToString());
    }
}
