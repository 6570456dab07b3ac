using System.Runtime.InteropServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// The least-squares problems of one step, over its whole sample of decisions. The sample alone says how it is cut into
/// groups, and their products are added in order, so threads and ranks can share them.
/// </summary>
internal sealed class SharedCurvature : IDisposable
{
    /// <summary>Each group has a vector of its own to add up, which with more would cost more than it saves.</summary>
    private const int MostGroups = 8;

    /// <summary>A group has at least so many products of a weight and a page, or about 20 microseconds.</summary>
    private const double LeastWorkPerGroup = 2000;

    /// <summary>Each product is an exchange among the ranks, which only so much work repays.</summary>
    private const double LeastWorkForRanks = 30_000;

    private readonly KernelLayout layout;
    private readonly SoftMax softMax;
    private readonly Crew crew;

    /// <summary>The ranks among which the groups are shared, if they are.</summary>
    private readonly Cluster? ranks;

    /// <summary>The number of groups that this rank has.</summary>
    private readonly int ownGroups;
    private readonly ICurvature curvature;

    public SharedCurvature(KernelLayout layout, SoftMax softMax, List<double> sample, Means means)
    {
        this.layout = layout;
        this.softMax = softMax;
        crew = means.Crew;
        var rows = SampleRows.For(layout, softMax.Options);
        for (var at = SampleRows.Mass; at < sample.Count; at += rows.Count)
        {
            Mass += sample[at];
        }

        var pageLength = Frame.Lanes * rows.Count;
        var pages = new IndexRange(0, (sample.Count + pageLength - 1) / pageLength);
        var work = (double)pages.Count * layout.Size * softMax.FreeCount;
        var count = (int)Math.Clamp(work / LeastWorkPerGroup, 1, Math.Clamp(pages.Count, 1, MostGroups));
        ranks = work >= LeastWorkForRanks ? means.Ranks : null;
        var own = new IndexRange(0, count).Part(ranks?.Rank ?? 0, ranks?.Size ?? 1);
        ownGroups = own.Count;
        curvature = means.IsWide
            ? new Curvature<Wide>(layout, softMax, ownGroups)
            : new Curvature<Portable>(layout, softMax, ownGroups);
        crew.Run(ownGroups, Load);

        void Load(int group)
        {
            var some = pages.Part(own.First + group, count);
            var end = Math.Min(sample.Count, some.End * pageLength);
            curvature.Load(group, CollectionsMarshal.AsSpan(sample)[(some.First * pageLength)..end], Mass);
        }
    }

    /// <summary>The openness of all the decisions that the sample stands for, added up.</summary>
    public double Mass { get; }

    /// <summary>The Fisher matrix, for each unit of mass, times a vector of weights.</summary>
    public double[] Fisher(double[] vector)
    {
        var differences = KernelPlan.DifferencesOf(vector, softMax.Choices, layout.Size);
        return Total(group => curvature.Fisher(group, differences));
    }

    /// <inheritdoc cref="ICurvature.Gram"/>
    public double[] Gram(double[] vector) => Total(group => curvature.Gram(group, vector));

    /// <inheritdoc cref="ICurvature.KernelsTimesAdvantage"/>
    public double[] KernelsTimesAdvantage() => Total(curvature.KernelsTimesAdvantage);

    public void Dispose() => curvature.Dispose();

    private double[] Total(Func<int, double[]> product)
    {
        var products = ranks is null ? OwnProducts() : ranks.Pool(mark: [Mass], OwnProducts);
        foreach (var other in products.AsSpan(1))
        {
            Vectors.AddScaled(products[0], 1, other);
        }

        return products[0];

        double[][] OwnProducts()
        {
            var own = new double[ownGroups][];
            crew.Run(ownGroups, group => own[group] = product(group));
            return own;
        }
    }

    /// <summary>The vectors, threads and ranks that do the work. None of them changes a result.</summary>
    public sealed record Means(bool IsWide, Crew Crew, Cluster? Ranks = null)
    {
        /// <summary>A rank with more threads is quicker by itself than over a network.</summary>
        private const int MostThreadsForRanks = 2;

        /// <summary>The ranks must all ask at once, since they compare their threads.</summary>
        public static Means Of(Sampler sampler)
        {
            var options = sampler.Options;
            var threadsOfRanks = options.Cluster?.Exchange([
                [options.ThreadCount],
            ]) ?? [];
            var usesRanks = threadsOfRanks.All(threads => threads[0] <= MostThreadsForRanks);
            return new(sampler.IsWide, options.Workers, usesRanks ? options.Cluster : null);
        }
    }
}
