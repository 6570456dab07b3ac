using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// A kernel scheduler summed over the state's axes beforehand, so that only the kernels in time are left.
/// </summary>
internal unsafe interface IScoreTable
{
    /// <summary>The kernels in time alone.</summary>
    KernelLayout TimeLayout { get; }

    /// <summary>
    /// Writes the scores of some options to the first lanes of their rows, given the kernels in time.
    /// </summary>
    void Score<T>(Points points, KernelLanes<T> time, ReadOnlySpan<int> options, double* scores)
        where T : unmanaged, ILanes<T>;
}

/// <summary>A scheduler's scores in <see cref="GridTables"/>.</summary>
internal sealed unsafe class GridScores(GridTables tables, double[] numbers) : IScoreTable
{
    /// <summary>Few runs are so short, and a table that does not pay then costs little.</summary>
    private const int DecisionsPerRun = 20;

    /// <summary>The scores of all lanes are on the stack, which bounds the options.</summary>
    private const int MostOptions = 128;

    public KernelLayout TimeLayout => tables.TimeLayout;

    public static GridScores? IfFaster<T>(KernelPlan plan, long runs)
        where T : unmanaged, ILanes<T> =>
        plan.Tables is { Width: <= MostOptions } shape && shape.Pay((double)DecisionsPerRun * runs)
            ? new(shape, shape.Fill<T>(plan.Differences))
            : null;

    [MethodImpl(Jit.Hot)]
    public void Score<T>(Points points, KernelLanes<T> time, ReadOnlySpan<int> options, double* scores)
        where T : unmanaged, ILanes<T>
    {
        var width = tables.Width;
        var room = stackalloc double[(Frame.Lanes + 1) * width];
        var byLane = Frame.Aligned(room);
        fixed (double* table = numbers)
        {
            tables.Read(Frame.Aligned(table), points, time, byLane);
        }

        foreach (var option in options)
        {
            for (var lane = 0; lane < points.Lanes; lane++)
            {
                scores[(option * Frame.Lanes) + lane] = byLane[(lane * width) + option];
            }
        }
    }
}
