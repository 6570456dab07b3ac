namespace Ctmdp;

/// <summary>
/// A soft-max over the enabled actions, or one over the allowed values of each control. Each is scored by a weighted
/// sum of kernels in what is observed and in time.
/// </summary>
public sealed record KernelScheduler : StandaloneScheduler
{
    /// <summary>A scheduler from one weight vector for each action.</summary>
    public KernelScheduler(
        IEnumerable<string> variables,
        IEnumerable<string> actions,
        Basis basis,
        IEnumerable<IEnumerable<double>> weights
    )
        : this(new Signature(variables, actions), basis, weights) { }

    /// <summary>
    /// A scheduler for a system, from one weight vector for each action, or for each value of each control.
    /// </summary>
    public KernelScheduler(ControlledSystem system, Basis basis, IEnumerable<IEnumerable<double>> weights)
        : this(Signature.Of(system, system.Observations), basis, weights) { }

    internal KernelScheduler(Signature signature, Basis basis, IEnumerable<IEnumerable<double>> weights)
        : base(signature)
    {
        Basis.CheckWeights((double)basis.Size * Actions.Count);
        Basis = basis;
        Weights = [.. weights.Select(vector => vector.ToValueList())];
        foreach (var unknown in basis.Variables.Except(Variables))
        {
            Require.Known(unknown, Variables, "variable");
        }

        Require.That(
            Weights.Count == Actions.Count,
            Invariant($"There are {Actions.Count} actions, but {Weights.Count} weight vectors.")
        );
        var largest = basis.HasLinearAxis ? Limits.LinearWeight : Limits.Weight;
        foreach (var (action, vector) in Actions.Zip(Weights))
        {
            Require.That(
                vector.Count == basis.Size,
                Invariant($"'{action}' has {vector.Count} weights, but the basis has {basis.Size} kernels.")
            );
            Require.That(
                vector.All(weight => Math.Abs(weight) <= largest),
                Invariant($"The weights of '{action}' must be numbers within ±{largest}.")
            );
        }
    }

    /// <summary>The kernels.</summary>
    public Basis Basis { get; }

    /// <summary>For each of <see cref="StandaloneScheduler.Actions"/>, a weight for each kernel.</summary>
    public ValueList<ValueList<double>> Weights { get; }

    /// <inheritdoc/>
    public override string ToString() => $"kernel scheduler for {Signature.Chosen} with {Basis}";

    /// <summary>A scheduler from all its weights, option by option.</summary>
    internal static KernelScheduler For(ControlledSystem system, Basis basis, IEnumerable<double> weights) =>
        new(system, basis, weights.Chunk(basis.Size));

    /// <summary>All the weights, option by option in the given order.</summary>
    internal double[] Flatten(ValueList<string> options) =>
        [.. options.SelectMany(option => Weights[Actions.IndexOf(option)])];

    private protected override ValueList<Observation> InputsIn(ControlledSystem system) => system.Observations;

    private protected override Func<int[], Policy> Reading(Formula[] inputs)
    {
        var reader = new KernelReader(Basis, Variables.Zip(inputs).ToDictionary());
        return options => Bind(reader, options);
    }

    private Policy Bind(KernelReader reader, int[] options)
    {
        var vectors = Array.ConvertAll(options, option => Weights[option]);
        return (state, time, enabled, weights) =>
        {
            var kernels = reader.At(state, time);
            for (var a = 0; a < weights.Length; a++)
            {
                weights[a] = enabled[a] ? kernels.Dot(vectors[a].Span) : double.NegativeInfinity;
            }

            Exponentiate(weights);
        };
    }

    // Scores count from the highest, so that no size of weight overflows.
    private static void Exponentiate(Span<double> scores)
    {
        var highest = double.MinValue;
        foreach (var score in scores)
        {
            highest = Math.Max(highest, score);
        }

        foreach (ref var score in scores)
        {
            score = Math.Exp(score - highest);
        }
    }
}
