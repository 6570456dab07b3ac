namespace Ctmdp;

/// <summary>
/// Finds a basis's kernels in the states of one system. The controls of a decision all ask about the same point, so the
/// last answer is kept. That is never changed, only replaced, so threads can share a reader.
/// </summary>
internal sealed class KernelReader
{
    private readonly Basis basis;
    private readonly Formula[] inputs;
    private readonly Dictionary<string, int> places;
    private volatile Point? last;

    public KernelReader(Basis basis, Dictionary<string, Formula> readers)
    {
        this.basis = basis;
        var names = basis.Variables.ToList();
        inputs = [.. names.Select(name => readers[name])];
        places = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
    }

    /// <summary>The terms, which the caller must not change.</summary>
    public KernelTerms At(double[] state, double time)
    {
        var values = new double[inputs.Length];
        for (var place = 0; place < values.Length; place++)
        {
            values[place] = inputs[place](state);
        }

        if (last is { } known && known.Time == time && known.Values.AsSpan().SequenceEqual(values))
        {
            return known.Terms;
        }

        var terms = basis.Terms(name => values[places[name]], time);
        last = new Point(values, time, terms);
        return terms;
    }

    private sealed record Point(double[] Values, double Time, KernelTerms Terms);
}
