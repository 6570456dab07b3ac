using Ctmdp.Exact;

namespace Ctmdp;

/// <summary>A value from the backward equations. The true one lies between its lower and upper ends.</summary>
public sealed record Solution : IValue
{
    internal Solution(double value, double lower, double upper, string? caveat, int states)
    {
        Value = value;
        Lower = lower;
        Upper = upper;
        Caveat = caveat;
        States = states;
    }

    /// <inheritdoc/>
    public double Value { get; }

    /// <inheritdoc/>
    public double Lower { get; }

    /// <inheritdoc/>
    public double Upper { get; }

    /// <summary>Whether the ends are proved. Otherwise they are estimates, and <see cref="Caveat"/> says why.</summary>
    public bool IsProved => Caveat is null;

    /// <summary>Why the ends are only estimates, or null if they are proved.</summary>
    public string? Caveat { get; }

    /// <summary>
    /// The number of states that were explored: those that can be reached before a run's verdict or the cut-off.
    /// </summary>
    public int States { get; }

    /// <summary>
    /// Whether this is the optimum of a model that hides part of its state. The solver sees all, so the value is then
    /// only a bound on what a scheduler can get that sees what is observed.
    /// </summary>
    public bool IsUnderFullInformation { get; internal init; }

    /// <summary>
    /// An early scheduler whose own value lies between the ends. A late optimum, and the value of a given scheduler,
    /// have none. Under constraints there is none unless <see cref="SchedulerValue"/> is there too, which may lie
    /// outside the ends.
    /// </summary>
    public TableScheduler? Scheduler { get; internal init; }

    /// <summary>
    /// Whether any scheduler meets all the constraints of an optimum. If none does, the value and its ends are NaN.
    /// </summary>
    public Met Feasible { get; internal init; } = Met.Yes;

    /// <summary>
    /// For an optimum under constraints, how its <see cref="Scheduler"/> stands to each. If a limit is out of reach
    /// even alone, these are the <see cref="BestAlone"/>. If the limits only conflict, they are of a compromise.
    /// </summary>
    public ValueList<ConstraintCheck> Checks { get; internal init; } = [];

    /// <summary>
    /// For each constraint of an optimum, the best mean that its objective can have, whatever the rest.
    /// </summary>
    public ValueList<Solution> BestAlone { get; internal init; } = [];

    /// <summary>For an optimum under constraints, the value of its <see cref="Scheduler"/>.</summary>
    public Solution? SchedulerValue { get; internal init; }

    /// <summary>What else to know of an optimum under constraints, such as why there is none; or null.</summary>
    public string? Remark { get; internal init; }

    /// <inheritdoc/>
    public override string ToString()
    {
        var kind = IsProved ? "proved" : "estimated";
        if (Feasible == Met.No)
        {
            return $"none: the limits cannot be met ({kind})";
        }

        if (double.IsInfinity(Value))
        {
            return Invariant($"infinite: the goal may never come ({kind}, {States:N0} states)");
        }

        // The interval that is shown must hold the true one, though its middle is rounded and its radius is short.
        var shown = double.Parse(Invariant($"{Value:G9}"), System.Globalization.CultureInfo.InvariantCulture);
        var radius = RoundedUp(Math.Max(Upper - shown, shown - Lower));
        return Invariant($"{shown:G9} ± {radius:0.#e+0} (error bound {kind}, {States:N0} states)");
    }

    internal static Solution From(Enclosure found, string? caveat, StateSpace space, Scheduler? given) =>
        new(found.Value, found.Lower, found.Upper, caveat, space.States.Count)
        {
            IsUnderFullInformation = given is null && space.Problem.System.HidesState,
            Scheduler = found.Log is { } log ? log.ToScheduler() with { Extends = IsReflected(space) } : null,
        };

    /// <summary>
    /// A run with no deadline passes any wall in the end, and a uniform choice might never bring it back.
    /// </summary>
    private static bool IsReflected(StateSpace space) =>
        space.IsTruncated && space.Problem.Objective is { Window.IsEndless: true, IsProbability: false };

    /// <summary>The least number of two digits that is no smaller.</summary>
    private static double RoundedUp(double size)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(size)) - 1);
        return unit > 0 ? Math.Ceiling(size / unit) * unit : size;
    }
}
