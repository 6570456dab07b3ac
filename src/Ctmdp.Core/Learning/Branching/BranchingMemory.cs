namespace Ctmdp.Branching;

/// <summary>What the branching stage carries from step to step, beside the scheduler.</summary>
/// <param name="AverageWeights">The running average of the weights, kernel by kernel.</param>
/// <param name="States">The worth of the states that recur.</param>
/// <param name="Zones">The worth of each distance from a verdict.</param>
/// <param name="Credits">For each sponsor, its running share of the signal.</param>
internal sealed record BranchingMemory(
    ValueList<double> AverageWeights,
    ValueTable States,
    ValueTable Zones,
    ValueList<double> Credits
) : LearnerMemory
{
    /// <summary>The work of the steps that only looked for a signal, as a share of what is allowed for that.</summary>
    public double Searched { get; init; }

    /// <summary>The share of the stage's steps that are done, from 0 to 1. It starts with the first signal.</summary>
    public double Progress { get; init; }

    /// <summary>How many times larger than usual the populations are, since some found no signal.</summary>
    public double Boost { get; init; } = 1;

    /// <summary>The last estimate of what a run earns.</summary>
    public double Earned { get; init; }

    /// <summary>The strides of a population for each run that it starts with.</summary>
    public double Length { get; init; }

    /// <summary>How well the critic knew the states of the last step, from 0 to 1.</summary>
    public double Familiarity { get; init; }

    /// <summary>The mean events of a plain run.</summary>
    public double PlainLength { get; init; }

    /// <summary>The runs that were spent before the stage.</summary>
    public double RunsBefore { get; init; }

    /// <summary>The running share of the steps whose populations all had a signal, and agreed on the value.</summary>
    public double Steadiness { get; init; }

    /// <summary>1 while coming near the goal earns a little, since no run has got there, and else 0.</summary>
    public double Luring { get; init; }

    public bool IsSteady => Steadiness > 0.5;

    public bool HasSignal => Progress > 0;

    public static BranchingMemory? TryRead(ValueList<ValueList<double>> lists)
    {
        if (
            lists
            is not [var average, var keys, var values, var seen, var zoneValues, var zonesSeen, var credits, var rest]
        )
        {
            return null;
        }

        if (
            rest
            is not [
                var searched,
                var progress,
                var boost,
                var earned,
                var length,
                var known,
                var plain,
                var before,
                var steady,
                var luring,
            ]
        )
        {
            return null;
        }

        var zones = Critic.BlankZones() with { Values = zoneValues, Experience = zonesSeen };
        var memory = new BranchingMemory(average, new(keys, values, seen), zones, credits)
        {
            Searched = searched,
            Progress = progress,
            Boost = boost,
            Earned = earned,
            Length = length,
            Familiarity = known,
            PlainLength = plain,
            RunsBefore = before,
            Steadiness = steady,
            Luring = luring,
        };
        return memory.States.IsWellFormed && zones.IsWellFormed ? memory : null;
    }

    public override ValueList<ValueList<double>> ToNumbers()
    {
        ValueList<double> scalars =
        [
            Searched,
            Progress,
            Boost,
            Earned,
            Length,
            Familiarity,
            PlainLength,
            RunsBefore,
            Steadiness,
            Luring,
        ];
        ValueList<double>[] tables = [States.Keys, States.Values, States.Experience, Zones.Values, Zones.Experience];
        return [AverageWeights, .. tables, Credits, scalars];
    }
}
