namespace Ctmdp;

/// <summary>A piece of a long path.</summary>
/// <param name="Earned">The reward in it.</param>
/// <param name="Time">The time that it took.</param>
/// <param name="Size">The sum of the variables that could grow for ever, without their signs, on average.</param>
/// <param name="Level">The same for the other variables that matter.</param>
internal readonly record struct Leg(double Earned, double Time, double Size, double Level)
{
    public const int Length = 4;

    /// <summary>Two legs with as many events, as one.</summary>
    public static Leg Join(Leg a, Leg b) =>
        new(a.Earned + b.Earned, a.Time + b.Time, (a.Size + b.Size) / 2, (a.Level + b.Level) / 2);
}

/// <summary>What one long path did in some legs of equally many events.</summary>
/// <param name="Legs">The legs, in order.</param>
/// <param name="Means">Each variable without its sign, on average over the events.</param>
/// <param name="State">The variables at the end.</param>
/// <param name="Clock">The time at the end.</param>
/// <param name="HeldRate">
/// What the path earns per unit of time if it has come to a state without a way out, and the rest then says nothing.
/// Otherwise NaN.
/// </param>
internal sealed record PathStage(Leg[] Legs, double[] Means, double[] State, double Clock, double HeldRate)
{
    public const int LegCount = 8;

    public bool IsHeld => !double.IsNaN(HeldRate);

    public static int LengthFor(int variables) => 2 + (LegCount * Leg.Length) + (2 * variables);

    public static PathStage FromNumbers(double[] numbers)
    {
        const int FirstMean = 2 + (LegCount * Leg.Length);
        var firstOfState = (FirstMean + numbers.Length) / 2;
        var legs = numbers[2..FirstMean].Chunk(Leg.Length).Select(own => new Leg(own[0], own[1], own[2], own[3]));
        return new([.. legs], numbers[FirstMean..firstOfState], numbers[firstOfState..], numbers[0], numbers[1]);
    }

    public double[] ToNumbers() =>
        [
            Clock,
            HeldRate,
            .. Legs.SelectMany(leg => new[] { leg.Earned, leg.Time, leg.Size, leg.Level }),
            .. Means,
            .. State,
        ];
}

/// <summary>The variables that matter to an average, by their indices. A counter that nothing reads does not.</summary>
/// <param name="Unbounded">Those that lack a bound.</param>
/// <param name="Bounded">The others.</param>
internal sealed record WatchedVariables(int[] Unbounded, int[] Bounded)
{
    public static WatchedVariables Of(Problem problem)
    {
        var read = problem.System is Model model ? ReadIn(model, problem.Objective) : null;
        var watched = problem.System.Variables.Index().Where(pair => read?.Contains(pair.Item.Name) ?? true);
        var byBounds = watched.ToLookup(pair => pair.Item is { Lower: not null, Upper: not null }, pair => pair.Index);
        return new([.. byBounds[false]], [.. byBounds[true]]);
    }

    /// <summary>Null if a function of the user's may read any variable.</summary>
    private static HashSet<string>? ReadIn(Model model, Objective objective)
    {
        IEnumerable<Expr> readers =
        [
            .. objective.Expressions,
            .. model.Settings.Select(setting => setting.Allowed),
            .. model.Transitions.SelectMany(transition => new[] { transition.Rate, transition.Possible }),
        ];
        var nodes = Expr.PostOrder(readers);
        foreach (var (variable, value) in model.Transitions.SelectMany(transition => transition.Assignments))
        {
            nodes.AddRange(Expr.PostOrder([value]).Where(node => !node.Equals(variable)));
        }

        return nodes.Exists(node => node.Op == Op.Function)
            ? null
            : [.. nodes.OfType<Variable>().Select(own => own.Name)];
    }
}
