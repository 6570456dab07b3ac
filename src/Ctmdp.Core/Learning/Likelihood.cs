using Ctmdp.Auto;
using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// The log-likelihood of examples under a kernel scheduler, worked out with one example in each lane.
/// </summary>
internal sealed unsafe class Likelihood<T>(ControlledSystem system, KernelLayout layout, SoftMax softMax) : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>An option further than this below the best has no chance worth counting.</summary>
    private const double WidestGap = 50;

    private readonly int[] observations = [.. layout.Inputs.Select(system.ObservationNames.IndexOf)];
    private readonly int[] inputRows = [.. Enumerable.Range(0, layout.Inputs.Count + 1)];
    private readonly int[] free =
    [
        .. softMax.Choices.SelectMany(choice => Enumerable.Range(choice.First + 1, choice.Count - 1)),
    ];
    private readonly KernelLanes<T> kernels = new(layout);
    private readonly KernelSums<T> sums = softMax.NewSums<T>(layout);
    private readonly Frame inputs = new(layout.Inputs.Count + 1);
    private readonly Frame scores = new(softMax.Options);
    private readonly Frame slopes = new(softMax.Options);

    /// <summary>The gradient, and the examples as sampled decisions, laid out by <see cref="SampleRows"/>.</summary>
    public (double[] Gradient, List<double> Sample) At(double[] weights, List<Example> examples)
    {
        var differences = KernelPlan.DifferencesOf(weights, softMax.Choices, layout.Size);
        var sample = new List<double>();
        foreach (var page in examples.Chunk(Frame.Lanes))
        {
            Score(page, differences);
            slopes.Rows(0, slopes.RowCount).Clear();
            foreach (var (lane, example) in page.Index())
            {
                var odds = OddsOf(example, lane);
                foreach (var option in free)
                {
                    slopes[option][lane] = example.Wanted[option] - odds[option];
                }

                var openness = odds.Sum(chance => chance * (1 - chance));
                sample.AddRange([openness, 0, .. InputsOf(example), .. odds]);
            }

            sums.Add(free, kernels, slopes.Start);
        }

        return (softMax.Drain(sums, layout.Size), sample);
    }

    public void Dispose()
    {
        kernels.Dispose();
        sums.Dispose();
        inputs.Dispose();
        scores.Dispose();
        slopes.Dispose();
    }

    private double[] InputsOf(Example example) =>
        [.. observations.Select(index => example.Sight.Observed[index]), example.Sight.Time];

    private void Score(Example[] page, double[] differences)
    {
        foreach (var (lane, example) in page.Index())
        {
            foreach (var (row, value) in InputsOf(example).Index())
            {
                inputs[row][lane] = value;
            }
        }

        kernels.MoveTo(inputs.Start, inputRows);
        scores.Rows(0, scores.RowCount).Clear();
        fixed (double* weights = differences)
        {
            kernels.AddSums(weights, free, free.Length, scores.Start);
        }
    }

    /// <summary>Each option's probability, from the scores in a lane.</summary>
    private double[] OddsOf(Example example, int lane)
    {
        var odds = new double[softMax.Options];
        foreach (var choice in softMax.Choices)
        {
            var allowed = Enumerable
                .Range(choice.First, choice.Count)
                .Where(option => example.Allowed[option])
                .ToList();
            var highest = allowed.Select(option => scores[option][lane]).DefaultIfEmpty().Max();
            foreach (var option in allowed)
            {
                odds[option] = LaneMath<Portable>.ExpOf(Math.Max(-WidestGap, scores[option][lane] - highest));
            }

            var total = allowed.Sum(option => odds[option]);
            foreach (var option in allowed)
            {
                odds[option] /= total;
            }
        }

        return odds;
    }
}
