using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// The derivatives of a decision, which is one soft-max for each choice. A common shift of a choice's scores changes
/// nothing, so its first option is the reference, and only the others, the free options, are computed.
/// </summary>
/// <remarks>Odds, slopes and changes are a page's rows, one for each option.</remarks>
internal sealed unsafe class SoftMax(ControlledSystem system)
{
    private const int Lanes = Frame.Lanes;

    /// <summary>Keeps openness above 0, since it is divided by.</summary>
    private const double LeastOpenness = 1e-12;

    public Choice[] Choices { get; } = [.. system.Choices];

    public int Options { get; } = system.Options.Count;

    public int FreeCount => Options - Choices.Length;

    public static SoftMax Of(Problem problem) => new(problem.System);

    /// <summary>Sums for the derivatives by the weights of the free options.</summary>
    public KernelSums<T> NewSums<T>(KernelLayout layout)
        where T : unmanaged, ILanes<T> => new(layout, Options - 1);

    /// <summary>The free options' derivatives, and each reference's, which makes its choice's add up to 0.</summary>
    public double[] Drain<T>(KernelSums<T> sums, int kernels)
        where T : unmanaged, ILanes<T>
    {
        var derivatives = new double[Options * kernels];
        sums.Drain(derivatives.AsSpan(kernels));
        return Completed(derivatives, kernels);
    }

    /// <summary>The same from derivatives that have zeros for the references, which it fills in.</summary>
    public double[] Completed(double[] derivatives, int kernels)
    {
        foreach (var choice in Choices)
        {
            var reference = derivatives.AsSpan(choice.First * kernels, kernels);
            for (var option = choice.First + 1; option < choice.First + choice.Count; option++)
            {
                Vectors.AddScaled(reference, -1, derivatives.AsSpan(option * kernels, kernels));
            }
        }

        return derivatives;
    }

    /// <summary>Turns each possible option's change of score into the change of its probability, weighted.</summary>
    public void Centre<T>(double* odds, ReadOnlySpan<int> possible, double* weights, double* changes)
        where T : unmanaged, ILanes<T>
    {
        foreach (var choice in Choices)
        {
            var count = 0;
            while (count < possible.Length && possible[count] < choice.First + choice.Count)
            {
                count++;
            }

            CentreChoice<T>(odds, possible[..count], weights, changes);
            possible = possible[count..];
        }
    }

    /// <summary>The chance that two draws differ, added up over the choices: 0 for a foregone decision.</summary>
    [MethodImpl(Jit.Inline)]
    public T Openness<T>(double* odds)
        where T : unmanaged, ILanes<T>
    {
        var sum = T.Of(LeastOpenness);
        for (var option = 0; option < Options; option++)
        {
            var chance = T.Load(odds + (option * Lanes));
            sum += chance * (T.Of(1) - chance);
        }

        return sum;
    }

    /// <summary>The free options that have a chance in some lane, in order.</summary>
    public int[] Possible(double* odds)
    {
        var possible = new List<int>();
        foreach (var choice in Choices)
        {
            for (var option = choice.First + 1; option < choice.First + choice.Count; option++)
            {
                if (new Span<double>(odds + (option * Lanes), Lanes).ContainsAnyExcept(0))
                {
                    possible.Add(option);
                }
            }
        }

        return [.. possible];
    }

    /// <summary>
    /// Writes the derivative of each decision's log-likelihood by each free option's score, times the decision's
    /// advantage and weight. It lists the free options that have a chance in some lane.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Slopes<T>(Frame page, PageRows rows, double* slopes, List<int> possible)
        where T : unmanaged, ILanes<T>
    {
        possible.Clear();
        for (var index = 0; index < Choices.Length; index++)
        {
            var chosen = page[rows.Chosen(index)];
            for (var place = 1; place < Choices[index].Count; place++)
            {
                var option = Choices[index].First + place;
                if (WriteSlopes<T>(page, chosen, place, page[rows.Odds(option)], slopes + (option * Lanes)))
                {
                    possible.Add(option);
                }
            }
        }
    }

    /// <summary>
    /// The slopes of the option at one place in its choice. Returns whether it has a chance in any lane.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static bool WriteSlopes<T>(Frame page, double* chosen, int place, double* odds, double* slopes)
        where T : unmanaged, ILanes<T>
    {
        var lanesWithChance = 0UL;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            var taken = T.Load(chosen + i);
            var chance = T.Load(odds + i);
            var isTaken = T.LessOrEqual(taken, T.Of(place)) & T.LessOrEqual(T.Of(place), taken);
            var slope = (isTaken & T.Of(1)) - chance;
            var weighted = slope * T.Load(page[PageRows.Advantage] + i) * T.Load(page[PageRows.Weight] + i);
            weighted.Store(slopes + i);
            lanesWithChance |= T.Bits(T.Less(T.Of(0), chance));
        }

        return lanesWithChance != 0;
    }

    [MethodImpl(Jit.Hot)]
    private static void CentreChoice<T>(double* odds, ReadOnlySpan<int> possible, double* weights, double* changes)
        where T : unmanaged, ILanes<T>
    {
        for (var i = 0; i < Lanes; i += T.Count)
        {
            T mean = default;
            foreach (var option in possible)
            {
                var at = (option * Lanes) + i;
                mean = T.MultiplyAdd(T.Load(odds + at), T.Load(changes + at), mean);
            }

            var weight = T.Load(weights + i);
            foreach (var option in possible)
            {
                var at = (option * Lanes) + i;
                var lead = T.Load(changes + at) - mean;
                (weight * T.Load(odds + at) * lead).Store(changes + at);
            }
        }
    }
}
