namespace Ctmdp.Branching;

/// <summary>What is expected of a run from one place on.</summary>
/// <param name="Key">The state's key.</param>
/// <param name="OfState">By the state itself, if it recurs.</param>
/// <param name="OfZone">By its distance from a verdict alone.</param>
/// <param name="Value">The forecast that counts.</param>
/// <param name="Trust">From 0 to 1: how far that may stand in for what a run went on to do.</param>
internal readonly record struct Prospect(double Key, Forecast OfState, Forecast OfZone, double Value, double Trust)
{
    /// <summary>A state is half familiar after so many lessons.</summary>
    private const double HalfFamiliar = 8;

    /// <summary>From 0 to 1: how well the state is known.</summary>
    public double Familiarity => OfState.Experience / (OfState.Experience + HalfFamiliar);
}
