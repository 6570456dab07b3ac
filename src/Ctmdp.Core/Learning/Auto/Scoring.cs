namespace Ctmdp.Auto;

/// <summary>How runs are recorded and scored in one step.</summary>
internal sealed record Scoring
{
    /// <summary>With this many successes in a batch, penalties are not needed.</summary>
    private const double EnoughSuccesses = 40;

    /// <summary>After a success, penalties fade out by this many runs, so they cannot mislead for good.</summary>
    private const double ShapedRuns = 300_000;

    /// <summary>They also fade out by this share of a budget, which leaves the rest to the real objective.</summary>
    private const double ShapedShareOfBudget = 0.5;

    /// <summary>The penalties' spread at full strength, against that of the real values.</summary>
    private const double Strength = 3;

    /// <summary>Penalties with no more variance than this are all alike, but for rounding.</summary>
    private const double LeastPenaltyVariance = 1e-12;

    /// <summary>A spread of no more than this share of the mean is rounding, and no unit to count in.</summary>
    private const double LeastRelativeSpread = 1e-9;

    /// <summary>Enough marks to replace most of a run's luck. Each costs a look into the table.</summary>
    private const double MarksPerRun = 16;

    /// <summary>Even in short runs, no more than this share of the states pays for a mark.</summary>
    private const double HighestMarkRate = 0.5;

    /// <summary>Periodic decisions are few among the events, so this many of a run can all be marked.</summary>
    private const double MarkedEpochs = 64;

    /// <summary>Where every event brings a decision, most of the likely ones must be left out.</summary>
    private const double KeptOddsAtEvents = 3;

    /// <summary>Periodic decisions cost little to keep, and leaving them out adds noise.</summary>
    private const double KeptOddsAtEpochs = 12;

    /// <summary>A run has many marks, so each need replace only a little.</summary>
    private const double RelianceAtEvents = 0.2;

    /// <summary>A whole period's luck lies between two marks, and a key tells the time exactly.</summary>
    private const double RelianceAtEpochs = 0.5;

    /// <summary>Whether failed runs get penalties. They are measured for one step before they count.</summary>
    public bool MeasuresPenalties { get; init; }

    /// <summary>What a unit of penalty takes from a score.</summary>
    public double PenaltyWeight { get; init; }

    /// <summary>The score that a run is expected to have.</summary>
    public required double Mean { get; init; }

    /// <summary>The unit in which advantages and the baseline are counted.</summary>
    public required double Spread { get; init; }

    /// <summary>Kernel weights: what is expected beyond the mean, by state and time.</summary>
    public required ValueList<double> Baseline { get; init; }

    /// <summary>1, or less where runs have too many decisions to record.</summary>
    public required double KeepRate { get; init; }

    /// <summary>A decision is kept at the full rate if the other options had one chance in this many.</summary>
    public double FullyKeptOdds { get; init; } = KeptOddsAtEvents;

    /// <summary>The share of the later luck that each marked state replaces, where it is fully trusted.</summary>
    public double Reliance { get; init; } = RelianceAtEvents;

    /// <summary>The share of states at which to consult and to teach the table.</summary>
    public required double MarkRate { get; init; }

    /// <summary>The values of states that recur.</summary>
    public required StateValues Table { get; init; }

    /// <summary>The mean so far, by which runs are shared out.</summary>
    public double EventsPerRun { get; init; }

    public static Scoring For(Problem problem, LearningState state, AutoMemory memory, long runs, long? budget)
    {
        // A batch without a success has no variance, so a probability has at least that of one success.
        var isProbability = problem.Objective.IsProbability;
        var variance = Math.Max(memory.Variance, isProbability ? 1.0 / runs : 0);
        var need = isProbability ? NeedForPenalties(problem, state, memory, runs, budget) : 0;
        var penaltiesDiffer = memory.PenaltyVariance > LeastPenaltyVariance;
        var penaltyWeight = penaltiesDiffer ? Strength * need * Math.Sqrt(variance / memory.PenaltyVariance) : 0;

        var spread = Math.Sqrt(variance + (penaltyWeight * penaltyWeight * memory.PenaltyVariance));
        var scale = Math.Abs(memory.Mean);

        // The table would go stale as the penalties' weight changes.
        var skipsTable = penaltyWeight > 0 || !memory.Table.IsInUse;
        var epochs = new Timeline(problem).Epochs;
        return new()
        {
            MeasuresPenalties = need > 0,
            PenaltyWeight = penaltyWeight,
            Mean = memory.Mean - (penaltyWeight * memory.PenaltyMean),
            Spread = spread > LeastRelativeSpread * scale ? spread : 1 + scale,
            Baseline = memory.Baseline,
            KeepRate = memory.KeepRate,
            FullyKeptOdds = epochs is null ? KeptOddsAtEvents : KeptOddsAtEpochs,
            Reliance = epochs is null ? RelianceAtEvents : RelianceAtEpochs,
            MarkRate = skipsTable ? 0 : MarkRateFor(state, epochs),
            Table = memory.Table,
            EventsPerRun = state.Events / (state.Runs + 1.0),
        };
    }

    private static double MarkRateFor(LearningState state, double? epochs) =>
        epochs is { } count
            ? Math.Min(1, MarkedEpochs / count)
            : Math.Min(HighestMarkRate, MarksPerRun * (state.Runs + 1) / (state.Events + 1));

    /// <summary>From 1, while no run has succeeded, to 0.</summary>
    private static double NeedForPenalties(
        Problem problem,
        LearningState state,
        AutoMemory memory,
        long runs,
        long? budget
    )
    {
        var valueOfFailure = problem.Sign > 0 ? 0 : 1;
        var expectedSuccesses = (memory.Mean + valueOfFailure) * runs;
        var shortage = Math.Max(0, 1 - (expectedSuccesses / EnoughSuccesses));
        if (state.Curve.All(point => point.Value == valueOfFailure))
        {
            return shortage;
        }

        var shapedRuns = Math.Min(ShapedRuns, (budget ?? long.MaxValue) * ShapedShareOfBudget);
        var fade = Math.Max(0, 1 - (state.Runs / shapedRuns));
        return shortage * fade;
    }
}
