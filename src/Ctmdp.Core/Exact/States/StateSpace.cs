using System.Runtime.CompilerServices;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace Ctmdp.Exact;

/// <summary>
/// The states that can be reached before a verdict, from state 0. Each has a row for each decision that it allows, or
/// one row if it has none. A row's edges carry rates; in a state that takes no time, probabilities. Where a decision is
/// kept from one state to the next, it is part of the state, which then has one row.
/// </summary>
internal sealed class StateSpace
{
    /// <summary>Stands for the decision of a state that makes its own.</summary>
    public const int Undecided = -1;

    private readonly ChunkedList<int> firstRow = new();
    private readonly ChunkedList<int> firstEdge = new();
    private readonly Dictionary<int, IndexRange> varyingTerms = [];
    private readonly int variables;

    /// <summary>The variables and then the decision, where states can hold one; otherwise null.</summary>
    private readonly double[]? key;
    private Traits allTraits;

    /// <summary>An empty space, for an <see cref="Explorer"/> to fill.</summary>
    public StateSpace(Problem problem, Frontier frontier, ModelRules rules, Judge judge, Scheduler? scheduler)
    {
        var model = rules.Model;
        Problem = problem;
        Frontier = frontier;
        Decisions = new Decisions(rules, scheduler);
        Timetable = new Timetable(this, rules, judge);
        IsPeriodic = model.DecisionPeriod is not null;
        variables = model.Variables.Count;
        KeepsDecisions = IsPeriodic || (Decisions.HasControls && model.HasInstantTransitions);
        key = NewKey();
        States = new StateIndex(KeyLength);
        firstRow.Add(0);
        firstEdge.Add(0);
    }

    public Decisions Decisions { get; }

    public Timetable Timetable { get; }

    /// <summary>Whether decisions are made by the timetable, and not on entering a state.</summary>
    public bool IsPeriodic { get; }

    /// <summary>Whether some states have a decision in force when they are entered.</summary>
    public bool KeepsDecisions { get; }

    /// <summary>The numbers that tell a state from the others.</summary>
    public int KeyLength => KeepsDecisions ? variables + 1 : variables;

    public List<Curve> Curves { get; } = [];

    /// <summary>The rates and rewards that read the time, in the order of their rows.</summary>
    public ChunkedList<VaryingTerm> Varying { get; } = new();

    /// <summary>For each row that is allowed only at some times, the curve that says when.</summary>
    public Dictionary<int, Curve> Conditions { get; } = [];

    /// <summary>For each row, what it earns at the horizon; empty if nothing is earned there.</summary>
    public ChunkedList<double> EndRewards { get; } = new();

    public Problem Problem { get; }

    public Frontier Frontier { get; }

    /// <summary>Whether some state lies beyond the frontier.</summary>
    public bool IsTruncated => Has(Traits.CutOff);

    public StateIndex States { get; }

    public ChunkedList<Traits> Kinds { get; } = new();

    /// <summary>For each row, its number among the <see cref="Decisions"/>.</summary>
    public ChunkedList<int> Actions { get; } = new();

    /// <summary>
    /// For each row, what it earns per unit of time, its transitions' rewards included; or in all, if it takes no time.
    /// </summary>
    public ChunkedList<double> Rewards { get; } = new();

    public ChunkedList<int> Targets { get; } = new();

    public ChunkedList<double> Rates { get; } = new();

    /// <summary>Whether some state has any of the traits.</summary>
    public bool Has(Traits traits) => (allTraits & traits) != 0;

    /// <summary>Whether the state has any of the traits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Is(int state, Traits traits) => (Kinds[state] & traits) != 0;

    /// <summary>Whether a run that enters the state goes on, inside the window or before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOpen(int state, bool inWindow) => !Is(state, Verdicts(inWindow) | Traits.CutOff);

    /// <summary>The traits that end a run.</summary>
    public static Traits Verdicts(bool inWindow) => inWindow ? Traits.Wins | Traits.Loses : Traits.LosesEarly;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public IndexRange Choices(int state) =>
        new(firstRow[state] + (Is(state, Traits.Shares) ? 1 : 0), firstRow[state + 1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public IndexRange Edges(int row) => new(firstEdge[row], firstEdge[row + 1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public IndexRange SharedEdges(int state) => Is(state, Traits.Shares) ? Edges(firstRow[state]) : default;

    /// <summary>The edges of all the state's rows.</summary>
    public IndexRange AllEdges(int state) => new(firstEdge[firstRow[state]], firstEdge[firstRow[state + 1]]);

    public IndexRange VaryingTerms(int state) => varyingTerms.GetValueOrDefault(state);

    /// <summary>The decision that a state is entered with, or <see cref="Undecided"/>.</summary>
    public int KeptIn(int state) => key is null ? Undecided : States.Read(state, variables);

    /// <summary>The number of a state, which is new if the state is.</summary>
    public int Add(double[] values, int kept) => States.Add(KeyOf(values, kept, key));

    /// <summary>The room that <see cref="KeyOf"/> needs, if any.</summary>
    public double[]? NewKey() => KeepsDecisions ? new double[KeyLength] : null;

    /// <summary>What a state is looked up by: its variables, and then its decision if there is room for one.</summary>
    public static double[] KeyOf(double[] values, int kept, double[]? room)
    {
        if (room is null)
        {
            return values;
        }

        values.AsSpan(0, room.Length - 1).CopyTo(room);
        room[^1] = kept;
        return room;
    }

    /// <summary>The number of the state that has these variables and makes its own decision, or -1.</summary>
    public int Find(double[] values) => States.Find(key is null ? values : [.. values.AsSpan(0, variables), Undecided]);

    /// <summary>The number of the state that a transition leads to, under a decision.</summary>
    public int After(double[] values, int decision) => Add(values, KeptAfter(decision));

    /// <summary>What a transition leaves in force of a decision.</summary>
    public int KeptAfter(int decision) => IsPeriodic ? decision : Undecided;

    /// <summary>Reads the variables, and puts a decision that is kept in force.</summary>
    public void Read(int state, double[] values)
    {
        for (var i = 0; i < variables; i++)
        {
            values[i] = States.Read(state, i);
        }

        if (KeptIn(state) != Undecided)
        {
            Decisions.Apply(KeptIn(state), values);
        }
    }

    /// <summary>The state at some time, as expressions read it.</summary>
    public double[] Read(int state, double time = 0)
    {
        var values = Problem.System.NewState();
        Read(state, values);
        values[^2] = time;
        return values;
    }

    /// <summary>The same under the decision of one of its rows.</summary>
    public double[] Read(int state, int row, double time)
    {
        var values = Read(state, time);
        Decisions.Apply(Actions[row], values);
        return values;
    }

    public State Describe(int state) => Problem.System.Describe(Read(state));

    public void PushTargets(int state, Stack<int> targets)
    {
        var edges = AllEdges(state);
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            targets.Push(Targets[edge]);
        }

        var terms = VaryingTerms(state);
        for (var term = terms.First; term < terms.End; term++)
        {
            if (Varying[term].Target != VaryingTerm.Reward)
            {
                targets.Push(Varying[term].Target);
            }
        }
    }

    /// <summary>
    /// Takes in the new states that the next patch leads to, and makes room for its rows. Returns where that begins.
    /// </summary>
    public Extent Admit(Patch patch)
    {
        var start = new Extent(Kinds.Count, Actions.Count, Targets.Count);
        var size = patch.Size;
        States.AddMissing(patch.Reached, patch.Numbers);
        allTraits |= patch.AllTraits;
        Kinds.Extend(size.States);
        firstRow.Extend(size.States);
        Actions.Extend(size.Rows);
        Rewards.Extend(size.Rows);
        EndRewards.Extend(patch.EndRewards.Count);
        firstEdge.Extend(size.Rows);
        Targets.Extend(size.Edges);
        Rates.Extend(size.Edges);
        AdmitTimeTerms(start, patch);
        return start;
    }

    /// <summary>Copies a patch into its room. Threads can do that for several at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Extent start, Patch patch)
    {
        Kinds.Set(start.States, AsSpan(patch.Kinds));
        Actions.Set(start.Rows, AsSpan(patch.Actions));
        Rewards.Set(start.Rows, AsSpan(patch.Rewards));
        EndRewards.Set(start.Rows, AsSpan(patch.EndRewards));
        Rates.Set(start.Edges, AsSpan(patch.Rates));
        SetEnds(firstRow, start.States, AsSpan(patch.RowEnds), start.Rows);
        SetEnds(firstEdge, start.Rows, AsSpan(patch.EdgeEnds), start.Edges);

        var numbers = patch.Numbers;
        var edge = start.Edges;
        foreach (var target in AsSpan(patch.Targets))
        {
            Targets[edge++] = numbers[target];
        }
    }

    /// <summary>Each item of a patch ends where the next one begins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SetEnds(ChunkedList<int> firsts, int firstItem, ReadOnlySpan<int> ends, int offset)
    {
        for (var item = 0; item < ends.Length; item++)
        {
            firsts[firstItem + item + 1] = offset + ends[item];
        }
    }

    private void AdmitTimeTerms(Extent start, Patch patch)
    {
        foreach (var (row, curve) in patch.Conditions)
        {
            Conditions[start.Rows + row] = curve;
        }

        foreach (var (ownState, term) in patch.Varying)
        {
            var state = start.States + ownState;
            var first = varyingTerms.TryGetValue(state, out var earlier) ? earlier.First : Varying.Count;
            var target = term.Target == VaryingTerm.Reward ? VaryingTerm.Reward : patch.Numbers[term.Target];
            Varying.Add(term with { Row = start.Rows + term.Row, Target = target });
            varyingTerms[state] = new IndexRange(first, Varying.Count);
        }
    }
}
