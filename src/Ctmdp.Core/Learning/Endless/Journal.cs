using System.Runtime.InteropServices;

namespace Ctmdp.Endless;

/// <summary>Keeps decisions until the surprises after them are known, and adds them up to a gradient.</summary>
internal sealed class Journal(int options, int weights, double reach)
{
    /// <summary>It is settled after this many reaches, which cuts the account of few decisions short.</summary>
    private const int Reaches = 40;

    private readonly List<Entry> entries = [];
    private readonly List<KernelTerms.Term> kernels = [];
    private readonly List<double> slopes = [];
    private readonly double[] gradient = new double[weights];

    public void Note(Chooser decision, TrekStep step)
    {
        var isOpen = decision.Openness > 0;
        entries.Add(new Entry(step, kernels.Count, isOpen ? slopes.Count : -1));
        if (isOpen)
        {
            kernels.AddRange(decision.Kernels.All);
            slopes.AddRange(decision.Slopes.AsSpan());
        }

        if (step.EndsPath || entries.Count >= Reaches * reach)
        {
            Settle();
        }
    }

    public double[] Gradient()
    {
        Settle();
        return gradient;
    }

    /// <summary>A decision's advantage is the surprises from it on, with less weight the later they come.</summary>
    private void Settle()
    {
        var allKernels = CollectionsMarshal.AsSpan(kernels);
        var allSlopes = CollectionsMarshal.AsSpan(slopes);
        var decay = 1 - (1 / reach);
        var advantage = 0.0;
        for (var index = entries.Count - 1; index >= 0; index--)
        {
            var (step, firstKernel, firstSlope) = entries[index];
            advantage = step.Surprise + (decay * advantage);
            if (firstSlope >= 0)
            {
                var own = allSlopes.Slice(firstSlope, options);
                Scorer.Spread(allKernels[firstKernel..], step.Weight * advantage, own, gradient);
                allKernels = allKernels[..firstKernel];
            }
        }

        entries.Clear();
        kernels.Clear();
        slopes.Clear();
    }

    /// <summary>A decision without a choice has no slopes, and -1 as their start.</summary>
    private readonly record struct Entry(TrekStep Step, int FirstKernel, int FirstSlope);
}
