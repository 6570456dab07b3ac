using Ctmdp.Exact;

namespace Ctmdp;

/// <summary>
/// Exact values, by the backward equations over the states that can be reached. For models that are small enough.
/// </summary>
public static class Solver
{
    /// <summary>The limits within which solving takes a second or two.</summary>
    private const int CheapStates = 50_000;
    private const int CheapRates = 5_000_000;
    private const double CheapWork = 8e9;
    private const double CheapPrecision = 1e-4;

    /// <summary>About how many plain problems one with constraints costs.</summary>
    private const int SolvesUnderConstraints = 10;

    /// <summary>
    /// The best value of any scheduler that meets the problem's constraints, and an early scheduler that has it. See
    /// <see cref="Solution.Feasible"/> for whether there is one.
    /// </summary>
    /// <exception cref="TooLargeException">The model is past a limit.</exception>
    /// <exception cref="ModelException">
    /// The precision cannot be reached. The message has the interval that was.
    /// </exception>
    public static Solution Solve(Problem problem, SolveOptions? settings = null, RunOptions? options = null)
    {
        problem.CheckDirected();
        return problem.Constraints.Count > 0
            ? new ConstrainedSolver(problem, settings ?? new(), options ?? new()).Solve()
            : Run(problem, scheduler: null, settings ?? new(), options ?? new());
    }

    /// <summary>The value of one scheduler.</summary>
    /// <exception cref="TooLargeException">The model is past a limit.</exception>
    /// <exception cref="ModelException">
    /// The precision cannot be reached. The message has the interval that was.
    /// </exception>
    public static Solution Evaluate(
        Problem problem,
        Scheduler scheduler,
        SolveOptions? settings = null,
        RunOptions? options = null
    )
    {
        Require.That(settings is not { Late: true }, "A given scheduler is early, so it has no late value.");
        scheduler.BindChoices(problem.System);
        return Run(problem, scheduler, settings ?? new(), options ?? new());
    }

    /// <summary>
    /// A check of each constraint under one scheduler, in their order. Where the precision leaves a limit unsure, it is
    /// solved again more finely.
    /// </summary>
    /// <exception cref="ModelException">The model is past a limit, or the precision cannot be reached.</exception>
    public static ValueList<ConstraintCheck> Check(
        Problem problem,
        Scheduler scheduler,
        SolveOptions? settings = null,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        var effort = new Effort(settings ?? new(), options ?? new());
        return [.. problem.Constraints.Select(constraint => effort.Check(constraint, problem.System, scheduler))];
    }

    /// <summary>
    /// The early optimum to four digits and without its scheduler, if that takes about a second or two; otherwise null.
    /// </summary>
    public static Solution? SolveIfCheap(Problem problem, RunOptions? options = null)
    {
        problem.CheckDirected();
        if (problem.System is not Model model)
        {
            return null;
        }

        var settings = new SolveOptions
        {
            Precision = CheapPrecision,
            MaxStates = Math.Min(CheapStates, 1 + (CheapRates / (1 + model.Transitions.Count))),
            MaxWork = problem.Constraints.Count > 0 ? CheapWork / SolvesUnderConstraints : CheapWork,
            WantsScheduler = false,
        };
        try
        {
            return Solve(problem, settings, options);
        }
        catch (ModelException)
        {
            // Too large, or faulty in a state that simulation may never meet.
            return null;
        }
    }

    private static Solution Run(Problem problem, Scheduler? scheduler, SolveOptions settings, RunOptions options) =>
        problem.Objective.Window.IsEndless
            ? new EndlessTruncation(problem, scheduler, settings, options).Solve()
            : new Truncation(problem, scheduler, settings, options).Solve();
}
