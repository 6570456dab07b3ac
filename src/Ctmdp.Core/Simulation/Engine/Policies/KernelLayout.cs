namespace Ctmdp.Engine;

/// <summary>
/// Where a basis keeps its values in a frame of its own. A grid is separable: each kernel is the product of an inner
/// row (the last axis), a middle row (the axis before) and an outer row (the rest, multiplied out), so kernels are
/// never formed one by one.
/// </summary>
internal sealed class KernelLayout
{
    /// <summary>A row of ones, the product of no axes.</summary>
    public const int Ones = 0;

    private static readonly Range NoAxes = new(Ones, 1);

    public KernelLayout(Basis basis)
        : this(basis.Grids, [.. basis.Variables]) { }

    /// <summary>A layout for some of a basis's grids, with the inputs of them all.</summary>
    public KernelLayout(ValueList<ValueList<Axis>> basis, ValueList<string> inputs)
    {
        Inputs = inputs;
        var axes = new Dictionary<Axis, Range>();
        foreach (var axis in basis.SelectMany(grid => grid).Distinct())
        {
            axes[axis] = Allocate(axis.Centres.Count);
        }

        var products = new List<Product>();
        var grids = new List<Grid>();
        var firstKernel = 0;
        foreach (var grid in basis)
        {
            var outer = MultiplyOut([.. grid.SkipLast(2).Select(axis => axes[axis])], products);
            var middle = grid.Count < 2 ? NoAxes : axes[grid[^2]];
            var inner = grid.Count < 1 ? NoAxes : axes[grid[^1]];
            grids.Add(new Grid(outer, middle, inner, firstKernel));
            firstKernel += outer.Count * middle.Count * inner.Count;
        }

        Size = firstKernel;
        Axes = [.. axes.Select(pair => new AxisRows(pair.Key, InputOf(pair.Key), pair.Value.First))];
        Products = [.. products];
        Grids = [.. grids];
        FactorRows = [.. Grids.SelectMany(FactorsOf)];
    }

    /// <summary>The variables that the kernels depend on. Time is the input after these.</summary>
    public ValueList<string> Inputs { get; }

    public AxisRows[] Axes { get; }

    public Product[] Products { get; }

    public Grid[] Grids { get; }

    /// <summary>For each kernel, the three rows whose product it is.</summary>
    public Factors[] FactorRows { get; }

    public int Size { get; }

    public int RowCount { get; private set; } = 1;

    private static IEnumerable<Factors> FactorsOf(Grid grid) =>
        from outer in grid.Outer.Rows
        from middle in grid.Middle.Rows
        from inner in grid.Inner.Rows
        select new Factors(outer, middle, inner);

    private int InputOf(Axis axis) => axis.Variable is { } name ? Inputs.IndexOf(name) : Inputs.Count;

    private Range Allocate(int count)
    {
        var range = new Range(RowCount, count);
        RowCount += count;
        return range;
    }

    /// <summary>
    /// The rows for the product of some axes. The multiplications that fill them are added to the list.
    /// </summary>
    private Range MultiplyOut(Range[] axes, List<Product> products)
    {
        var result = axes.FirstOrDefault(NoAxes);
        foreach (var axis in axes.Skip(1))
        {
            var product = new Product(result, axis, Allocate(result.Count * axis.Count));
            products.Add(product);
            result = product.Result;
        }

        return result;
    }

    public readonly record struct Factors(int Outer, int Middle, int Inner);

    /// <summary>A stretch of an axis, and the kernels passed per unit along it.</summary>
    public readonly record struct Piece(double Low, double High, double Slope);

    public readonly record struct Range(int First, int Count)
    {
        public IEnumerable<int> Rows => Enumerable.Range(First, Count);
    }

    public readonly record struct Product(Range Left, Range Right, Range Result);

    public readonly record struct Grid(Range Outer, Range Middle, Range Inner, int FirstKernel);

    public sealed class AxisRows(Axis axis, int input, int firstRow)
    {
        public int Input => input;

        public int FirstRow => firstRow;

        public AxisKind Kind { get; } = axis.Kind;

        public double Width { get; } = axis.Width;

        public int Count { get; } = axis.Centres.Count;

        /// <summary>By how much the ratio of neighbouring kernels shrinks from one to the next.</summary>
        public double Shrink { get; } = LaneMath<Portable>.ExpOf(-1 / (axis.Width * axis.Width));

        /// <summary>The stretches between centres. Evenly spaced Gaussian kernels make one.</summary>
        public Piece[] Pieces { get; } = PiecesOf(axis);

        private static Piece[] PiecesOf(Axis axis)
        {
            var centres = axis.Centres;
            if (
                centres is [var low, .., var high]
                && Axis.Even(axis.Variable, low, high, centres.Count, axis.Width) == axis
            )
            {
                return [new Piece(low, high, (centres.Count - 1) / (high - low))];
            }

            Piece[] pieces = [.. centres.Zip(centres.Skip(1), (from, to) => new Piece(from, to, 1 / (to - from)))];
            if (axis.IsLinear && pieces is [.., var last])
            {
                pieces[^1] = last with { High = last.Low + (Limits.LinearReach * (last.High - last.Low)) };
            }

            return pieces;
        }
    }
}
