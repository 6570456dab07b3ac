namespace Ctmdp.Branching;

/// <summary>The two tables, ready to be consulted by many threads.</summary>
internal sealed class Critic(Problem problem, BranchingMemory memory)
{
    /// <summary>With less familiarity on the whole, the few states that are known would only add noise.</summary>
    private const double LeastUsefulFamiliarity = 0.7;

    /// <summary>
    /// Runs that avoid a rare outcome all look alike, so the way to it is told by the zones, though they are rough.
    /// </summary>
    private const double ZoneTrust = 0.9;

    private readonly ValueTable states = memory.States;
    private readonly ValueTable zones = memory.Zones;
    private readonly Dictionary<double, int> rows = memory.States.Index();

    /// <summary>
    /// While populations disagree by far, so do a zone's lessons. The usual outcome is expected instead.
    /// </summary>
    private readonly double? usual = memory.IsSteady
        ? null
        : Math.Round(problem.Objective.IsProbability ? memory.Earned : 0);

    private readonly double zoneTrust = memory.IsSteady && Pacing.IsRare(problem, memory) ? ZoneTrust : 0;

    private readonly bool usesStates = memory.Familiarity >= LeastUsefulFamiliarity;
    private readonly int variables = problem.System.Variables.Count;
    private readonly int controls = problem.System.Controls.Count;
    private readonly Timeline timeline = new(problem);

    public ValueTable States => states;

    public ValueTable Zones => zones;

    /// <summary>A table that knows nothing, with a row for each zone.</summary>
    public static ValueTable BlankZones()
    {
        var keys = Enumerable.Range(0, Views.Zones).Select(zone => (double)zone);
        return ValueTable.Empty.After([], keys, leastExperience: 0, range: default);
    }

    public Prospect Of(Walker walker, double time, int zone)
    {
        var key = ValueTable.KeyOf(walker.State.AsSpan(0, variables));
        if (!walker.MustDecide)
        {
            key = ValueTable.KeyOf([key, walker.Action, ValueTable.KeyOf(walker.State.AsSpan(variables, controls))]);
        }

        var shareOfHorizon = 1 - timeline.ShareAfter(time);
        var ofZone = zones.At(zone, shareOfHorizon, guess: 0);
        var guess = usual ?? ofZone.Value;
        var ofState = states.At(rows.GetValueOrDefault(key, -1), shareOfHorizon, guess);
        var prospect = new Prospect(key, ofState, ofZone, guess, zoneTrust);
        return usesStates
            ? prospect with
            {
                Value = ofState.Value,
                Trust = Math.Max(zoneTrust, prospect.Familiarity),
            }
            : prospect;
    }
}
