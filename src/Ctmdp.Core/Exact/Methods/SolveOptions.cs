namespace Ctmdp;

/// <summary>What the exact solver is asked for.</summary>
public sealed record SolveOptions
{
    /// <summary>The largest error: absolute for a probability, relative for a reward. The default is 1e-6.</summary>
    public double Precision
    {
        get;
        init => field = Require.InRange(value, 1e-12, 0.1, nameof(Precision));
    } = 1e-6;

    /// <summary>
    /// Whether the optimum is over late schedulers, which may change their action between transitions.
    /// </summary>
    public bool Late { get; init; }

    /// <summary>A model with more reachable states is refused. The default is 3 million.</summary>
    public int MaxStates
    {
        get;
        init => field = Require.InRange(value, 1, 500_000_000, nameof(MaxStates));
    } = 3_000_000;

    /// <summary>The most multiplications to spend.</summary>
    internal double MaxWork { get; init; } = 1e15;

    /// <summary>Whether an early optimum comes with its scheduler.</summary>
    internal bool WantsScheduler { get; init; } = true;

    /// <summary>
    /// Takes the stiff method however little work the other needs, so that tests can check it on small models.
    /// </summary>
    internal bool PrefersStiffMethod { get; init; }

    /// <summary>Lets tests take small chains through the Chebyshev series.</summary>
    internal bool PrefersChebyshev { get; init; }
}
