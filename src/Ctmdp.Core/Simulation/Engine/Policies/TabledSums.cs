using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>What <see cref="KernelSums{T}"/> adds up, by way of <see cref="GridTables"/>.</summary>
internal sealed unsafe class TabledSums<T>(GridTables tables) : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly Frame table = tables.NewTable();
    private readonly Frame byLane = new(tables.Width);
    private readonly KernelLanes<T> time = new(tables.TimeLayout);

    /// <summary>Adds each point's kernels times its coefficients, which have a row for each option.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(Points points, ReadOnlySpan<int> options, double* coefficients)
    {
        var width = tables.Width;
        byLane.Rows(0, width).Clear();
        foreach (var option in options)
        {
            for (var lane = 0; lane < points.Lanes; lane++)
            {
                byLane.Start[(lane * width) + option] = coefficients[(option * Lanes) + lane];
            }
        }

        time.MoveTo(points.Frame.Start, points.Rows[^1..]);
        tables.Write(table.Start, points, time, byLane.Start);
    }

    /// <summary>The sums, option after option. They then start again from zero.</summary>
    public double[] Drain() => tables.Drain<T>(table.Start);

    public void Dispose()
    {
        table.Dispose();
        byLane.Dispose();
        time.Dispose();
    }
}
