using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The grids that have the same axes besides time. Its table has a cell for each state of those axes, and in it a term
/// for each grid's kernels in time.
/// </summary>
internal sealed unsafe class TablePart
{
    private readonly Axis[] axes;

    /// <summary>For each axis and each of its values, the factor of each centre.</summary>
    private readonly Lazy<double[][]> factors;

    public TablePart(Axis[] axes, ValueList<string> inputs, Term[] terms)
    {
        this.axes = axes;
        Terms = terms;
        TimeOffsets = Array.ConvertAll(terms, term => (nint)term.TimeRow * Frame.Lanes);
        Cells = new([.. axes.Select(axis => StateCells.Dimension.Over([axis], inputs.IndexOf(axis.Variable!)))]);
        factors = new(() => [.. axes.Zip(Cells.Dimensions, FactorsOf)]);
    }

    public StateCells Cells { get; }

    public Term[] Terms { get; }

    /// <summary>For each term, where its row begins among those of the kernels in time.</summary>
    public nint[] TimeOffsets { get; }

    /// <summary>The number of kernels over the axes.</summary>
    public int Kernels => Terms[0].Kernels.Length;

    /// <summary>The value of each of those kernels in a cell, with the last axis running fastest.</summary>
    [MethodImpl(Jit.Hot)]
    public void Evaluate(int cell, Span<double> kernels)
    {
        var known = 1;
        kernels[0] = 1;
        for (var index = axes.Length - 1; index >= 0; index--)
        {
            cell = Math.DivRem(cell, (int)Cells.Dimensions[index].Count, out var place);
            var centres = axes[index].Centres.Count;
            var own = factors.Value[index].AsSpan(place * centres, centres);
            for (var centre = centres - 1; centre >= 0; centre--)
            {
                for (var k = 0; k < known; k++)
                {
                    kernels[(centre * known) + k] = own[centre] * kernels[k];
                }
            }

            known *= centres;
        }
    }

    private static double[] FactorsOf(Axis axis, StateCells.Dimension values)
    {
        var layout = new KernelLayout(Basis.Grid(axis));
        var centres = axis.Centres.Count;
        var table = new double[(int)values.Count * centres];
        using var kernels = new KernelLanes<Portable>(layout);
        using var points = new Frame(1);
        for (var first = 0; first < values.Count; first += Frame.Lanes)
        {
            for (var lane = 0; lane < Frame.Lanes; lane++)
            {
                points.Start[lane] = values.Least + first + lane;
            }

            kernels.MoveTo(points.Start, [0]);
            for (var at = first * centres; at < Math.Min(table.Length, (first + Frame.Lanes) * centres); at++)
            {
                table[at] = kernels.Row(layout.Axes[0].FirstRow + (at % centres))[(at / centres) - first];
            }
        }

        return table;
    }

    /// <summary>One grid's kernels that share a kernel in time.</summary>
    /// <param name="TimeRow">The row of that kernel among those in time, or the row of ones.</param>
    /// <param name="Kernels">Their numbers in the basis, in the order of <see cref="Evaluate"/>.</param>
    public sealed record Term(int TimeRow, int[] Kernels);
}
