using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// The memory with which one thread reads a tape. Getting it afresh for each stint would cost a quarter of the
/// learner's time, so a sampler keeps it from step to step.
/// </summary>
internal sealed unsafe class Workbench(int weights)
{
    private const int Lanes = Frame.Lanes;

    private readonly List<Frame> pages = [];

    /// <summary>What the thread's blocks have added up to in this batch.</summary>
    public BatchSums Sums { get; } = new(weights);

    public Stack<RunLog> SpareLogs { get; } = [];

    /// <summary>Lays the decisions of some runs out in pages, in order. Spare lanes of the last page hold zeros.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<Frame> Paginate(ReadOnlySpan<RunLog> logs, int rows)
    {
        var count = 0;
        double* page = null;
        foreach (var log in logs)
        {
            for (var rest = log.Decisions; !rest.IsEmpty; rest = rest[rows..], count++)
            {
                page = count % Lanes == 0 ? PageAt(count / Lanes, rows).Start : page;
                var lane = page + (count % Lanes);
                foreach (var number in rest[..rows])
                {
                    *lane = number;
                    lane += Lanes;
                }
            }
        }

        var filled = count % Lanes;
        for (var row = 0; filled > 0 && row < rows; row++)
        {
            new Span<double>(page + (row * Lanes), Lanes)[filled..].Clear();
        }

        return CollectionsMarshal.AsSpan(pages)[..((count + Lanes - 1) / Lanes)];
    }

    private Frame PageAt(int index, int rows)
    {
        if (index == pages.Count)
        {
            pages.Add(new Frame(rows));
        }
        else if (pages[index].RowCount < rows)
        {
            pages[index] = new Frame(rows);
        }

        return pages[index];
    }
}
