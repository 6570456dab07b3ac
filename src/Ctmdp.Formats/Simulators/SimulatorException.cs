namespace Ctmdp.Formats;

/// <summary>
/// Another program that was to make the runs has failed. The message has the cause, and the end of its standard error.
/// </summary>
public sealed class SimulatorException : Exception
{
    internal SimulatorException(string message)
        : base(message) { }
}
