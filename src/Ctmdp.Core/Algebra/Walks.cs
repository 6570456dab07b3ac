using System.Runtime.InteropServices;

namespace Ctmdp.Exact;

/// <summary>
/// Walks through a chain, with the same draws every time, to see where runs stay. No bound rests on it.
/// </summary>
internal sealed class Walks(Graph graph, int[] picks)
{
    private RandomStream stream = new(default, 0);

    /// <summary>How often the last walk was in each node in its second half.</summary>
    public Dictionary<int, int> Visits { get; } = [];

    /// <summary>Returns the node that it visits most, or -1 if it ends or comes to a given node.</summary>
    public int Commonest(int node, long jumps)
    {
        Visits.Clear();
        for (var jump = 0L; jump < jumps; jump++)
        {
            if (node < 0 || picks[node] == Chain.Given)
            {
                return -1;
            }

            if (jump >= jumps / 2)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(Visits, node, out _)++;
            }

            node = Next(picks[node]);
        }

        return Visits.MaxBy(visit => visit.Value).Key;
    }

    private int Next(int row)
    {
        var edges = graph.EdgesOf(row);
        var rest = (stream.Next() * graph.Rows[row].Exit) - graph.Rows[row].Leak;
        var target = -1;
        for (var edge = edges.First; edge < edges.End && rest >= 0; edge++)
        {
            rest -= graph.Weights[edge];
            target = graph.Targets[edge];
        }

        return target;
    }
}
