using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>The least-squares problems of one step, over some of its sampled decisions.</summary>
internal interface ICurvature : IDisposable
{
    /// <summary>
    /// The Fisher matrix, for each unit of mass, times the <see cref="KernelPlan.Differences"/> of some weights.
    /// </summary>
    double[] Fisher(double[] differences);

    /// <summary>The mean over the sample of the kernels times their sum under a vector of weights.</summary>
    double[] Gram(double[] vector);

    /// <summary>The mean over the sample of the kernels times the advantage.</summary>
    double[] KernelsTimesAdvantage();
}

/// <inheritdoc/>
internal sealed unsafe class Curvature<T> : ICurvature
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly List<Page> pages = [];
    private readonly KernelLayout layout;
    private readonly SoftMax softMax;
    private readonly SampleRows rows;
    private readonly KernelSums<T> optionSums;
    private readonly KernelSums<T> baselineSums;
    private readonly Frame scratch;

    /// <summary>From its own decisions, and the mass of the whole sample.</summary>
    public Curvature(KernelLayout layout, SoftMax softMax, ReadOnlySpan<double> sample, double mass)
    {
        this.layout = layout;
        this.softMax = softMax;
        rows = SampleRows.For(layout, softMax.Options);
        optionSums = softMax.NewSums<T>(layout);
        baselineSums = new(layout, 1);
        scratch = new Frame(softMax.Options);
        for (var first = 0; first < sample.Length; first += Lanes * rows.Count)
        {
            pages.Add(PageFrom(sample[first..], mass));
        }
    }

    [MethodImpl(Jit.Hot)]
    public double[] Fisher(double[] differences)
    {
        fixed (double* weights = differences)
        {
            foreach (var page in pages)
            {
                scratch.Rows(0, softMax.Options).Clear();
                page.Kernels.AddSums(weights, page.Possible, page.Possible.Length, scratch.Start);
                softMax.Centre<T>(page.Decisions[rows.FirstOdds], page.Possible, page.FisherWeights, scratch.Start);
                optionSums.Add(page.Possible, page.Kernels, scratch.Start);
            }
        }

        return softMax.Drain(optionSums, layout.Size);
    }

    [MethodImpl(Jit.Hot)]
    public double[] Gram(double[] vector)
    {
        fixed (double* weights = vector)
        {
            foreach (var page in pages)
            {
                scratch.Rows(0).Clear();
                page.Kernels.AddSum(weights, scratch.Start);
                AddKernelsTimes(page, scratch.Start);
            }
        }

        return DrainBaselineSums();
    }

    public double[] KernelsTimesAdvantage()
    {
        foreach (var page in pages)
        {
            AddKernelsTimes(page, page.Decisions[SampleRows.Advantage]);
        }

        return DrainBaselineSums();
    }

    public void Dispose()
    {
        pages.ForEach(page => page.Dispose());
        optionSums.Dispose();
        baselineSums.Dispose();
        scratch.Dispose();
    }

    [MethodImpl(Jit.Hot)]
    private void AddKernelsTimes(Page page, double* factors)
    {
        var shares = page.Shares;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            (T.Load(factors + i) * T.Load(shares + i)).Store(scratch.Start + i);
        }

        baselineSums.Add(0, page.Kernels, scratch.Start);
    }

    private double[] DrainBaselineSums()
    {
        var result = new double[layout.Size];
        baselineSums.Drain(result);
        return result;
    }

    [MethodImpl(Jit.Hot)]
    private Page PageFrom(ReadOnlySpan<double> sample, double mass)
    {
        var at = 0;
        var decisions = new Frame(rows.Count);
        for (var lane = 0; lane < Lanes && at < sample.Length; lane++)
        {
            for (var row = 0; row < rows.Count; row++)
            {
                decisions[row][lane] = sample[at++];
            }
        }

        var odds = decisions[rows.FirstOdds];
        var page = new Page(decisions, new KernelLanes<T>(layout), softMax.Possible(odds));
        page.Kernels.MoveTo(decisions.Start, rows.InputRows);
        for (var i = 0; i < Lanes; i += T.Count)
        {
            var share = T.Load(decisions[SampleRows.Mass] + i) / T.Of(mass);
            share.Store(page.Shares + i);
            (share / softMax.Openness<T>(odds + i)).Store(page.FisherWeights + i);
        }

        return page;
    }

    /// <summary>A sampled decision in each lane, with what every product over them needs.</summary>
    private sealed class Page(Frame decisions, KernelLanes<T> kernels, int[] possible) : IDisposable
    {
        private readonly Frame weights = new(2);

        public Frame Decisions => decisions;

        public KernelLanes<T> Kernels => kernels;

        /// <summary>The free options that have a chance in some lane.</summary>
        public int[] Possible => possible;

        /// <summary>Each decision's share of the whole mass.</summary>
        public double* Shares => weights[0];

        /// <summary>Each share over the decision's openness, which undoes the favour for open decisions.</summary>
        public double* FisherWeights => weights[1];

        public void Dispose()
        {
            decisions.Dispose();
            kernels.Dispose();
            weights.Dispose();
        }
    }
}
