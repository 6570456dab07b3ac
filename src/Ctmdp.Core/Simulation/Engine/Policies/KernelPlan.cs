namespace Ctmdp.Engine;

/// <summary>A kernel scheduler arranged for one system.</summary>
internal sealed class KernelPlan
{
    private readonly Lazy<GridTables?> tables;

    /// <summary>An earlier plan for the system lends what follows from the basis, if it has the same.</summary>
    public KernelPlan(KernelScheduler scheduler, ControlledSystem system, KernelPlan? earlier = null)
    {
        var basis = scheduler.Basis;
        var alike = ReferenceEquals(earlier?.Scheduler.Basis, basis) ? earlier : null;
        var rows = Rows.For(system);
        Scheduler = scheduler;
        Layout = alike?.Layout ?? new KernelLayout(basis);
        var observed = Layout.Inputs.Select(system.ObservationNames.IndexOf).ToList();
        InputRows = [.. observed.Select(rows.Observed), Rows.Time];
        HasWholeInputs = observed.TrueForAll(index => Bounds.Of(system.Observations[index].Value).IsWhole);
        HasControls = system.Controls.Count > 0;
        Choices = [.. system.Choices];
        Differences = DifferencesOf(scheduler.Flatten(system.Options), Choices, Layout.Size);
        Lookup = alike?.Lookup ?? new GridLookup(basis, Layout.Inputs);
        Summed = basis.Grids.Any(GridLookup.Suits) ? WithoutLookups(basis) : new Part(Layout, Differences);
        tables = alike?.tables ?? new(() => GridTables.For(basis, this));
    }

    public KernelScheduler Scheduler { get; }

    public KernelLayout Layout { get; }

    public int[] InputRows { get; }

    /// <summary>Whether all inputs but time are known to be whole numbers.</summary>
    public bool HasWholeInputs { get; }

    public bool HasControls { get; }

    public Choice[] Choices { get; }

    /// <summary>
    /// Each option's weights less those of its choice's first. The soft-max is the same, and needs one sum fewer.
    /// </summary>
    public double[] Differences { get; }

    /// <summary>The grids whose kernels are looked up.</summary>
    public GridLookup Lookup { get; }

    /// <summary>The shape of a table for each grid, if the basis allows that.</summary>
    public GridTables? Tables => tables.Value;

    /// <summary>The other grids, which vectors sum.</summary>
    public Part Summed { get; }

    /// <summary>The <see cref="Differences"/> of any weights.</summary>
    public static double[] DifferencesOf(double[] weights, Choice[] choices, int kernels)
    {
        var differences = weights.ToArray();
        foreach (var choice in choices)
        {
            var reference = weights.AsSpan(choice.First * kernels, kernels);
            for (var option = choice.First; option < choice.First + choice.Count; option++)
            {
                Vectors.AddScaled(differences.AsSpan(option * kernels, kernels), -1, reference);
            }
        }

        return differences;
    }

    private Part WithoutLookups(Basis basis)
    {
        var kept = basis.Grids.Zip(basis.FirstKernels).Where(pair => !GridLookup.Suits(pair.First)).ToList();
        var differences = new List<double>();
        for (var option = 0; option < Differences.Length; option += basis.Size)
        {
            foreach (var (grid, firstKernel) in kept)
            {
                differences.AddRange(Differences.AsSpan(option + firstKernel, (int)Basis.SizeOf(grid)));
            }
        }

        return new Part(new KernelLayout([.. kept.Select(pair => pair.First)], Layout.Inputs), [.. differences]);
    }

    /// <summary>Some of the grids, and the <see cref="KernelPlan.Differences"/> for their kernels.</summary>
    public sealed record Part(KernelLayout Layout, double[] Differences);
}
