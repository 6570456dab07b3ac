using System.Runtime.InteropServices;

namespace Ctmdp.Exact;

/// <summary>Tarjan's search for strongly connected components (1972), without recursion.</summary>
/// <param name="nodes">The number of nodes.</param>
/// <param name="edgesOf">The numbers of a node's edges.</param>
/// <param name="targetOf">Where an edge leads, or -1 for an edge that does not count.</param>
internal sealed class StrongComponents(int nodes, Func<int, IndexRange> edgesOf, Func<int, int> targetOf)
{
    private const int Unseen = 0;
    private const int Finished = int.MaxValue;

    /// <summary>For each node, its place among the unfinished ones, counted from 1.</summary>
    private readonly int[] places = new int[nodes];
    private readonly List<int> unfinished = [];
    private readonly List<Visit> path = [];

    /// <summary>Reports each new component that the root reaches, after those that it leads to.</summary>
    public void Search(int root, Action<Span<int>> found)
    {
        if (places[root] == Unseen)
        {
            Enter(root);
        }

        while (path.Count > 0)
        {
            ref var visit = ref CollectionsMarshal.AsSpan(path)[^1];
            if (visit.NextEdge == visit.EndEdge)
            {
                Leave(found);
                continue;
            }

            var target = targetOf(visit.NextEdge++);
            if (target >= 0 && places[target] == Unseen)
            {
                Enter(target);
            }
            else if (target >= 0)
            {
                visit.EarliestReached = Math.Min(visit.EarliestReached, places[target]);
            }
        }
    }

    private void Enter(int node)
    {
        unfinished.Add(node);
        places[node] = unfinished.Count;
        var edges = edgesOf(node);
        path.Add(new Visit(unfinished.Count, unfinished.Count, edges.First, edges.End));
    }

    private void Leave(Action<Span<int>> found)
    {
        var visit = path[^1];
        path.RemoveAt(path.Count - 1);
        if (visit.EarliestReached < visit.Place)
        {
            ref var parent = ref CollectionsMarshal.AsSpan(path)[^1];
            parent.EarliestReached = Math.Min(parent.EarliestReached, visit.EarliestReached);
            return;
        }

        var members = CollectionsMarshal.AsSpan(unfinished)[(visit.Place - 1)..];
        foreach (var member in members)
        {
            places[member] = Finished;
        }

        found(members);
        unfinished.RemoveRange(visit.Place - 1, members.Length);
    }

    private record struct Visit(int Place, int EarliestReached, int NextEdge, int EndEdge);
}
