namespace Ctmdp.Reports;

/// <summary>Where a scheduler that is set beside the report's own comes from.</summary>
internal enum Origin
{
    UsersRule,
    Uniform,
    Constant,
}

/// <summary>A scheduler to set beside the report's own, and what is known of it so far.</summary>
internal sealed record Contender(string Name, Scheduler Scheduler, Origin Origin)
{
    /// <summary>Its value, or null with an <see cref="Excuse"/>.</summary>
    public Estimate? Found { get; init; }

    /// <summary>Its value less that of the report's own scheduler, if the two had common runs.</summary>
    public Estimate? Difference { get; init; }

    /// <summary>Whether it meets the limits. Without any, it does.</summary>
    public Met Met { get; init; } = Met.Yes;

    public string Excuse { get; init; } = "";

    /// <summary>Those with a value first, of those the ones that break no limit, and then by value.</summary>
    public static List<Contender> BestFirst(IEnumerable<Contender> contenders, Problem problem) =>
        [
            .. contenders
                .OrderBy(each => each.Found is null or { Value: double.NaN })
                .ThenBy(each => each.Met == Met.No)
                .ThenByDescending(each => problem.Sign * each.Found?.Value),
        ];
}
