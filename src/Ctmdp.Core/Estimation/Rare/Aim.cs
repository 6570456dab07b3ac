namespace Ctmdp.Rare;

/// <summary>A relative error to reach with some confidence, and the work that may go into it.</summary>
internal sealed record Aim
{
    public const double Finest = 1e-9;

    /// <summary>The share of the risk kept for further batches, in case the first gives too wide an interval.</summary>
    private const double RiskInReserve = 0.02;

    /// <summary>The steps allowed for a relative error of 1. The work grows with its inverse square.</summary>
    private const double StepsPerUnit = 1e7;

    private const double FewestSteps = 2.5e8;
    private const double MostStepsEver = 1e11;

    /// <summary>Plain runs may take so many events for each step that splitting may take.</summary>
    private const double EventsPerStep = 2;

    public Aim(double relative, double confidence)
    {
        Require.That(
            relative is >= Finest and < 1,
            Invariant($"The relative error must be from {Finest} to below 1, as in 0.1 for ±10%, but is {relative}.")
        );
        Relative = relative;
        Confidence = Require.Confidence(confidence);
    }

    public double Relative { get; }

    public double Confidence { get; }

    /// <summary>The steps for a batch, where nobody has asked for the error and so less work is allowed.</summary>
    public double Budget { get; init; } = double.PositiveInfinity;

    /// <summary>The part of the risk that is not spent elsewhere.</summary>
    public double ShareOfRisk { get; init; } = 1;

    /// <summary>The work after which the error counts as out of reach.</summary>
    public double MostSteps => Math.Min(Budget, UsualSteps);

    /// <summary>The same for plain runs.</summary>
    public double MostEvents => Math.Min(Stepper.CostOfStep * Budget, EventsPerStep * UsualSteps);

    private double UsualSteps => Math.Clamp(StepsPerUnit / (Relative * Relative), FewestSteps, MostStepsEver);

    /// <summary>The risks of all attempts add up to the whole, so the first narrow one may be taken.</summary>
    public double RiskOf(int attempt) =>
        ShareOfRisk * (1 - Confidence) * (attempt == 0 ? 1 - RiskInReserve : RiskInReserve / Math.Pow(2, attempt));

    /// <summary>Half the interval over what it may be. It is infinite or NaN for a value of 0, or for none.</summary>
    public double Excess(IValue found) =>
        found.Lower == found.Upper ? 0 : (found.Upper - found.Lower) / 2 / (Relative * Math.Abs(found.Value));

    public bool IsMetBy(IValue found) => Excess(found) <= 1;

    /// <summary>The estimate, saying that it is not as narrow as was asked for, and why.</summary>
    public Estimate Missed(Estimate estimate, string why) =>
        estimate with
        {
            Warning = Invariant($"The relative error {Relative} is out of reach. {why} {estimate.Warning}").TrimEnd(),
        };
}
