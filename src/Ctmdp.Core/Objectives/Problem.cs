namespace Ctmdp;

/// <summary>Which way is better.</summary>
public enum Direction
{
    /// <summary>Higher is better.</summary>
    Maximise,

    /// <summary>Lower is better.</summary>
    Minimise,
}

/// <summary>A system, what its runs are worth, which way is better, and the limits that must hold.</summary>
public sealed record Problem
{
    /// <summary>A problem whose objective uses only the system's own variables, actions and transitions.</summary>
    public Problem(ControlledSystem system, Objective objective, Direction direction)
    {
        ArgumentNullException.ThrowIfNull(system);
        ArgumentNullException.ThrowIfNull(objective);
        system.CheckNames(
            objective.Expressions.Select(expr => ("The objective", expr)),
            mayUseActions: !objective.IsProbability
        );
        if (system is Model model)
        {
            var names = model.Transitions.Select(transition => transition.Name).ToValueList();
            foreach (var unknown in objective.EventRewards().Keys.Except(names))
            {
                Require.Known(unknown, names, "transition");
            }
        }

        if (objective.Window.IsEndless)
        {
            CheckEndless(system, objective);
        }
        else if (objective.Window.End > Limits.Time)
        {
            var expressions = objective.Expressions.Concat((system as Model)?.Expressions ?? []);
            Require.That(
                !expressions.Any(expr => expr.ReadsTime),
                Invariant($"Where the time is read, the horizon must be at most {Limits.Time}.")
            );
        }

        System = system;
        Objective = objective;
        Direction = direction;
    }

    /// <summary>What is controlled.</summary>
    public ControlledSystem System { get; }

    /// <summary>What a run is worth.</summary>
    public Objective Objective { get; }

    /// <summary>Which way is better.</summary>
    public Direction Direction { get; }

    /// <summary>The limits that a scheduler must keep. Usually there are none.</summary>
    public ValueList<Constraint> Constraints { get; private init; } = [];

    /// <summary>The same problem, with every scheduler allowed.</summary>
    internal Problem Unconstrained => this with { Constraints = [] };

    internal double Sign => Direction == Direction.Maximise ? 1 : -1;

    /// <summary>
    /// False for a property that asks for a value without max or min. It can be evaluated, but not optimised.
    /// </summary>
    internal bool IsDirected { get; private init; } = true;

    internal double Horizon => Objective.Window.End;

    /// <summary>The problem of making the objective's mean as high as possible.</summary>
    public static Problem Maximise(ControlledSystem system, Objective objective) =>
        new(system, objective, Direction.Maximise);

    /// <summary>The problem of making the objective's mean as low as possible.</summary>
    public static Problem Minimise(ControlledSystem system, Objective objective) =>
        new(system, objective, Direction.Minimise);

    /// <summary>The same problem among the schedulers that also meet these constraints.</summary>
    public Problem SubjectTo(params IEnumerable<Constraint> constraints)
    {
        ArgumentNullException.ThrowIfNull(constraints);
        var added = constraints.ToValueList();
        foreach (var constraint in added)
        {
            // Making the problem checks the objective against the system.
            _ = constraint.On(System);
        }

        return this with
        {
            Constraints = [.. Constraints, .. added],
        };
    }

    internal static Problem Undirected(ControlledSystem system, Objective objective) =>
        Maximise(system, objective) with
        {
            IsDirected = system.Choices.All(choice => choice.Count < 2),
        };

    internal void CheckDirected() =>
        Require.That(
            IsDirected,
            "The model has choices, so the property must say which way is better: "
                + "Pmax or Pmin, Rmax or Rmin, Smax or Smin, Tmax or Tmin."
        );

    /// <summary>The problem as a property in a model file.</summary>
    public override string ToString()
    {
        var direction = Direction switch
        {
            _ when !IsDirected => "",
            Direction.Maximise when System.Choices.Count == 0 => "",
            Direction.Maximise => "max",
            _ => "min",
        };
        var aim = $"{Objective.Operator}{direction}=? [ {Objective} ]";
        return Constraints.Count == 0 ? aim : $"multi({aim}, {string.Join(", ", Constraints)})";
    }

    private static void CheckEndless(ControlledSystem system, Objective objective)
    {
        var model = system as Model;
        var readsTime = objective.Expressions.Concat(model?.Expressions ?? []).Any(expr => expr.ReadsTime);
        var keepsTime = model is not null && model.Transitions.Any(transition => transition.Timing is not null);
        Require.That(
            !readsTime && !keepsTime && model?.DecisionPeriod is null,
            "A property without a deadline needs a model that is the same at all times, but this one reads the time, "
                + "has a timed transition or decides periodically. Give a long deadline instead."
        );
    }
}
