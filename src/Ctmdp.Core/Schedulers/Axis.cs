namespace Ctmdp;

/// <summary>
/// Gaussian kernels along one variable, or along time. A value's position is its place among the centres, counted
/// from 0: linear between neighbours, and held at the ends. Kernel j is exp(-0.5 ((position - j) / width)²).
/// With even centres and a width of 1 these are the paper's kernels. <see cref="Linear"/> and
/// <see cref="Unordered"/> give kernels of other shapes.
/// </summary>
public sealed record Axis
{
    /// <summary>Along an axis that is not Gaussian, no more factors than this are other than 0.</summary>
    internal const int MostLocalFactors = 2;

    /// <summary>An axis with any increasing centres.</summary>
    /// <param name="variable">The variable's name, or null for time.</param>
    /// <param name="centres">Where the kernels peak.</param>
    /// <param name="width">The length-scale, in spacings: from 0.25 to 4.</param>
    public Axis(string? variable, IEnumerable<double> centres, double width = 1)
        : this(AxisKind.Gaussian, variable, centres, width) { }

    private Axis(AxisKind kind, string? variable, IEnumerable<double> centres, double width = 1)
    {
        Kind = kind;
        Variable = variable;
        Centres = centres.ToValueList();
        Width = Require.InRange(width, 0.25, 4);
        var most = IsLinear ? Limits.KernelsPerLinearAxis : Limits.KernelsPerAxis;
        Require.InRange(Centres.Count, 1, most, "The number of kernels on an axis");
        Require.That(
            Centres.All(centre => Math.Abs(centre) <= Limits.Weight)
                && Centres.Zip(Centres.Skip(1)).All(pair => pair.Second - pair.First > 1e-300),
            $"The centres along {variable ?? "time"} must be finite and increasing, but are {Centres}."
        );
    }

    /// <summary>The variable's name, or null for time.</summary>
    public string? Variable { get; }

    /// <summary>Where the kernels peak.</summary>
    public ValueList<double> Centres { get; }

    /// <summary>The length-scale, in spacings.</summary>
    public double Width { get; }

    internal AxisKind Kind { get; }

    internal bool IsUnordered => Kind == AxisKind.Unordered;

    internal bool IsLinear => Kind == AxisKind.Linear;

    /// <summary>An axis over values that have no order: kernel j is 1 where the value is j, and 0 elsewhere.</summary>
    public static Axis Unordered(string variable, int count)
    {
        Require.InRange(count, 1, Limits.KernelsPerAxis, "The number of kernels on an axis");
        var values = Enumerable.Range(0, count).Select(value => (double)value);
        return new(AxisKind.Unordered, Require.Name(variable, "variable"), values);
    }

    /// <summary>
    /// An axis along which scores are piecewise linear: kernel j is 1 at centre j, and falls to 0 at its neighbours.
    /// Below the first centre the kernels are held. Past the last, the last segment goes on, so that a score can keep
    /// growing with a queue. A single centre gives the constant 1.
    /// </summary>
    public static Axis Linear(string variable, IEnumerable<double> centres) =>
        new(AxisKind.Linear, Require.Name(variable, "variable"), centres);

    /// <summary>As <see cref="Linear"/>, along time.</summary>
    public static Axis LinearInTime(IEnumerable<double> centres) => new(AxisKind.Linear, variable: null, centres);

    /// <summary>Evenly spaced kernels from one end to the other; a single one if the ends are equal.</summary>
    public static Axis Even(string? variable, double low, double high, int count, double width = 1)
    {
        Require.InRange(count, 1, Limits.KernelsPerAxis, "The number of kernels on an axis");
        return new(
            variable,
            count == 1 || low == high
                ? [(low + high) / 2]
                : Enumerable.Range(0, count).Select(j => low + ((high - low) * j / (count - 1))),
            width
        );
    }

    internal double[] Factors(double value)
    {
        var factors = new double[Centres.Count];
        if (Kind != AxisKind.Gaussian)
        {
            Span<double> local = stackalloc double[MostLocalFactors];
            var (first, count) = LocalFactors(value, local);
            local[..count].CopyTo(factors.AsSpan(first));
            return factors;
        }

        var position = 0.0;
        for (var j = 1; j < Centres.Count; j++)
        {
            position += Math.Clamp((value - Centres[j - 1]) / (Centres[j] - Centres[j - 1]), 0, 1);
        }

        for (var j = 0; j < factors.Length; j++)
        {
            var distance = (position - j) / Width;
            factors[j] = Math.Exp(-0.5 * distance * distance);
        }

        return factors;
    }

    /// <summary>
    /// Along an axis that is not Gaussian, writes the factors that are not 0, and says which kernels they belong to.
    /// </summary>
    internal (int First, int Count) LocalFactors(double value, Span<double> factors)
    {
        var centres = Centres.Span;
        var below = CentreBelow(centres, value);
        factors[0] = 1;
        if (IsUnordered)
        {
            return (below, centres[below] == value ? 1 : 0);
        }

        var isPastCentre = value > centres[below];
        if (!isPastCentre || centres.Length == 1)
        {
            return (below, 1);
        }

        var first = Math.Min(below, centres.Length - 2);
        var share = (value - centres[first]) / (centres[first + 1] - centres[first]);
        factors[1] = Math.Min(share, Limits.LinearReach);
        factors[0] = 1 - factors[1];
        return (first, 2);
    }

    /// <summary>The kernel that is 1 at a value while all others are 0, or -1 if there is none.</summary>
    internal int LoneKernelAt(double value)
    {
        var below = CentreBelow(Centres.Span, value);
        return Kind != AxisKind.Gaussian && Centres[below] == value ? below : -1;
    }

    /// <summary>The last centre that is not above the value, or else the first.</summary>
    private static int CentreBelow(ReadOnlySpan<double> centres, double value)
    {
        // With a centre at each whole number, no search is needed.
        var guess = (int)(value - centres[0]);
        if (guess >= 0 && guess < centres.Length && centres[guess] == value)
        {
            return guess;
        }

        var found = centres.BinarySearch(value);
        return found >= 0 ? found : Math.Max(0, ~found - 1);
    }
}
