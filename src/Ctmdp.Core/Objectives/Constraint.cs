namespace Ctmdp;

/// <summary>A limit that the mean of an objective must keep. The limit itself is allowed.</summary>
public sealed record Constraint
{
    private Constraint(Objective objective, Direction direction, double limit)
    {
        ArgumentNullException.ThrowIfNull(objective);
        Require.That(double.IsFinite(limit), Invariant($"A limit must be a finite number, but is {limit}."));
        Objective = objective;
        Direction = direction;
        Limit = limit;
    }

    /// <summary>What is limited.</summary>
    public Objective Objective { get; }

    /// <summary>The way to safety: lower for an upper limit, and higher for a lower one.</summary>
    public Direction Direction { get; }

    /// <summary>The worst mean that is allowed.</summary>
    public double Limit { get; }

    /// <summary>1 where a higher mean is safer, and -1 where a lower one is.</summary>
    internal double Sign => Direction == Direction.Maximise ? 1 : -1;

    /// <summary>The objective's mean must be no higher than the limit.</summary>
    public static Constraint AtMost(Objective objective, double limit) => new(objective, Direction.Minimise, limit);

    /// <summary>The objective's mean must be no lower than the limit.</summary>
    public static Constraint AtLeast(Objective objective, double limit) => new(objective, Direction.Maximise, limit);

    /// <summary>The constraint as it stands in a property.</summary>
    public override string ToString()
    {
        var relation = Direction == Direction.Maximise ? ">=" : "<=";
        var path = Names.WithBareMembers(Objective.ToString());
        return Invariant($"{Objective.Operator}{relation}{Limit} [ {path} ]");
    }

    /// <summary>How far a mean is on the allowed side of the limit. It is negative on the other side.</summary>
    internal double Slack(double mean) => Direction == Direction.Maximise ? mean - Limit : Limit - mean;

    /// <summary>The same limit on another objective.</summary>
    internal Constraint For(Objective objective) => new(objective, Direction, Limit);

    /// <summary>The problem of getting as far to the safe side as possible.</summary>
    internal Problem On(ControlledSystem system) => new(system, Objective, Direction);
}
