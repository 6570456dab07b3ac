namespace Ctmdp;

internal enum ObjectiveKind
{
    Until,
    Always,
    Cumulative,
    Instant,

    /// <summary>All that is earned until a goal holds.</summary>
    Total,

    /// <summary>What is earned per unit of time in the long run.</summary>
    Average,

    /// <summary>All that is ever earned, with less weight the later it comes.</summary>
    Discounted,
}

/// <summary>
/// What one run is worth: 1 or 0 for a condition on its path, or a reward.
/// A state counts if the run is in it at any moment of the window, whenever it was entered.
/// </summary>
public sealed record Objective
{
    private Objective(ObjectiveKind kind, Window window)
    {
        Kind = kind;
        Window = window;
    }

    /// <summary>The times that matter. A run ends with the window at the latest.</summary>
    public Window Window { get; private init; }

    /// <summary>Whether runs are worth 1 or 0, so that the mean is a probability.</summary>
    public bool IsProbability => Kind is ObjectiveKind.Until or ObjectiveKind.Always;

    internal ObjectiveKind Kind { get; }

    internal Reward? Reward { get; private init; }

    /// <summary>Where a run fails before the window opens.</summary>
    internal Expr LosesEarly { get; private init; } = Expr.False;

    /// <summary>Where a run succeeds inside the window. This goes before <see cref="Loses"/>.</summary>
    internal Expr Wins { get; private init; } = Expr.False;

    /// <summary>Where a run fails inside the window.</summary>
    internal Expr Loses { get; private init; } = Expr.False;

    /// <summary>The worth of a run that reaches the horizon without a verdict, rewards aside.</summary>
    internal double Undecided => Kind == ObjectiveKind.Always ? 1 : 0;

    /// <summary>What is earned at the time t weighs exp(-discount t).</summary>
    internal double Discount { get; private init; }

    /// <summary>The condition whose share of the time is asked for, if that is what the reward stands for.</summary>
    internal Expr? Share { get; private init; }

    /// <summary>Whether the reward stands for the time itself.</summary>
    internal bool CountsTime { get; private init; }

    /// <summary>Whether rewards add up as time passes and transitions fire.</summary>
    internal bool Accrues => !IsProbability && Kind != ObjectiveKind.Instant;

    /// <summary>
    /// Up to a deadline the discount is in the rewards, which then read the time. Without one it is not.
    /// </summary>
    internal Expr RewardRate => Weighed(Reward?.PerTime ?? 0);

    /// <summary>What a run earns at the horizon, from the state and the decision after all that happens then.</summary>
    internal Expr EndReward => Kind == ObjectiveKind.Cumulative ? Weighed(Reward!.EndAmount) : 0;

    /// <summary>What each transition earns, by its name.</summary>
    internal Dictionary<string, Expr> EventRewards() =>
        (Accrues ? Reward!.PerEvent : [])
            .GroupBy(pair => pair.Transition, pair => pair.Amount)
            .ToDictionary(amounts => amounts.Key, amounts => Weighed(Expr.Sum(amounts)));

    internal IEnumerable<Expr> Expressions =>
        [LosesEarly, Wins, Loses, RewardRate, EndReward, .. EventRewards().Values];

    /// <summary>The goal holds at some moment of the window.</summary>
    public static Objective Eventually(Window window, Expr goal) => Until(window, Expr.True, goal);

    /// <summary>The condition holds at every moment of the window.</summary>
    public static Objective Always(Window window, Expr condition) =>
        new(ObjectiveKind.Always, window) { Loses = !OfState(condition) };

    /// <summary>
    /// The goal holds at some moment of the window, and the run is safe from time 0 until that moment.
    /// </summary>
    public static Objective Until(Window window, Expr safe, Expr goal) =>
        new(ObjectiveKind.Until, window)
        {
            LosesEarly = !OfState(safe),
            Loses = !OfState(safe),
            Wins = OfState(goal),
        };

    /// <summary>
    /// The run is safe until the goal holds, or else up to and including the horizon, which may be infinite.
    /// </summary>
    public static Objective WeakUntil(double horizon, Expr safe, Expr goal) =>
        new(ObjectiveKind.Always, UpTo(horizon)) { Loses = !OfState(safe), Wins = OfState(goal) };

    /// <summary>All that is earned up to the horizon.</summary>
    public static Objective Cumulative(Reward reward, double horizon) =>
        new(ObjectiveKind.Cumulative, new Window(0, horizon))
        {
            Reward = reward ?? throw new ArgumentNullException(nameof(reward)),
        };

    /// <summary>The reward per unit of time at one moment. What transitions earn does not count.</summary>
    public static Objective Instant(Reward reward, double time) =>
        new(ObjectiveKind.Instant, new Window(time, time))
        {
            Reward = reward ?? throw new ArgumentNullException(nameof(reward)),
        };

    /// <summary>
    /// All that is earned up to the horizon, or for ever, with what is earned at the time t weighed by exp(-rate t).
    /// </summary>
    public static Objective Discounted(Reward reward, double rate, double horizon = double.PositiveInfinity) =>
        new(UpTo(horizon).IsEndless ? ObjectiveKind.Discounted : ObjectiveKind.Cumulative, UpTo(horizon))
        {
            Reward = reward ?? throw new ArgumentNullException(nameof(reward)),
            Discount = Require.Positive(rate, "The discount"),
        };

    /// <summary>All that is earned until the goal holds. Its mean is infinite if the goal may never come.</summary>
    public static Objective RewardUntil(Reward reward, Expr goal) =>
        new(ObjectiveKind.Total, Window.Endless)
        {
            Reward = reward ?? throw new ArgumentNullException(nameof(reward)),
            Wins = OfState(goal),
        };

    /// <summary>The time until the goal holds. Its mean is infinite if the goal may never come.</summary>
    public static Objective TimeUntil(Expr goal) => RewardUntil(new Reward("time", 1), goal) with { CountsTime = true };

    /// <summary>What is earned per unit of time in the long run.</summary>
    public static Objective Average(Reward reward) =>
        new(ObjectiveKind.Average, Window.Endless)
        {
            Reward = reward ?? throw new ArgumentNullException(nameof(reward)),
        };

    /// <summary>The share of the time, in the long run, for which the condition holds.</summary>
    public static Objective ShareOfTime(Expr condition) =>
        Average(new Reward("share", Expr.If(OfState(condition), 1, 0))) with
        {
            Share = condition,
        };

    /// <summary>The objective as it stands between the brackets of a property.</summary>
    public override string ToString() =>
        Kind switch
        {
            ObjectiveKind.Until when Loses.Is(0) => $"F{Window} ({Wins})",
            ObjectiveKind.Until => $"({!Loses}) U{Window} ({Wins})",
            ObjectiveKind.Always when Wins.Is(0) => $"G{Window} ({!Loses})",
            ObjectiveKind.Always => $"({!Loses}) W{Window} ({Wins})",
            ObjectiveKind.Total => $"F ({Wins})",
            ObjectiveKind.Average => Share?.ToString() ?? "S",
            ObjectiveKind.Cumulative when Discount == 0 => $"C{Window}",
            ObjectiveKind.Cumulative or ObjectiveKind.Discounted => Invariant($"C{Window} discount {Discount}"),
            _ => Invariant($"I={Window.End}"),
        };

    /// <summary>The operator that asks for the objective's mean in a property.</summary>
    internal string Operator =>
        this switch
        {
            { Share: not null } => "S",
            { CountsTime: true } => "T",
            { Reward: { } reward } => $"R{{\"{reward.Name}\"}}",
            _ => "P",
        };

    /// <summary>
    /// The condition on a path that holds just when this one does not. Null for a reward, and where a run can fail
    /// before the window opens, since none can succeed then.
    /// </summary>
    internal Objective? Opposite() =>
        Kind switch
        {
            ObjectiveKind.Always => Until(Window, !Wins, Loses & !Wins),
            ObjectiveKind.Until when Loses.Is(0) => Always(Window, !Wins),
            ObjectiveKind.Until when Window.Start == 0 => WeakUntil(Window.End, !Wins, Loses & !Wins),
            _ => null,
        };

    /// <summary>The same objective for another reward.</summary>
    internal Objective For(Reward reward) => this with { Reward = reward };

    /// <summary>The same conditions, judged at the moment when the window opens.</summary>
    internal Objective AtOpening() => this with { Window = new Window(Window.Start, Window.Start) };

    /// <summary>The same conditions, in a window that never closes.</summary>
    internal Objective WithoutDeadline() => this with { Window = Window.From(Window.Start) };

    private static Window UpTo(double horizon) =>
        double.IsPositiveInfinity(horizon) ? Window.Endless : new Window(0, horizon);

    private Expr Weighed(Expr amount) =>
        Kind == ObjectiveKind.Cumulative && Discount > 0 && !amount.Is(0)
            ? amount * Expr.Exp(-Discount * Expr.Time)
            : amount;

    private static Expr OfState(Expr condition)
    {
        if (condition.ReadsTime || condition.ReadsControls)
        {
            var culprit = condition.ReadsTime ? "the time" : "a control";
            var remedy = condition.ReadsTime ? "Use the property's time bounds" : "Copy the control into a variable";
            throw new ArgumentException(
                $"The path condition '{ExprPrinter.Brief(condition)}' reads {culprit}, "
                    + $"but it may read only variables. {remedy} instead."
            );
        }

        return condition.Expect(condition: true);
    }
}
