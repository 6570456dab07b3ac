using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// What a batch's least and greatest runs went through. They are simulated again to find out, so that the engine need
/// not keep track in every event.
/// </summary>
internal sealed class Sighting
{
    private static readonly Interval Nothing = new(double.PositiveInfinity, double.NegativeInfinity);

    private readonly bool isCumulative;
    private readonly Formula[] racingAmounts;
    private readonly Interval[] variables;
    private Interval rates = Nothing;

    private Sighting(Problem problem)
    {
        var evaluator = new Evaluator(problem.System);
        var earnings = new Earnings(problem.System, problem.Objective);
        isCumulative = problem.Objective.Accrues;
        racingAmounts = problem.System is Model ? [.. earnings.Amounts.Select(evaluator.Compile)] : [];
        variables = [.. problem.System.Variables.Select(_ => Nothing)];
    }

    /// <summary>The values that each variable took.</summary>
    public IReadOnlyList<Interval> Variables => variables;

    /// <summary>The rewards per unit of time, in stays that took any time; 0 if there was none.</summary>
    public Interval Rates => rates == Nothing ? default : rates;

    /// <summary>What was earned at once in one event, and 0.</summary>
    public Interval Payments { get; private set; }

    /// <summary>The amounts that had a part in those payments, however unlikely they were, and 0.</summary>
    public Interval Amounts { get; private set; }

    public static Sighting Of(Sampler sampler, Scheduler scheduler, Moments sample, Seed seed)
    {
        var sighting = new Sighting(sampler.Problem);
        var simulator = sampler.OneAtATime(scheduler);
        simulator.WalkInSteps(seed, sample.Least.Run, sighting.Note);
        simulator.WalkInSteps(seed, sample.Greatest.Run, sighting.Note);
        return sighting;
    }

    private void Note(Walker walker, double entered, double left, bool isLast)
    {
        for (var i = 0; i < variables.Length; i++)
        {
            variables[i] = variables[i].Including(walker.State[i]);
        }

        var income = walker.Income;
        if (walker.Delay > 0 && (isLast || isCumulative))
        {
            rates = rates.Including(income.PerTime);
        }

        Payments = Payments.Including(income.OnLeaving);
        Amounts = Amounts.Including(income.OnLeaving);
        if (walker.Delay == 0 && walker.End == WaitEnd.Race)
        {
            Amounts = racingAmounts.Aggregate(Amounts, (seen, amount) => seen.Including(amount(walker.State)));
        }
    }
}
