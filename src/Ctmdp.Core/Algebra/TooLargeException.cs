namespace Ctmdp;

/// <summary>A model that is too large for the exact solver.</summary>
public sealed class TooLargeException : ModelException
{
    internal TooLargeException(string cause)
        : base(cause + " Use learn, or evaluate by simulation: they need no state space.") => Cause = cause;

    internal string Cause { get; }
}
