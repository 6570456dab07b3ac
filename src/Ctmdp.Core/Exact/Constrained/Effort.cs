namespace Ctmdp.Exact;

/// <summary>
/// Solves the plain problems that make up a constrained one, more finely than was asked where it can.
/// </summary>
internal sealed record Effort(SolveOptions Settings, RunOptions Options)
{
    private const double Coarsest = 0.1;
    private const double FinestValue = 1e-12;

    /// <summary>With choices, rounding begins to tell at about a tenth of this.</summary>
    private const double FinestOptimum = 1e-9;

    /// <summary>The ratio of one precision that is tried to the next.</summary>
    private const double Stride = 100;

    /// <summary>The optimum of a problem without constraints.</summary>
    public Solution Optimum(Problem problem, double precision) =>
        Finest(Math.Max(precision, FinestOptimum), finer => Solver.Solve(problem, finer, Options));

    public Solution Value(Problem problem, Scheduler scheduler, double precision) =>
        Finest(Math.Max(precision, FinestValue), finer => Solver.Evaluate(problem, scheduler, finer, Options));

    /// <summary>
    /// The value of a constraint's objective. It has no width at a limit of 0 or 1 that is kept for ever.
    /// </summary>
    public Solution Value(Constraint constraint, ControlledSystem system, Scheduler scheduler, double precision) =>
        Sharpened(constraint, system, scheduler, Value(constraint.On(system), scheduler, precision));

    /// <summary>A check that is unsure only if no precision within reach decides it.</summary>
    public ConstraintCheck Check(Constraint constraint, ControlledSystem system, Scheduler scheduler)
    {
        var problem = constraint.On(system);
        var check = ConstraintCheck.Of(constraint, Value(constraint, system, scheduler, Settings.Precision));
        for (var precision = Settings.Precision; check.Met == Met.Unsure && precision > FinestValue; )
        {
            precision = Math.Max(FinestValue, precision / Stride);
            try
            {
                var finer = Solver.Evaluate(problem, scheduler, Settings with { Precision = precision }, Options);
                check = ConstraintCheck.Of(constraint, finer);
            }
            catch (ModelException)
            {
                // The finer precision is past the solver's limits. The wider interval still holds.
                break;
            }
        }

        return check;
    }

    /// <summary>
    /// Up to a deadline every bound has a width. Without one, the graph can show that a risk is just 0.
    /// </summary>
    private Solution Sharpened(Constraint constraint, ControlledSystem system, Scheduler scheduler, Solution found)
    {
        var objective = constraint.Objective;
        var forbidsChange = objective.IsProbability && constraint.Limit == objective.Undecided;
        if (!forbidsChange || objective.Window.IsEndless || ConstraintCheck.Of(constraint, found).Met != Met.Unsure)
        {
            return found;
        }

        try
        {
            var endless = constraint.For(objective.WithoutDeadline()).On(system);
            var forEver = Solver.Evaluate(endless, scheduler, Settings, Options);
            return forEver.Lower == constraint.Limit && forEver.Upper == constraint.Limit ? forEver : found;
        }
        catch (Exception error) when (error is ArgumentException or ModelException)
        {
            // The model or the scheduler depends on the time.
            return found;
        }
    }

    private Solution Finest(double precision, Func<SolveOptions, Solution> solve)
    {
        try
        {
            return solve(Settings with { Precision = precision });
        }
        catch (ModelException) when (precision < Settings.Precision)
        {
            // A fault in the model comes again at every precision.
            return Finest(Math.Min(Settings.Precision, Stride * precision), solve);
        }
        catch (ModelException error) when (error is not TooLargeException && Stride * precision <= Coarsest)
        {
            // A part that is 0 may have no relative precision, and the whole does not need it.
            return Finest(Stride * precision, solve);
        }
    }
}
