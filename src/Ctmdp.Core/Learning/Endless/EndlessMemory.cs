namespace Ctmdp.Endless;

/// <summary>What the learner without a deadline carries from step to step, beside the scheduler.</summary>
/// <param name="Values">The weight of each product of shapes in a state's value.</param>
/// <param name="AverageWeights">The running average of the scheduler's weights, kernel by kernel.</param>
internal sealed record EndlessMemory(ValueList<double> Values, ValueList<double> AverageWeights) : LearnerMemory
{
    /// <summary>The newest batch's share in the running means.</summary>
    private const double NewestShare = 0.5;

    /// <summary>An average of the weights that reaches further back, and so has less noise.</summary>
    public ValueList<double> SlowWeights { get; init; } = AverageWeights;

    /// <summary>The initial state's value, from which the others are measured.</summary>
    public double Level { get; init; }

    /// <summary>The rate of fading for which the level holds.</summary>
    public double FadeRate { get; init; }

    /// <summary>Events per unit of time.</summary>
    public double Pace { get; init; } = 1;

    /// <summary>The mean openness of a decision.</summary>
    public double Openness { get; init; } = 1;

    /// <summary>The mean distance from the initial state.</summary>
    public double Distance { get; init; }

    /// <summary>Verdicts per event.</summary>
    public double EndingShare { get; init; }

    /// <summary>The steps so far whose runs said something about the objective.</summary>
    public double Signals { get; init; }

    public static EndlessMemory? TryRead(ValueList<ValueList<double>> lists)
    {
        if (lists is not [var values, var averageWeights, var slowWeights, var scalars])
        {
            return null;
        }

        if (scalars is not [var level, var fadeRate, var pace, var openness, var distance, var ending, var signals])
        {
            return null;
        }

        return new(values, averageWeights)
        {
            SlowWeights = slowWeights,
            Level = level,
            FadeRate = fadeRate,
            Pace = pace,
            Openness = openness,
            Distance = distance,
            EndingShare = ending,
            Signals = signals,
        };
    }

    public override ValueList<ValueList<double>> ToNumbers() =>
        [Values, AverageWeights, SlowWeights, [Level, FadeRate, Pace, Openness, Distance, EndingShare, Signals]];

    /// <summary>The same knowledge at another rate of fading: what is earned in an event stays as it is.</summary>
    public EndlessMemory At(double fadeRate, Objective objective)
    {
        if (!Trek.FadingEnds(objective))
        {
            return this with { FadeRate = fadeRate };
        }

        var endsBefore = EndingShare + (FadeRate / Pace);
        var endsNow = EndingShare + (fadeRate / Pace);
        return this with { FadeRate = fadeRate, Level = Level * endsBefore / endsNow };
    }

    public EndlessMemory After(TrekTotals totals)
    {
        var pace = totals.MovingTime > 0 ? totals.Events / totals.MovingTime : Pace;
        return this with
        {
            Pace = Blend(Pace, pace),
            Openness = Blend(Openness, totals.Openness / totals.Events),
            Distance = Blend(Distance, totals.Distance / totals.Events),
            EndingShare = Blend(EndingShare, totals.Endings / totals.Events),
        };

        static double Blend(double old, double seen) => old + (NewestShare * (seen - old));
    }
}
