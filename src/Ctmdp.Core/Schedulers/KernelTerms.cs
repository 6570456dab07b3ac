namespace Ctmdp;

/// <summary>
/// The kernels that may be other than 0 at one point, in the order of their numbers. They are listed grid by grid and
/// axis by axis, so a grid of linear or unordered axes costs its few terms and not its size.
/// </summary>
internal sealed class KernelTerms(int capacity = 1)
{
    private Term[] terms = new Term[capacity];
    private int count;

    /// <summary>Where the terms of the present grid begin.</summary>
    private int gridStart;

    public ReadOnlySpan<Term> All => terms.AsSpan(0, count);

    public void Clear() => count = 0;

    /// <summary>Adds a grid in which one kernel is 1, and the others are 0.</summary>
    public void AddWhole(int kernel)
    {
        Resize(count + 1);
        terms[count - 1] = new Term(kernel, 1);
    }

    /// <summary>Starts a grid, as the product of no axes.</summary>
    public void BeginGrid()
    {
        gridStart = count;
        Resize(count + 1);
        terms[gridStart] = new Term(0, 1);
    }

    /// <summary>Multiplies the present grid by its next axis at a value.</summary>
    public void Extend(Axis axis, double value)
    {
        if (axis.Kind == AxisKind.Gaussian)
        {
            Extend(axis, first: 0, axis.Factors(value));
            return;
        }

        Span<double> factors = stackalloc double[Axis.MostLocalFactors];
        var (first, used) = axis.LocalFactors(value, factors);
        Extend(axis, first, factors[..used]);
    }

    /// <summary>Multiplies the present grid by its next axis, whose factors are 0 but for these from one on.</summary>
    public void Extend(Axis axis, int first, ReadOnlySpan<double> factors)
    {
        var before = count - gridStart;
        var size = axis.Centres.Count;
        Resize(gridStart + (before * factors.Length));
        var grid = terms.AsSpan(gridStart);

        // Downwards, so that each product so far is read before it is overwritten.
        for (var old = before - 1; old >= 0; old--)
        {
            var (kernel, value) = grid[old];
            for (var j = 0; j < factors.Length; j++)
            {
                grid[(old * factors.Length) + j] = new Term((kernel * size) + first + j, value * factors[j]);
            }
        }
    }

    /// <summary>Ends a grid, and numbers its kernels from one on.</summary>
    public void EndGrid(int firstKernel)
    {
        foreach (ref var term in terms.AsSpan(gridStart..count))
        {
            term = term with { Kernel = firstKernel + term.Kernel };
        }
    }

    /// <summary>The sum of the kernels times their weights.</summary>
    public double Dot(ReadOnlySpan<double> weights)
    {
        var sum = 0.0;
        foreach (var (kernel, value) in All)
        {
            sum += weights[kernel] * value;
        }

        return sum;
    }

    private void Resize(int length)
    {
        if (length > terms.Length)
        {
            Array.Resize(ref terms, Math.Max(length, 2 * terms.Length));
        }

        count = length;
    }

    /// <summary>A kernel's number and its value.</summary>
    public readonly record struct Term(int Kernel, double Value);
}
