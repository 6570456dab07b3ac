namespace Ctmdp;

/// <summary>Many runs at one moment.</summary>
/// <param name="Time">The moment.</param>
/// <param name="Variables">How each variable is spread, in the system's order, and then each shown column.</param>
public sealed record Snapshot(double Time, ValueList<Spread> Variables);

/// <summary>
/// How one variable is spread over some runs. A quantile is the least value that at least so many runs do not exceed.
/// Named values count as 0, 1 and so on, so only their shares mean much.
/// </summary>
public sealed record Spread
{
    internal Spread(string name) => Name = name;

    /// <summary>The variable's name.</summary>
    public string Name { get; }

    /// <summary>The mean.</summary>
    public double Mean { get; internal init; }

    /// <summary>The sample's standard deviation, with n - 1 as the divisor; 0 for a single run.</summary>
    public double StandardDeviation { get; internal init; }

    /// <summary>The 5% quantile.</summary>
    public double Low { get; internal init; }

    /// <summary>The 50% quantile.</summary>
    public double Median { get; internal init; }

    /// <summary>The 95% quantile.</summary>
    public double High { get; internal init; }

    /// <summary>The share of the runs that have each named value; empty for a number or a truth value.</summary>
    public ValueList<double> Shares { get; internal init; } = [];
}
