namespace Ctmdp.Exact;

/// <summary>A scheduler's value of a problem's aim, and then that of each constraint.</summary>
internal sealed record Outcome(Problem Problem, ValueList<Solution> Values)
{
    /// <summary>The share of the precision, relative to a limit, that is kept free under it.</summary>
    private const double MarginShare = 0.02;

    public Solution Aim => Values[0];

    /// <summary>The aim as a cost, at the worse end of its interval.</summary>
    public double Cost => Problem.Sign > 0 ? -Aim.Lower : Aim.Upper;

    public ValueList<ConstraintCheck> Checks => [.. Problem.Constraints.Zip(Values.Skip(1), ConstraintCheck.Of)];

    public Met Met => Constraints.Overall(Checks);

    public bool IsFinite => Values.All(value => double.IsFinite(value.Upper - value.Lower));

    /// <summary>The size against which a limit's errors are measured. A probability near 1 counts from there.</summary>
    public static double Scale(Constraint constraint) => Room(constraint) > 0 ? Room(constraint) : 1;

    /// <summary>The precision of a probability is absolute, and a small limit needs its digits too.</summary>
    public static double PrecisionFor(Constraint constraint, double precision) =>
        constraint.Objective.IsProbability ? precision * Math.Min(1, Scale(constraint)) : precision;

    /// <summary>The outcome of drawing one of some schedulers at the start of a run.</summary>
    public static Outcome Mixed(IEnumerable<Outcome> outcomes, double[] shares)
    {
        var drawn = outcomes.Zip(shares).Where(pair => pair.Second > 0).ToList();
        var values = drawn[0].First.Values.Select((_, part) => Mean(part));
        return new(drawn[0].First.Problem, [.. values]);

        Solution Mean(int part)
        {
            var own = drawn.ConvertAll(pair => pair.First.Values[part]);
            var caveat = own.Find(value => !value.IsProved)?.Caveat;
            return new(Of(each => each.Value), Of(each => each.Lower), Of(each => each.Upper), caveat, own[0].States);

            // Rounding must not move a mean off a value that all have, such as a probability of exactly 1.
            double Of(Func<Solution, double> read) =>
                Math.Clamp(
                    own.Zip(drawn, (value, pair) => pair.Second * read(value)).Sum(),
                    own.Min(read),
                    own.Max(read)
                );
        }
    }

    /// <summary>
    /// How far each limit is passed, in its own scale. A margin is added, so that an outcome without excess is still
    /// found to meet the limits when it is solved again.
    /// </summary>
    public double[] Excesses(double precision) =>
        [
            .. Checks.Select(check =>
            {
                var (constraint, value, _) = check;
                var margin = (MarginShare * precision * Room(constraint)) + (2 * (value.Upper - value.Lower));
                return (margin - constraint.Slack(value.Value)) / Scale(constraint);
            }),
        ];

    private static double Room(Constraint constraint) =>
        constraint.Objective.IsProbability
            ? Math.Min(Math.Abs(constraint.Limit), Math.Abs(1 - constraint.Limit))
            : Math.Abs(constraint.Limit);
}
