namespace Ctmdp;

/// <summary>What kind of rule <see cref="Explainer"/> looks for, and how hard.</summary>
public sealed record ExplainSettings
{
    /// <summary>A larger rule is no longer one to read.</summary>
    private const int MostLeaves = 64;

    private const double LeastEffort = 0.001;
    private const double MostEffort = 1000;

    /// <summary>
    /// The most leaves for each control, from 1 to 64. By default, the fewest up to 12 that lose little.
    /// </summary>
    public int? Leaves
    {
        get;
        init => field = value is { } count ? Require.InRange(count, 1, MostLeaves, nameof(Leaves)) : null;
    }

    /// <summary>
    /// Numbers and conditions that tests may use besides the observations, each with the text that stands for it in a
    /// rule. Those that read what is hidden are passed over. One that is called <c>time</c> hides the time.
    /// </summary>
    public ValueList<(string Name, Expr Value)> Terms { get; init; } = [];

    /// <summary>The work, as a multiple of the usual, which is about half a minute of one core.</summary>
    public double Effort
    {
        get;
        init => field = Require.InRange(value, LeastEffort, MostEffort, nameof(Effort));
    } = 1;

    /// <summary>The confidence of each interval in the result.</summary>
    public double Confidence
    {
        get;
        init => field = Require.Confidence(value);
    } = 0.95;
}
