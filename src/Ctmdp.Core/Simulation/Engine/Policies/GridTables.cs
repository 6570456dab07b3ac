using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The shape of tables for a basis with many options, and too many states for one table. Each grid reads few variables,
/// so it is tabulated by itself. A vector then holds the options of one lane, and a grid costs one term for each of its
/// kernels in time.
/// </summary>
internal sealed unsafe class GridTables
{
    private const int Lanes = Frame.Lanes;

    /// <summary>The lanes of the widest vector, to which the options are padded.</summary>
    private const int WidestVector = 8;

    /// <summary>More numbers than this would not stay in the cache.</summary>
    private const int MostNumbers = 1 << 18;

    /// <summary>A number from the table costs as much as so many products of a kernel and a weight.</summary>
    private const int CostOfNumber = 3;

    /// <summary>Filling or draining a table costs so many times its products.</summary>
    private const int CostOfFilling = 4;

    private readonly int kernels;
    private readonly int options;
    private readonly List<Axis> timeAxes;

    private GridTables(Basis basis, KernelPlan plan)
    {
        kernels = basis.Size;
        options = plan.Differences.Length / kernels;
        Width = (options + WidestVector - 1) / WidestVector * WidestVector;
        timeAxes = [.. basis.Grids.SelectMany(grid => grid).Where(IsTime).Distinct()];
        TimeLayout = new KernelLayout([.. timeAxes.Select(axis => ValueList.Create([axis]))], inputs: []);
        var grids = basis.Grids.Zip(basis.FirstKernels);
        var byStateAxes = grids.GroupBy(grid => StateAxesOf(grid.First), grid => TermsOf(grid.First, grid.Second));
        Parts = [.. byStateAxes.Select(PartOf)];

        var saved = (kernels * (options - 1.0)) - (CostOfNumber * Width * Parts.Sum(part => part.Terms.Length));
        var filling = CostOfFilling * Parts.Sum(part => part.Cells.Count * part.Terms.Length * Width * part.Kernels);
        BreakEven = saved > 0 ? filling / saved : double.PositiveInfinity;

        TablePart PartOf(IGrouping<ValueList<Axis>, IEnumerable<TablePart.Term>> same) =>
            new([.. same.Key], plan.Layout.Inputs, [.. same.SelectMany(terms => terms)]);
    }

    /// <summary>The kernels in time alone.</summary>
    public KernelLayout TimeLayout { get; }

    /// <summary>The numbers in a term: one for each option, and padding.</summary>
    public int Width { get; }

    /// <summary>The decisions that just repay the work on one table. None do if it is infinite.</summary>
    public double BreakEven { get; }

    private TablePart[] Parts { get; }

    /// <summary>The shape, if the basis can have such tables. The answer never depends on the processor.</summary>
    public static GridTables? For(Basis basis, KernelPlan plan)
    {
        var readsEachOnce = basis.Grids.All(grid => grid.DistinctBy(axis => axis.Variable).Count() == grid.Count);
        if (basis.HasLinearAxis || !plan.HasWholeInputs || !readsEachOnce || plan.Differences.Length <= 2 * basis.Size)
        {
            return null;
        }

        var tables = new GridTables(basis, plan);
        return tables.Parts.Sum(part => part.Cells.Count * part.Terms.Length * tables.Width) <= MostNumbers
            ? tables
            : null;
    }

    /// <summary>Whether so many decisions repay the work on one table.</summary>
    public bool Pay(double decisions) => decisions > BreakEven;

    /// <summary>A table of zeros.</summary>
    public Frame NewTable() => new((Parts.Sum(SizeOf) + Lanes - 1) / Lanes);

    /// <summary>
    /// The table of some weights, which lie option after option. It is pinned, and begins at its first aligned address.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[] Fill<T>(double[] weights)
        where T : unmanaged, ILanes<T>
    {
        var byKernel = new double[kernels * Width];
        for (var option = 0; option < options; option++)
        {
            for (var kernel = 0; kernel < kernels; kernel++)
            {
                byKernel[(kernel * Width) + option] = weights[(option * kernels) + kernel];
            }
        }

        var table = GC.AllocateUninitializedArray<double>(Parts.Sum(SizeOf) + WidestVector, pinned: true);
        fixed (double* start = table)
        fixed (double* source = byKernel)
        {
            var numbers = Frame.Aligned(start);
            foreach (var part in Parts)
            {
                var values = new double[part.Kernels];
                for (var cell = 0; cell < part.Cells.Count; cell++)
                {
                    part.Evaluate(cell, values);
                    foreach (var term in part.Terms)
                    {
                        Gather<T>(source, term.Kernels, values, numbers);
                        numbers += Width;
                    }
                }
            }
        }

        return table;
    }

    /// <summary>
    /// The reverse: from a table of coefficients, each option's sum of each kernel times those. It empties the table.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[] Drain<T>(double* table)
        where T : unmanaged, ILanes<T>
    {
        var byKernel = new double[kernels * Width];
        fixed (double* target = byKernel)
        {
            foreach (var part in Parts)
            {
                var values = new double[part.Kernels];
                var stride = part.Terms.Length * Width;
                for (var cell = 0; cell < part.Cells.Count; cell++, table += stride)
                {
                    if (!new Span<long>(table, stride).ContainsAnyExcept(0))
                    {
                        continue;
                    }

                    part.Evaluate(cell, values);
                    for (var term = 0; term < part.Terms.Length; term++)
                    {
                        Scatter<T>(table + (term * Width), part.Terms[term].Kernels, values, target);
                    }

                    new Span<double>(table, stride).Clear();
                }
            }
        }

        return ByOption(byKernel);
    }

    /// <summary>Adds to the scores, which lie lane after lane, what the table holds for each point.</summary>
    [MethodImpl(Jit.Hot)]
    public void Read<T>(double* table, Points points, KernelLanes<T> time, double* scores)
        where T : unmanaged, ILanes<T>
    {
        var room = stackalloc double[Frame.RoomForRow];
        var places = (long*)Frame.Aligned(room);
        foreach (var part in Parts)
        {
            part.Cells.Locate<T>(points, part.Terms.Length * Width, places);
            for (var i = 0; i < Width; i += T.Count)
            {
                ReadPart<T>(table + i, places, new(time.Row(0), part.TimeOffsets, points.Lanes), scores + i);
            }

            table += SizeOf(part);
        }
    }

    /// <summary>The reverse: adds each point's coefficients to the table.</summary>
    [MethodImpl(Jit.Hot)]
    public void Write<T>(double* table, Points points, KernelLanes<T> time, double* coefficients)
        where T : unmanaged, ILanes<T>
    {
        var room = stackalloc double[Frame.RoomForRow];
        var places = (long*)Frame.Aligned(room);
        foreach (var part in Parts)
        {
            part.Cells.Locate<T>(points, part.Terms.Length * Width, places);
            for (var i = 0; i < Width; i += T.Count)
            {
                WritePart<T>(table + i, places, new(time.Row(0), part.TimeOffsets, points.Lanes), coefficients + i);
            }

            table += SizeOf(part);
        }
    }

    private static bool IsTime(Axis axis) => axis.Variable is null;

    private static ValueList<Axis> StateAxesOf(ValueList<Axis> grid) => [.. grid.Where(axis => !IsTime(axis))];

    /// <summary>A grid's kernels, sorted by their kernel in time. Without an axis of time they are one term.</summary>
    private IEnumerable<TablePart.Term> TermsOf(ValueList<Axis> grid, int firstKernel)
    {
        var numbers = Enumerable.Range(firstKernel, (int)Basis.SizeOf(grid));
        if (grid.FirstOrDefault(IsTime) is not { } time)
        {
            return [new(KernelLayout.Ones, [.. numbers])];
        }

        var firstRow = TimeLayout.Axes[timeAxes.IndexOf(time)].FirstRow;
        var stride = (int)Basis.SizeOf([.. grid.Skip(grid.IndexOf(time) + 1)]);
        var byCentre = numbers.GroupBy(number => (number - firstKernel) / stride % time.Centres.Count);
        return byCentre.Select(same => new TablePart.Term(firstRow + same.Key, [.. same]));
    }

    [MethodImpl(Jit.Inline)]
    private double[] ByOption(double[] byKernel)
    {
        var byOption = new double[options * kernels];
        for (var option = 0; option < options; option++)
        {
            for (var kernel = 0; kernel < kernels; kernel++)
            {
                byOption[(option * kernels) + kernel] = byKernel[(kernel * Width) + option];
            }
        }

        return byOption;
    }

    private int SizeOf(TablePart part) => (int)part.Cells.Count * part.Terms.Length * Width;

    [MethodImpl(Jit.Hot)]
    private void ReadPart<T>(double* table, long* places, TimeFactors time, double* scores)
        where T : unmanaged, ILanes<T>
    {
        nint width = Width;
        var offsets = time.Offsets;
        var factors = time.Rows;
        for (var end = places + time.Lanes; places < end; places++, factors++, scores += width)
        {
            var numbers = table + *places;
            var sum = T.Load(scores);
            foreach (var offset in offsets)
            {
                sum = T.MultiplyAdd(T.Of(factors[offset]), T.Load(numbers), sum);
                numbers += width;
            }

            sum.Store(scores);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WritePart<T>(double* table, long* places, TimeFactors time, double* coefficients)
        where T : unmanaged, ILanes<T>
    {
        nint width = Width;
        var offsets = time.Offsets;
        var factors = time.Rows;
        for (var end = places + time.Lanes; places < end; places++, factors++, coefficients += width)
        {
            var numbers = table + *places;
            var own = T.Load(coefficients);
            foreach (var offset in offsets)
            {
                T.MultiplyAdd(T.Of(factors[offset]), own, T.Load(numbers)).Store(numbers);
                numbers += width;
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Gather<T>(double* byKernel, int[] among, double[] values, double* sums)
        where T : unmanaged, ILanes<T>
    {
        for (var i = 0; i < Width; i += T.Count)
        {
            T sum = default;
            for (var k = 0; k < among.Length; k++)
            {
                sum = T.MultiplyAdd(T.Of(values[k]), T.Load(byKernel + (among[k] * Width) + i), sum);
            }

            sum.Store(sums + i);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Scatter<T>(double* coefficients, int[] among, double[] values, double* byKernel)
        where T : unmanaged, ILanes<T>
    {
        for (var i = 0; i < Width; i += T.Count)
        {
            for (var k = 0; k < among.Length; k++)
            {
                var target = byKernel + (among[k] * Width) + i;
                T.MultiplyAdd(T.Of(values[k]), T.Load(coefficients + i), T.Load(target)).Store(target);
            }
        }
    }

    /// <summary>The rows of the kernels in time, where each term's row begins, and how many lanes matter.</summary>
    private readonly struct TimeFactors(double* rows, nint[] offsets, int lanes)
    {
        public double* Rows => rows;

        public nint[] Offsets => offsets;

        public int Lanes => lanes;
    }
}
