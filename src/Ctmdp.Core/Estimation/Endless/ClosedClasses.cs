namespace Ctmdp;

/// <summary>The closed classes of a model that is small enough to explore under a scheduler.</summary>
internal sealed class ClosedClasses
{
    private const long MostLooks = 20_000;

    private readonly StateIndex states;
    private readonly HashSet<int> members;

    private ClosedClasses(ReachGraph graph)
    {
        var classes = graph.ClosedClasses();
        states = graph.States;
        members = [.. classes.SelectMany(own => own)];
        Count = classes.Count;
        LongestStay = members.Max(member => graph.Stays[member]);
    }

    public int Count { get; }

    /// <summary>The greatest mean stay in any of their states that has a way out.</summary>
    public double LongestStay { get; }

    /// <summary>Null if they cannot be found quickly.</summary>
    public static ClosedClasses? Of(Problem problem, Scheduler scheduler)
    {
        var successors = Successors.Of(problem.System, problem.Objective, scheduler);
        return successors is { AreExact: true } && successors.FromStart(MostLooks) is { } graph ? new(graph) : null;
    }

    /// <summary>Whether each path had come to one of them by the end of its warm-up.</summary>
    public bool Hold(LongPaths paths) =>
        Array.TrueForAll(paths.Paths, path => path.WarmUp.IsHeld || members.Contains(states.Find(path.WarmUp.State)));
}
