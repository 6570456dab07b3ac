using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>The least-squares problems of one step, over each of some groups of its sampled decisions.</summary>
internal interface ICurvature : IDisposable
{
    /// <summary>Takes in a group's decisions, given the mass of the whole sample.</summary>
    void Load(int group, ReadOnlySpan<double> decisions, double mass);

    /// <summary>
    /// The Fisher matrix, for each unit of mass, times the <see cref="KernelPlan.Differences"/> of some weights.
    /// </summary>
    double[] Fisher(int group, double[] differences);

    /// <summary>The mean over the sample of the kernels times their sum under a vector of weights.</summary>
    double[] Gram(int group, double[] vector);

    /// <summary>The mean over the sample of the kernels times the advantage.</summary>
    double[] KernelsTimesAdvantage(int group);
}

/// <inheritdoc/>
internal sealed unsafe class Curvature<T>(KernelLayout layout, SoftMax softMax, int groups) : ICurvature
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly List<Page>[] pages = [.. Enumerable.Range(0, groups).Select(_ => new List<Page>())];
    private readonly SampleRows rows = SampleRows.For(layout, softMax.Options);
    private readonly Lender<Room> rooms = new(() => new Room(layout, softMax));

    public void Load(int group, ReadOnlySpan<double> decisions, double mass)
    {
        for (var first = 0; first < decisions.Length; first += Lanes * rows.Count)
        {
            pages[group].Add(PageFrom(decisions[first..], mass));
        }
    }

    public double[] Fisher(int group, double[] differences) =>
        rooms.Lend(room => Fisher(pages[group], differences, room));

    public double[] Gram(int group, double[] vector) => rooms.Lend(room => Gram(pages[group], vector, room));

    public double[] KernelsTimesAdvantage(int group) => rooms.Lend(room => KernelsTimesAdvantage(pages[group], room));

    public void Dispose()
    {
        Array.ForEach(pages, own => own.ForEach(page => page.Dispose()));
        Array.ForEach(rooms.Returned, room => room.Dispose());
    }

    [MethodImpl(Jit.Hot)]
    private static void AddKernelsTimes(Page page, double* factors, Room room)
    {
        var shares = page.Shares;
        var scratch = room.Scratch.Start;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            (T.Load(factors + i) * T.Load(shares + i)).Store(scratch + i);
        }

        room.BaselineSums.Add(0, page.Kernels, scratch);
    }

    [MethodImpl(Jit.Hot)]
    private double[] Fisher(List<Page> own, double[] differences, Room room)
    {
        var scratch = room.Scratch;
        fixed (double* weights = differences)
        {
            foreach (var page in own)
            {
                scratch.Rows(0, softMax.Options).Clear();
                page.Kernels.AddSums(weights, page.Possible, page.Possible.Length, scratch.Start);
                softMax.Centre<T>(page.Decisions[rows.FirstOdds], page.Possible, page.FisherWeights, scratch.Start);
                room.OptionSums.Add(page.Possible, page.Kernels, scratch.Start);
            }
        }

        return softMax.Drain(room.OptionSums, layout.Size);
    }

    [MethodImpl(Jit.Hot)]
    private double[] Gram(List<Page> own, double[] vector, Room room)
    {
        fixed (double* weights = vector)
        {
            foreach (var page in own)
            {
                room.Scratch.Rows(0).Clear();
                page.Kernels.AddSum(weights, room.Scratch.Start);
                AddKernelsTimes(page, room.Scratch.Start, room);
            }
        }

        return DrainBaselineSums(room);
    }

    private double[] KernelsTimesAdvantage(List<Page> own, Room room)
    {
        foreach (var page in own)
        {
            AddKernelsTimes(page, page.Decisions[SampleRows.Advantage], room);
        }

        return DrainBaselineSums(room);
    }

    private double[] DrainBaselineSums(Room room)
    {
        var result = new double[layout.Size];
        room.BaselineSums.Drain(result);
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

    /// <summary>The memory in which one thread works out a product. Its sums are empty between products.</summary>
    private sealed class Room(KernelLayout layout, SoftMax softMax) : IDisposable
    {
        public KernelSums<T> OptionSums { get; } = softMax.NewSums<T>(layout);

        public KernelSums<T> BaselineSums { get; } = new(layout, 1);

        public Frame Scratch { get; } = new(softMax.Options);

        public void Dispose()
        {
            OptionSums.Dispose();
            BaselineSums.Dispose();
            Scratch.Dispose();
        }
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
