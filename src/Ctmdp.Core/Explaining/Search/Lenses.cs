namespace Ctmdp.Explaining;

/// <summary>
/// Ways to weigh the cases. What a wrong choice costs is not known, so each is a guess at that, and trials on the real
/// objective tell which was good.
/// </summary>
internal static class Lenses
{
    /// <summary>A case that a lens cares nothing for keeps this share of its weight.</summary>
    private const double Floor = 0.02;

    private static readonly Func<Case[], IEnumerable<double>>[] All =
    [
        Evenly,
        ByStay,
        InGoodRuns,
        ByRarity,
        AsOriginal,
    ];

    public static int Count => All.Length;

    /// <summary>The first lens weighs each decision alike.</summary>
    public static double[] Weights(int lens, Case[] cases) =>
        [.. cases.Zip(All[lens](cases), (each, factor) => each.Weight * factor)];

    private static IEnumerable<double> Evenly(Case[] cases) => cases.Select(_ => 1.0);

    /// <summary>A choice that is kept for longer does more harm.</summary>
    private static IEnumerable<double> ByStay(Case[] cases)
    {
        var mean = cases.Sum(each => each.Stay / cases.Length);
        return cases.Select(each => Floor + (mean > 0 ? each.Stay / mean : 0));
    }

    /// <summary>Where a run is lost already, the scheduler's choices mean nothing.</summary>
    private static IEnumerable<double> InGoodRuns(Case[] cases) => cases.Select(each => Floor + Math.Pow(each.Rank, 4));

    /// <summary>Much is often at stake in the states that are met least.</summary>
    private static IEnumerable<double> ByRarity(Case[] cases)
    {
        var states = Array.ConvertAll(cases, each => ValueList.Create(each.State.AsSpan(..^2)));
        var totals = states
            .Zip(cases)
            .AggregateBy(pair => pair.First, seed: 0.0, (total, pair) => total + pair.Second.Weight)
            .ToDictionary();
        return states.Select(state => totals[state] > 0 ? 1 / Math.Sqrt(totals[state]) : 0);
    }

    /// <summary>A rule that is good enough never gets to where the first drafts strayed.</summary>
    private static IEnumerable<double> AsOriginal(Case[] cases) => cases.Select(each => each.IsOriginal ? 1 : Floor);
}
