namespace Ctmdp;

/// <summary>Sizes past which input is refused, so that it cannot exhaust the stack or the memory.</summary>
internal static class Limits
{
    public const int ExpressionDepth = 5_000;
    public const int ExpressionSize = 2_000_000;
    public const int KernelWeights = 2_000_000;
    public const int KernelsPerAxis = 1_000;
    public const int KernelsPerLinearAxis = 100_000;
    public const int ValuesPerControl = 1_000;
    public const int NamedValues = KernelsPerAxis;
    public const int Options = 100_000;
    public const int Appointments = 1_000_000;

    /// <summary>
    /// The latest horizon where the time is read. Being finite, it lets interval arithmetic rule out NaN.
    /// </summary>
    public const double Time = 1e30;

    /// <summary>The most entries that an elimination may fill, at 24 bytes each.</summary>
    public const long EliminationEntries = 30_000_000;
    public const long EventsPerRun = 10_000_000;
    public const int EventsInZeroTime = 100_000;
    public const long Runs = 1_000_000_000_000;
    public const double Weight = 1e300;

    /// <summary>
    /// A linear axis is held after so many lengths of its last segment: further than any variable goes.
    /// </summary>
    public const double LinearReach = 1L << 32;

    /// <summary>
    /// The largest weight beside linear axes. No product of their factors then makes a score overflow.
    /// </summary>
    public const double LinearWeight = 1e90;
}
