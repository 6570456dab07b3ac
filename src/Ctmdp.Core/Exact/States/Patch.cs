using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ctmdp.Exact;

/// <summary>Numbers of states, rows and edges: how many there are, or where a patch's own begin in its space.</summary>
internal readonly record struct Extent(int States, int Rows, int Edges);

/// <summary>
/// The rows of some consecutive states, on their way into a <see cref="StateSpace"/>, whose lists these mirror. Rows,
/// edges and targets are counted from the patch's own first, so that it can be made without changing the space.
/// </summary>
internal sealed class Patch(StateSpace space)
{
    private readonly List<int> numbers = [];
    private readonly double[]? key = space.NewKey();

    /// <summary>The states that the edges lead to, in the order in which they were met.</summary>
    public StateIndex Reached { get; } = new(space.KeyLength);

    /// <summary>For each of those, its number in the space, once that has been looked up.</summary>
    public Span<int> Numbers => CollectionsMarshal.AsSpan(numbers);

    public List<Traits> Kinds { get; } = [];

    /// <summary>For each state, the end of its rows.</summary>
    public List<int> RowEnds { get; } = [];

    /// <summary>For each row, the end of its edges.</summary>
    public List<int> EdgeEnds { get; } = [];

    public List<int> Actions { get; } = [];

    public List<double> Rewards { get; } = [];

    public List<double> EndRewards { get; } = [];

    public List<int> Targets { get; } = [];

    public List<double> Rates { get; } = [];

    /// <summary>The terms that read the time, each with its state.</summary>
    public List<(int State, VaryingTerm Term)> Varying { get; } = [];

    public List<(int Row, Curve Curve)> Conditions { get; } = [];

    /// <summary>The traits that any of the states has.</summary>
    public Traits AllTraits { get; private set; }

    public Extent Size => new(Kinds.Count, Actions.Count, Targets.Count);

    /// <summary>About the numbers that it holds.</summary>
    public long Cells => Targets.Count + Varying.Count + Actions.Count + ((long)Reached.Count * space.KeyLength);

    /// <inheritdoc cref="StateSpace.Add"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(double[] values, int kept) => Reached.Add(StateSpace.KeyOf(values, kept, key));

    /// <inheritdoc cref="StateSpace.After"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int After(double[] values, int decision) => Add(values, space.KeptAfter(decision));

    /// <summary>Adds a term that reads the time to the row that is being made.</summary>
    public void AddVarying(int target, double scale, int curve) =>
        Varying.Add((Kinds.Count, new VaryingTerm(Actions.Count, target, scale, curve)));

    /// <summary>Makes a row of the edges that were added since the last one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndRow(int action, double reward)
    {
        Actions.Add(action);
        Rewards.Add(reward);
        EdgeEnds.Add(Targets.Count);
    }

    /// <summary>Gives the next state its traits, and the rows that were added since the last one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndState(Traits traits)
    {
        Kinds.Add(traits);
        RowEnds.Add(Actions.Count);
        AllTraits |= traits;
    }

    /// <summary>Finds the numbers of the reached states that the space has already.</summary>
    public void LookUp()
    {
        CollectionsMarshal.SetCount(numbers, Reached.Count);
        space.States.FindAll(Reached, Numbers);
    }

    public void Clear()
    {
        Reached.Clear();
        Kinds.Clear();
        RowEnds.Clear();
        EdgeEnds.Clear();
        Actions.Clear();
        Rewards.Clear();
        EndRewards.Clear();
        Targets.Clear();
        Rates.Clear();
        Varying.Clear();
        Conditions.Clear();
        AllTraits = Traits.None;
    }
}
