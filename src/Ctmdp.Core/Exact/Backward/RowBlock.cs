namespace Ctmdp.Exact;

/// <summary>The edges among a run of a phase's slots. Slots and rows are counted from the block's own first.</summary>
internal sealed class RowBlock
{
    private readonly int[] firstEdge;
    private readonly (int Column, double Rate)[] edges;

    public RowBlock(Phase phase, IndexRange slots)
    {
        Phase = phase;
        Slots = slots;
        Rows = phase.RowsOf(slots);
        Leaving = new DoubleDouble[Rows.Count];
        Exits = new DoubleDouble[Rows.Count];
        firstEdge = new int[Rows.Count + 1];
        var inside = new List<(int Column, double Rate)>();
        var open = new List<(int Column, double Value)>();
        for (var slot = slots.First; slot < slots.End; slot++)
        {
            for (var row = phase.FirstRow[slot]; row < phase.FirstRow[slot + 1]; row++)
            {
                var own = row - Rows.First;
                open.Clear();
                Leaving[own] = phase.Collect(slot, row, open);
                Exits[own] = Leaving[own];
                foreach (var (target, rate) in open)
                {
                    Exits[own] += rate;
                    if (slots.Contains(target))
                    {
                        inside.Add((target - slots.First, rate));
                    }
                    else
                    {
                        Leaving[own] += rate;
                    }
                }

                firstEdge[own + 1] = inside.Count;
            }
        }

        edges = [.. inside];
    }

    public Phase Phase { get; }

    /// <summary>The block's slots, as the phase numbers them.</summary>
    public IndexRange Slots { get; }

    /// <summary>The block's rows, as the phase numbers them.</summary>
    public IndexRange Rows { get; }

    /// <summary>For each row, the rate of all its edges.</summary>
    public DoubleDouble[] Exits { get; }

    /// <summary>For each row, the rate of its edges that leave the block.</summary>
    public DoubleDouble[] Leaving { get; }

    public int Size => edges.Length + Rows.Count;

    public ReadOnlySpan<(int Column, double Rate)> Edges(int row) => edges.AsSpan(firstEdge[row]..firstEdge[row + 1]);

    public IndexRange RowsOf(int slot)
    {
        var rows = Phase.RowsOf(Slots.First + slot);
        return new(rows.First - Rows.First, rows.End - Rows.First);
    }

    public bool TakesTime(int row) => Rows.First + row < Phase.TimedRows;
}
