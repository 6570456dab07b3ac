namespace Ctmdp.Constrained;

/// <summary>What is known of one aim: the objective, or what a constraint limits.</summary>
/// <param name="Memory">The baselines and values that a learner of this aim alone would keep.</param>
/// <param name="Tilt">The running average of the steps that would serve this aim alone.</param>
internal sealed record Account(LearnerMemory Memory, ValueList<double> Tilt)
{
    /// <summary>The lists that come before those of the memory.</summary>
    private const int OwnLists = 4;

    /// <summary>The runs that were made for this aim's gradients.</summary>
    public long Runs { get; init; }

    /// <summary>The events in those runs.</summary>
    public long Events { get; init; }

    /// <summary>The aim's value in each step.</summary>
    public ValueList<CurvePoint> Curve { get; init; } = [];

    /// <summary>The running mean of what a step for this aim alone promises to gain. It is the aim's unit.</summary>
    public double Reach { get; init; }

    /// <summary>The logarithm of a constraint's multiplier, with every aim in its unit. The objective has 0.</summary>
    public double Pressure { get; init; }

    /// <summary>In the last state, the runs of the check for which a constraint's margin was sized.</summary>
    public long CheckRuns { get; init; }

    public static Account? TryRead(ValueList<ValueList<double>> lists)
    {
        if (lists is not [[var runs, var events, var reach, var pressure, var checkRuns], var tilt, _, _, ..])
        {
            return null;
        }

        if (LearnerMemory.FromNumbers([.. lists.Skip(OwnLists)]) is not { } memory)
        {
            return null;
        }

        return new(memory, tilt)
        {
            Runs = (long)runs,
            Events = (long)events,
            Curve = [.. lists[2].Zip(lists[3], (spent, value) => new CurvePoint((long)spent, value))],
            Reach = reach,
            Pressure = pressure,
            CheckRuns = (long)checkRuns,
        };
    }

    public ValueList<ValueList<double>> ToNumbers() =>
        [
            [Runs, Events, Reach, Pressure, CheckRuns],
            Tilt,
            [.. Curve.Select(point => (double)point.Runs)],
            [.. Curve.Select(point => point.Value)],
            .. Memory.ToNumbers(),
        ];

    /// <summary>The state of a learner that has this aim alone, and has come to this scheduler.</summary>
    public LearningState StateAt(KernelScheduler scheduler) =>
        new(scheduler)
        {
            Runs = Runs,
            Events = Events,
            Curve = Curve,
            Memory = Memory,
        };

    /// <summary>Takes over what that learner has come to know.</summary>
    public Account Knowing(LearningState state) =>
        this with
        {
            Runs = state.Runs,
            Events = state.Events,
            Curve = state.Curve,
            Memory = state.Memory,
        };
}

/// <summary>What the learner under constraints carries from step to step, beside the scheduler.</summary>
/// <param name="Accounts">The objective's account, and then each constraint's.</param>
/// <param name="AverageWeights">The running average of the scheduler's weights.</param>
/// <param name="StartWeights">The weights of a start from a file or a rule, or none.</param>
internal sealed record ConstrainedMemory(
    ValueList<Account> Accounts,
    ValueList<double> AverageWeights,
    ValueList<double> StartWeights
) : LearnerMemory
{
    /// <summary>The lists that come before those of the accounts. The first is empty, as in no other memory.</summary>
    private const int OwnLists = 5;

    /// <summary>How far the best scheduler so far may be from meeting the limits.</summary>
    public double BestShortfall { get; init; } = double.MaxValue;

    public static ConstrainedMemory? TryRead(ValueList<ValueList<double>> lists)
    {
        if (lists is not [[], var lengths, var averageWeights, var startWeights, [var bestShortfall], _, ..])
        {
            return null;
        }

        var accounts = new List<Account>();
        var first = OwnLists;
        foreach (var length in lengths.Select(length => (int)length))
        {
            if (Account.TryRead([.. lists.Skip(first).Take(length)]) is not { } account)
            {
                return null;
            }

            accounts.Add(account);
            first += length;
        }

        return new([.. accounts], averageWeights, startWeights) { BestShortfall = bestShortfall };
    }

    /// <summary>Some weights with so much of each constraint's tilt added.</summary>
    public double[] Tilted(ValueList<double> weights, IEnumerable<double> tilts)
    {
        var tilted = weights.Span.ToArray();
        foreach (var (account, tilt) in Accounts.Skip(1).Zip(tilts))
        {
            Vectors.AddScaled(tilted, tilt, account.Tilt.Span);
        }

        return tilted;
    }

    public override ValueList<ValueList<double>> ToNumbers()
    {
        var accounts = Accounts.Select(account => account.ToNumbers()).ToList();
        ValueList<double> lengths = [.. accounts.Select(lists => (double)lists.Count)];
        return
        [
            [],
            lengths,
            AverageWeights,
            StartWeights,
            [BestShortfall],
            .. accounts.SelectMany(lists => lists),
        ];
    }
}
