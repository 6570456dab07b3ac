namespace Ctmdp;

/// <summary>
/// What an evaluation may cost: the time that is left of a limit, or some events, which a seed fixes.
/// </summary>
internal abstract class Allowance
{
    public static Allowance OfTime(TimeLimit limit, RunOptions options) => new Time(limit, options);

    public static Allowance OfEvents(double events) => new Events(events);

    /// <summary>
    /// What is left once so many more events have been simulated. It is negative if it has been passed.
    /// </summary>
    public abstract double LeftAfter(long events);

    private sealed class Time(TimeLimit limit, RunOptions options) : Allowance
    {
        public override double LeftAfter(long events) => limit.Read(options).Left;
    }

    private sealed class Events(double left) : Allowance
    {
        public override double LeftAfter(long events) => left -= events;
    }
}
