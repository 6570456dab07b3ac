using System.Runtime.InteropServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// The least-squares problems of one step, over its whole sample of decisions. The sample alone says how it is cut into
/// groups, and their products are added in order, so threads can share them.
/// </summary>
internal sealed class SharedCurvature : IDisposable
{
    /// <summary>Each group has a vector of its own to add up, which with more would cost more than it saves.</summary>
    private const int MostGroups = 8;

    /// <summary>A group has at least so many products of a weight and a page, or about 20 microseconds.</summary>
    private const double LeastWorkPerGroup = 2000;

    private readonly KernelLayout layout;
    private readonly SoftMax softMax;
    private readonly Crew crew;
    private readonly ICurvature[] groups;

    public SharedCurvature(KernelLayout layout, SoftMax softMax, List<double> sample, bool isWide, Crew crew)
    {
        this.layout = layout;
        this.softMax = softMax;
        this.crew = crew;
        var rows = SampleRows.For(layout, softMax.Options);
        for (var at = SampleRows.Mass; at < sample.Count; at += rows.Count)
        {
            Mass += sample[at];
        }

        var pageLength = Frame.Lanes * rows.Count;
        var pages = new IndexRange(0, (sample.Count + pageLength - 1) / pageLength);
        var work = (double)pages.Count * layout.Size * softMax.FreeCount;
        groups = new ICurvature[(int)Math.Clamp(work / LeastWorkPerGroup, 1, Math.Clamp(pages.Count, 1, MostGroups))];
        crew.Run(groups.Length, group => groups[group] = GroupOf(pages.Part(group, groups.Length)));

        ICurvature GroupOf(IndexRange own)
        {
            var end = Math.Min(sample.Count, own.End * pageLength);
            var decisions = CollectionsMarshal.AsSpan(sample)[(own.First * pageLength)..end];
            return isWide
                ? new Curvature<Wide>(layout, softMax, decisions, Mass)
                : new Curvature<Portable>(layout, softMax, decisions, Mass);
        }
    }

    /// <summary>The openness of all the decisions that the sample stands for, added up.</summary>
    public double Mass { get; }

    /// <summary>The Fisher matrix, for each unit of mass, times a vector of weights.</summary>
    public double[] Fisher(double[] vector)
    {
        var differences = KernelPlan.DifferencesOf(vector, softMax.Choices, layout.Size);
        return Total(group => group.Fisher(differences));
    }

    /// <inheritdoc cref="ICurvature.Gram"/>
    public double[] Gram(double[] vector) => Total(group => group.Gram(vector));

    /// <inheritdoc cref="ICurvature.KernelsTimesAdvantage"/>
    public double[] KernelsTimesAdvantage() => Total(group => group.KernelsTimesAdvantage());

    public void Dispose() => Array.ForEach(groups, group => group.Dispose());

    private double[] Total(Func<ICurvature, double[]> product)
    {
        var products = new double[groups.Length][];
        crew.Run(groups.Length, group => products[group] = product(groups[group]));
        foreach (var other in products.AsSpan(1))
        {
            Vectors.AddScaled(products[0], 1, other);
        }

        return products[0];
    }
}
