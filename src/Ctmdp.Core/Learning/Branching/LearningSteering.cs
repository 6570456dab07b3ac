using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ctmdp.Branching;

/// <summary>Decides by the learner's weights, tries other options too, and keeps notes for the gradient.</summary>
/// <param name="terrain">The problem.</param>
/// <param name="scorer">The basis.</param>
/// <param name="weights">The weights, kernel by kernel.</param>
/// <param name="harvest">Where the slopes and the ranges seen go.</param>
/// <param name="notes">
/// For each open decision: its inputs, each option's odds, and the option taken in each choice.
/// </param>
internal sealed class LearningSteering(
    Terrain terrain,
    Scorer scorer,
    double[] weights,
    Harvest harvest,
    List<double> notes
) : ISteering
{
    /// <summary>
    /// The share of uniform draws where the critic is trusted. Elsewhere a run that strays would only be thinned out.
    /// </summary>
    private const double Straying = 0.15;

    /// <summary>Odds of 1 in 100,000 keep an option's slope alive, and add little to a small risk.</summary>
    private static readonly Floor Floor = new(widestGap: 11.5);

    private readonly Choice[] choices = [.. terrain.System.Choices];
    private readonly double[] inputs = new double[terrain.Observers.Length + 1];
    private readonly double[] odds = new double[terrain.System.Options.Count];
    private readonly double[] taken = new double[terrain.System.Choices.Count];
    private readonly double[] draws = new double[terrain.System.Options.Count];
    private readonly double[] slopes = new double[terrain.System.Options.Count];
    private readonly double[] squares = new double[terrain.System.Options.Count];
    private readonly KernelTerms kernels = new();

    public Drawn Decide(Walker walker, double time, double trust, ref RandomStream stream)
    {
        walker.Time = time;
        walker.Look();
        Observe(walker);
        scorer.FindKernels(inputs, kernels);
        Scorer.Score(kernels.All, weights, odds);
        var ratio = 1.0;
        var isOpen = false;
        for (var index = 0; index < choices.Length; index++)
        {
            var enabled = choices[index].PartOf(walker.Enabled);
            walker.FindAllowed(index, enabled);
            isOpen |= enabled.Count(true) > 1;
            ratio *= Choose(walker, index, Straying * trust / choices.Length, stream.Next());
        }

        return isOpen ? new Drawn(ratio, Note()) : Drawn.Plainly;
    }

    /// <summary>
    /// Adds the slopes of a noted decision's log-likelihood, times a factor, to those of the weights.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlopes(int note, double factor)
    {
        if (note < 0 || factor == 0)
        {
            return;
        }

        Recall(note);
        for (var index = 0; index < choices.Length; index++)
        {
            FindSlopes(choices[index].PartOf(odds), (int)taken[index], factor, choices[index].PartOf(slopes));
        }

        for (var option = 0; option < slopes.Length; option++)
        {
            squares[option] = slopes[option] * slopes[option];
        }

        scorer.FindKernels(inputs, kernels);
        foreach (var (kernel, value) in kernels.All)
        {
            Vectors.AddScaled(harvest.Slopes.AsSpan(kernel * slopes.Length, slopes.Length), value, slopes);
            Vectors.AddScaled(harvest.Squares.AsSpan(kernel * slopes.Length, slopes.Length), value * value, squares);
            harvest.Masses[kernel] += Math.Abs(factor * value);
        }
    }

    /// <summary>
    /// An option at the floor is pushed no further down. Otherwise the grids that many states share would bury it so
    /// deep that one state's own weight could never bring it back.
    /// </summary>
    private static void FindSlopes(ReadOnlySpan<double> odds, int taken, double factor, Span<double> slopes)
    {
        var best = 0;
        for (var option = 0; option < odds.Length; option++)
        {
            best = odds[option] > odds[best] ? option : best;
        }

        for (var option = 0; option < odds.Length; option++)
        {
            var slope = factor * ((option == taken ? 1 : 0) - odds[option]);
            var isSpared = option == best || (slope < 0 && Floor.HoldsUp(odds[option], odds[best]));
            slopes[option] = isSpared ? 0 : slope;
        }

        slopes[best] = -WeightedChoice.Total(slopes);
    }

    private void Observe(Walker walker)
    {
        for (var index = 0; index < terrain.Observers.Length; index++)
        {
            inputs[index] = terrain.Observers[index](walker.State);
            harvest.Lows[index] = double.MinNative(harvest.Lows[index], inputs[index]);
            harvest.Highs[index] = double.MaxNative(harvest.Highs[index], inputs[index]);
        }

        inputs[^1] = walker.Time;
    }

    /// <summary>Makes one choice, turns its scores into odds, and returns its ratio.</summary>
    private double Choose(Walker walker, int index, double straying, double uniform)
    {
        var enabled = choices[index].PartOf(walker.Enabled);
        var own = choices[index].PartOf(odds);
        var drawn = choices[index].PartOf(draws);
        var open = enabled.Count(true);
        Scorer.ToOdds(own, enabled, Floor);
        for (var option = 0; option < own.Length; option++)
        {
            drawn[option] = enabled[option] ? ((1 - straying) * own[option]) + (straying / open) : 0;
        }

        var choice = WeightedChoice.Draw(drawn, uniform);
        walker.Choose(index, choice);
        taken[index] = choice;
        return open > 0 ? own[choice] / drawn[choice] : 1;
    }

    private int Note()
    {
        var place = notes.Count;
        notes.AddRange(inputs.AsSpan());
        notes.AddRange(odds.AsSpan());
        notes.AddRange(taken.AsSpan());
        return place;
    }

    private void Recall(int note)
    {
        var own = CollectionsMarshal.AsSpan(notes)[note..];
        own[..inputs.Length].CopyTo(inputs);
        own.Slice(inputs.Length, odds.Length).CopyTo(odds);
        own.Slice(inputs.Length + odds.Length, taken.Length).CopyTo(taken);
    }
}
