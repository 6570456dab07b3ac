namespace Ctmdp.Exact;

/// <summary>
/// Solves a problem over its state space. Where variables have no bound, that is cut off at a frontier, which moves
/// out until the best and the worst that can lie beyond it give nearly the same value.
/// </summary>
internal sealed class Truncation(Problem problem, Scheduler? scheduler, SolveOptions settings, RunOptions options)
{
    /// <summary>
    /// A wall that runs pass more often than this is far from where it must be, and moves in longer strides.
    /// </summary>
    private const double HighRisk = 1e-3;
    private const double LongStride = 2;
    private const double ShortStride = 1.4;

    /// <summary>After this much work, about half a minute, a frontier that has moved to no avail is given up.</summary>
    private const double Patience = 3e10;

    private readonly Workload workload = new(options, problem.Horizon, settings.MaxWork);
    private readonly Goal goal = new(problem.Objective, settings.Precision);

    /// <summary>The last refinement that was begun, which holds the interval reached.</summary>
    private Refinement? latest;

    public Solution Solve()
    {
        try
        {
            return Widen();
        }
        catch (TooLargeException error) when (latest is not null)
        {
            throw new TooLargeException($"{Shortfall(latest)} {error.Cause}");
        }
    }

    private Solution Widen()
    {
        var source = new SpaceSource(problem, scheduler, settings.MaxStates, workload);
        var space = source.First();
        while (true)
        {
            var widthBefore = latest?.Narrowest.Width ?? double.PositiveInfinity;
            latest = new Refinement(new BackwardPass(space, scheduler, settings, workload), goal, workload);
            var ending = latest.Run();
            if (ending == Ending.Precise)
            {
                return Solution.From(latest.Narrowest.ClampedFor(problem.Objective), latest.Caveat, space, scheduler);
            }

            if (ending == Ending.Stalled)
            {
                throw new ModelException($"{Shortfall(latest)} Rounding leaves no narrower interval. Ask for less.");
            }

            if (workload.Spent > Patience && latest.Narrowest.Width > widthBefore / 2)
            {
                throw new TooLargeException("Runs go ever further in a variable that has no bound.");
            }

            space = source.Within(Moved(space.Frontier, latest.PressedWalls()));
        }
    }

    private static Frontier Moved(Frontier frontier, List<(Wall Wall, double Risk)> pressed)
    {
        var walls = frontier.Walls;
        foreach (var (wall, risk) in pressed)
        {
            walls = walls.Replace(wall, wall.Moved(risk > HighRisk ? LongStride : ShortStride));
        }

        return new Frontier(walls);
    }

    private string Shortfall(Refinement refinement)
    {
        var found = refinement.Narrowest.ClampedFor(problem.Objective);
        var kind = refinement.Caveat is null ? "" : ", by an estimate";
        return Invariant($"The precision {settings.Precision} cannot be reached: {found}{kind}.");
    }
}
