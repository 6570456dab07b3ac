namespace Ctmdp.Engine;

/// <summary>A lane has met a fault. The engine knows only the run, which the one-run simulator then repeats.</summary>
internal sealed class RunFaultException(long run) : ModelException(Invariant($"Run {run} met {Causes}."))
{
    private const string Causes =
        "a value that is undefined, not finite or out of range, a control with no allowed value, or an endless loop";

    public long Run => run;

    /// <summary>How far the run had come, if that is known and it has no deadline.</summary>
    public long? Events { get; init; }
}
