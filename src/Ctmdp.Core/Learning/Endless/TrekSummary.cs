namespace Ctmdp.Endless;

/// <summary>A decision that stands for so many others in measuring a step.</summary>
internal sealed record SampledDecision(double Weight, KernelTerms Kernels, double[] Odds);

/// <summary>What the treks of a step came to, added up in the order of their blocks.</summary>
internal sealed class TrekSummary
{
    /// <summary>Enough to share out, and few enough that each holds several paths.</summary>
    private const int BlocksPerStep = 16;

    private readonly Course course;

    private TrekSummary(Course course)
    {
        this.course = course;
        Gradient = new double[course.Basis.Size * course.System.Options.Count];
        LessonSums = new LeastSquares(course.Form.Products.Length + 1).Sums();
    }

    public TrekTotals Totals { get; private set; }

    /// <summary>Kernel by kernel.</summary>
    public double[] Gradient { get; }

    public double[] LessonSums { get; }

    public List<SampledDecision> Sample { get; } = [];

    public static TrekSummary Gather(
        Course course,
        StepPlan plan,
        EndlessMemory memory,
        double[] weights,
        Policy[]? teacher,
        Seed seed,
        RunOptions options
    )
    {
        var summary = new TrekSummary(course);
        var valueMatrix = course.Form.Matrix(memory.Values.Span);
        var size = (int)((plan.Runs + BlocksPerStep - 1) / BlocksPerStep);
        Blocks.Fold(seed, plan.Runs, size, options, Walk, summary.Add, isBulky: true);
        return double.IsFinite(summary.Totals.Surprise) ? summary : throw Tally.TooLarge();

        double[] Walk(Block block) =>
            new Trek(course, plan, memory, weights, valueMatrix).Walk(block, teacher, options.Cancellation);
    }

    /// <summary>One block's part. Each sampled decision is its weight, its observations and its odds.</summary>
    public static double[] ToNumbers(TrekTotals totals, double[] gradient, double[] lessonSums, List<double> sample) =>
        [.. totals.ToNumbers(), .. gradient, .. lessonSums, .. sample];

    private void Add(double[] numbers)
    {
        Totals += TrekTotals.FromNumbers(numbers);
        var rest = numbers.AsSpan(TrekTotals.Length);
        foreach (var sums in (double[][])[Gradient, LessonSums])
        {
            Vectors.AddScaled(sums, 1, rest[..sums.Length]);
            rest = rest[sums.Length..];
        }

        var firstOdds = 1 + course.Observers.Length;
        var length = firstOdds + course.System.Options.Count;
        for (; !rest.IsEmpty; rest = rest[length..])
        {
            var kernels = new KernelTerms();
            course.Scorer.FindKernels(rest[1..firstOdds], kernels);
            Sample.Add(new SampledDecision(rest[0], kernels, rest[firstOdds..length].ToArray()));
        }
    }
}
