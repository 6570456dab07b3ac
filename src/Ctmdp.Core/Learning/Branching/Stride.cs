namespace Ctmdp.Branching;

/// <summary>One wait of one run, and what came of it.</summary>
internal struct Stride
{
    /// <summary>The stride before it, or -1 for one that only marks where a run starts.</summary>
    public int Parent;

    /// <inheritdoc cref="Runner.Share"/>
    public double Share;

    /// <inheritdoc cref="Runner.Sponsor"/>
    public int Sponsor;

    /// <summary>
    /// The true chance of its decision and its transition, over the chance with which they were drawn.
    /// </summary>
    public double Ratio;

    /// <summary>The run's weight after it.</summary>
    public double Weight;

    /// <summary>What it earned, a verdict included, turned so that higher is better.</summary>
    public double Earned;

    /// <summary>What is expected after it; nothing, if the run has ended.</summary>
    public Prospect Prospect;

    /// <summary>Its decision's place in the steering's notes, or -1.</summary>
    public int Decision;

    /// <summary>By how much it and what followed beat the prospect before it.</summary>
    public double Advantage;

    /// <summary>By how much the strides after it beat the prospect, without bias.</summary>
    public double Correction;

    /// <summary>
    /// The same without the large shares of runs that outlived a thinning, and so with far less noise.
    /// </summary>
    public double Trace;
}
