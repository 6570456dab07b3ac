namespace Ctmdp.Exact;

/// <summary>Explores a problem's states up to whichever frontier is asked for.</summary>
internal sealed class SpaceSource(Problem problem, Scheduler? scheduler, int maxStates, Workload workload)
{
    /// <summary>Variables without a bound often have one in effect. A space up to this size is taken whole.</summary>
    private const int SmallSpace = 20_000;

    public StateSpace First()
    {
        var frontier = Frontier.Around(problem.System);
        if (frontier.Walls.IsEmpty)
        {
            return Within(frontier);
        }

        try
        {
            return Explorer.Explore(problem, scheduler, new(Frontier.None, Math.Min(SmallSpace, maxStates)), workload);
        }
        catch (ModelException)
        {
            // Too large, or faulty so far out that a rate overflows. A fault within the frontier is met again.
            return Within(frontier);
        }
    }

    public StateSpace Within(Frontier frontier) =>
        Explorer.Explore(problem, scheduler, new(frontier, maxStates), workload);
}
