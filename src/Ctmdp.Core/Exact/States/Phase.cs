using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// The part of a state space that is still open during one stretch of time: inside the window, or before it.
/// Open states are numbered as slots: first those that take time, then the others, each after those it leads to.
/// </summary>
internal sealed class Phase
{
    public Phase(StateSpace space, bool inWindow, Workload workload)
    {
        var window = space.Problem.Objective.Window;
        Space = space;
        InWindow = inWindow;
        Time = inWindow ? new Stretch(window.Start, window.End) : new Stretch(0, window.Start);

        var order = TimedStates();
        TimedSlots = order.Count;
        Cycles = space.Has(Traits.Instant) ? AppendInstantStates(order) : [];
        StateOf = workload.Filled<int>(order.Count);
        order.CopyTo(StateOf);
        SlotOf = workload.Filled(space.States.Count, -1);
        FirstRow = workload.Filled<int>(order.Count + 1);
        Deciding = NumberSlotsAndRows();
    }

    public StateSpace Space { get; }

    public bool InWindow { get; }

    public Stretch Time { get; }

    /// <summary>For each state its slot, or -1 where it is not open.</summary>
    public int[] SlotOf { get; }

    public int[] StateOf { get; }

    /// <summary>The choices of all slots are numbered in one run, as rows.</summary>
    public int[] FirstRow { get; }

    /// <summary>The slots that have more than one row.</summary>
    public int[] Deciding { get; }

    /// <summary>Each run of slots that can all come round again with no time passing.</summary>
    public IReadOnlyList<IndexRange> Cycles { get; }

    public int Slots => StateOf.Length;

    public int TimedSlots { get; }

    public int Rows => FirstRow[^1];

    public int TimedRows => FirstRow[TimedSlots];

    public bool HasChoices => Rows > Slots;

    /// <summary>Whether some states end a run, or none takes time.</summary>
    public bool HasEndings => Slots < SlotOf.Length || TimedRows == 0;

    /// <summary>1 where higher is better, and -1 where lower is.</summary>
    public double Sign => Space.Problem.Sign;

    public IndexRange RowsOf(int slot) => new(FirstRow[slot], FirstRow[slot + 1]);

    public IndexRange RowsOf(IndexRange slots) => new(FirstRow[slots.First], FirstRow[slots.End]);

    /// <summary>The number that a row has in the state space.</summary>
    public int SpaceRow(int slot, int row) => Space.Choices(StateOf[slot]).First + row - FirstRow[slot];

    /// <summary>Lists those of the edges that lead to open states. Returns the rate of the others.</summary>
    public double Collect(IndexRange edges, List<(int Column, double Value)> open)
    {
        var ending = 0.0;
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            var target = SlotOf[Space.Targets[edge]];
            if (target >= 0)
            {
                open.Add((target, Space.Rates[edge]));
            }
            else
            {
                ending += Space.Rates[edge];
            }
        }

        return ending;
    }

    /// <summary>The same for all the edges of a row, the shared ones included.</summary>
    public double Collect(int slot, int row, List<(int Column, double Value)> open) =>
        Collect(Space.Edges(SpaceRow(slot, row)), open) + Collect(Space.SharedEdges(StateOf[slot]), open);

    /// <summary>
    /// For each row of some slots, what it earns, and the worth of its edges that end the run times their rates.
    /// </summary>
    public void FillConstants(IndexRange slots, Payoff payoff, double[] constants)
    {
        for (var slot = slots.First; slot < slots.End; slot++)
        {
            var shared = EndingWorth(Space.SharedEdges(StateOf[slot]), payoff);
            for (var row = FirstRow[slot]; row < FirstRow[slot + 1]; row++)
            {
                var spaceRow = SpaceRow(slot, row);
                constants[row] = payoff.Earning(spaceRow) + EndingWorth(Space.Edges(spaceRow), payoff) + shared;
            }
        }
    }

    public ModelException EndlessLoop(int slot) =>
        new($"An endless loop in zero time is possible, through the state {Space.Describe(StateOf[slot])}.");

    private double EndingWorth(IndexRange edges, Payoff payoff)
    {
        var worth = 0.0;
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            var target = Space.Targets[edge];
            if (SlotOf[target] < 0)
            {
                worth += Space.Rates[edge] * payoff.Ending(target, InWindow);
            }
        }

        return worth;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> TimedStates()
    {
        var timed = new List<int>(Space.States.Count);
        for (var state = 0; state < Space.States.Count; state++)
        {
            if (Space.IsOpen(state, InWindow) && !Space.Is(state, Traits.Instant))
            {
                timed.Add(state);
            }
        }

        return timed;
    }

    /// <summary>Returns the slots that have more than one row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] NumberSlotsAndRows()
    {
        var deciding = new List<int>();
        for (var slot = 0; slot < StateOf.Length; slot++)
        {
            var rows = Space.Choices(StateOf[slot]).Count;
            SlotOf[StateOf[slot]] = slot;
            FirstRow[slot + 1] = FirstRow[slot] + rows;
            if (rows > 1)
            {
                deciding.Add(slot);
            }
        }

        return [.. deciding];
    }

    private List<IndexRange> AppendInstantStates(List<int> order)
    {
        var cycles = new List<IndexRange>();
        var search = new Lazy<StrongComponents>(() => new(Space.States.Count, Space.AllEdges, InstantTarget));
        Action<Span<int>> append = Append;
        for (var state = 0; state < Space.States.Count; state++)
        {
            if (IsOpenInstant(state))
            {
                search.Value.Search(state, append);
            }
        }

        return cycles;

        void Append(Span<int> members)
        {
            // In the order of discovery, neighbours stay close, and elimination fills in little.
            members.Sort();
            if (members.Length > 1 || LeadsToItself(members[0]))
            {
                cycles.Add(new IndexRange(order.Count, order.Count + members.Length));
            }

            order.AddRange(members);
        }
    }

    private bool IsOpenInstant(int state) => Space.Is(state, Traits.Instant) && Space.IsOpen(state, InWindow);

    private int InstantTarget(int edge) => IsOpenInstant(Space.Targets[edge]) ? Space.Targets[edge] : -1;

    private bool LeadsToItself(int state)
    {
        var edges = Space.AllEdges(state);
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            if (Space.Targets[edge] == state)
            {
                return true;
            }
        }

        return false;
    }
}
