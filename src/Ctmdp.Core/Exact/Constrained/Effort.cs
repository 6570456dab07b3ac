namespace Ctmdp.Exact;

/// <summary>Solves the plain problems that make up a constrained one, more finely than was asked where it can.</summary>
internal sealed record Effort(SolveOptions Settings, RunOptions Options)
{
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

    /// <summary>A check that is unsure only if no precision within reach decides it.</summary>
    public ConstraintCheck Check(Constraint constraint, ControlledSystem system, Scheduler scheduler)
    {
        var problem = constraint.On(system);
        var check = ConstraintCheck.Of(constraint, Solver.Evaluate(problem, scheduler, Settings, Options));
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

    private Solution Finest(double precision, Func<SolveOptions, Solution> solve)
    {
        try
        {
            return solve(Settings with { Precision = precision });
        }
        catch (ModelException) when (precision < Settings.Precision)
        {
            // A fault in the model comes again at the precision that was asked for.
            return Finest(Math.Min(Settings.Precision, Stride * precision), solve);
        }
    }
}
