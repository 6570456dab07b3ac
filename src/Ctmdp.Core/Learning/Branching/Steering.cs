namespace Ctmdp.Branching;

/// <summary>How a decision was drawn.</summary>
/// <param name="Ratio">Its chance under the scheduler, over the chance with which it was drawn.</param>
/// <param name="Note">Its place in the steering's notes, or -1.</param>
internal readonly record struct Drawn(double Ratio, int Note)
{
    public static Drawn Plainly { get; } = new(Ratio: 1, Note: -1);
}

/// <summary>Takes the decisions of one population.</summary>
internal interface ISteering
{
    /// <summary>Decides in a state whose forecast has some trust.</summary>
    Drawn Decide(Walker walker, double time, double trust, ref RandomStream stream);
}

/// <summary>Decides as a scheduler does, for a trial.</summary>
internal sealed class PlainSteering(Decider decider) : ISteering
{
    private readonly double[] weights = decider.NewWeights();

    public Drawn Decide(Walker walker, double time, double trust, ref RandomStream stream)
    {
        decider.Decide(walker, time, weights, ref stream);
        return Drawn.Plainly;
    }
}
