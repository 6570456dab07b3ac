using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// The backward equations of one phase. The unknown q of a row is the value of being in its state with its action
/// chosen; as time goes back it changes at the rate constant + Σ rate × V(target) - exit × q. The value V of entering
/// a state is its best row, or the scheduler's mix of its rows.
/// </summary>
internal sealed class Equations
{
    /// <summary>A row must be better by this share to take over, or rounding would make equals take turns.</summary>
    private const double Margin = 1e-14;

    /// <summary>Roundings in an Euler step, beside those of its sums.</summary>
    private const int FixedRoundings = 5;

    private const int WorkPerRow = 3;
    private const int WorkPerStep = 50;

    private readonly SlicedMatrix own;
    private readonly SlicedMatrix shared;
    private readonly double[] exits;

    /// <summary>V for each slot, as of the last <see cref="Settle"/>, and then the shared sums.</summary>
    private readonly double[] values;

    /// <summary>For each row of a chain, the rate of its edges that end the run. Few methods need it.</summary>
    private double[]? leaks;

    public Equations(Phase phase, bool late, Workload workload)
    {
        Phase = phase;
        Workload = workload;
        IsLate = late && phase.TimedRows > phase.TimedSlots;
        Length = SlicedMatrix.Padded(phase.Rows);
        IsPlain = phase.Rows == phase.TimedSlots;
        exits = NewRows();
        var mostRoundings = workload.Greatest(phase.TimedSlots, phase.TimedRows, FillExits);
        MaxExit = Vectors.Largest(exits);

        var space = phase.Space;
        var candidates = Enumerable.Range(0, space.Has(Traits.Shares) ? phase.TimedSlots : 0);
        int[] sharers = [.. candidates.Where(slot => space.Is(phase.StateOf[slot], Traits.Shares))];
        shared = new SlicedMatrix(
            sharers.Length,
            (row, entries) => phase.Collect(space.SharedEdges(phase.StateOf[sharers[row]]), entries),
            workload
        );
        own = OwnEdges(sharers);
        values = IsPlain ? [] : workload.Filled<double>(phase.Slots + SlicedMatrix.Padded(sharers.Length));

        Bars = space.Conditions.Count > 0 ? new Bars(phase) : null;
        Instants = new InstantStates(phase);
        RoundingsPerStep = FixedRoundings + mostRoundings + Instants.MostRoundings();
        Work = own.Size + shared.Size + ((double)WorkPerRow * phase.Rows) + Instants.Work + WorkPerStep;
    }

    public Phase Phase { get; }

    public Workload Workload { get; }

    /// <summary>Which rows are allowed now, where that depends on the time.</summary>
    public Bars? Bars { get; }

    public InstantStates Instants { get; }

    /// <summary>
    /// Whether an action can be changed between transitions, so that each row is worth its state's V.
    /// </summary>
    public bool IsLate { get; }

    /// <summary>Whether each slot takes time and has one row, so that V is q.</summary>
    public bool IsPlain { get; }

    /// <summary>The length of a vector of rows.</summary>
    public int Length { get; }

    public double MaxExit { get; }

    /// <summary>About the multiplications in one step.</summary>
    public double Work { get; }

    /// <summary>The most roundings that any value goes through in one step.</summary>
    public double RoundingsPerStep { get; }

    /// <summary>A vector of rows that are all 0.</summary>
    public double[] NewRows() => Workload.Filled<double>(Length);

    public double[] Constants(Payoff payoff)
    {
        var constants = NewRows();
        Workload.Share(Phase.Slots, Phase.Rows, (first, end) =>
            Phase.FillConstants(new(first, end), payoff, constants)
        );
        return constants;
    }

    /// <summary>Works out V from the rows that take time, and with it the other rows.</summary>
    public void Settle<TRule>(TRule rule, double[] rows, double[] constants)
        where TRule : struct, IChoiceRule
    {
        if (!IsPlain)
        {
            Workload.Share(Phase.TimedSlots, Phase.TimedRows, (first, end) => Reduce(rule, first, end, rows));
            Instants.Settle(rule, rows, constants, values);
        }
    }

    /// <summary>Settles each state on its best row.</summary>
    public void SettleBest(double[] rows, double[] constants)
    {
        if (Bars is null)
        {
            Settle(new BestRow(Phase.Sign), rows, constants);
        }
        else
        {
            Settle(new BestAllowedRow(Phase.Sign, Bars.Now), rows, constants);
        }
    }

    /// <summary>V of a slot, once the rows are settled.</summary>
    public double Value(int slot, double[] rows) => IsPlain ? rows[slot] : values[slot];

    /// <summary>Lets a late scheduler change its mind, once the rows are settled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reconsider(double[] rows)
    {
        var firstRow = Phase.FirstRow;
        var slots = IsLate ? Phase.TimedSlots : 0;
        for (var slot = 0; slot < slots; slot++)
        {
            for (var row = firstRow[slot]; row < firstRow[slot + 1]; row++)
            {
                rows[row] = values[slot];
            }
        }
    }

    /// <summary>One explicit Euler step back in time, from settled rows.</summary>
    public void Advance(double[] rows, double[] constants, double length, double[] next)
    {
        Workload.Spend(Work);
        var entered = IsPlain ? rows : values;
        Workload.Share(shared.Slices, shared.Size, (first, end) =>
            shared.Multiply(first, end, entered, values.AsSpan(Phase.Slots))
        );
        Workload.Share(own.Slices, own.Size, (first, end) =>
            own.EulerStep(first, end, length, entered, exits, constants, rows, next)
        );
    }

    /// <summary>For a chain: the same for its first rows only.</summary>
    public void AdvanceFirst(int count, double[] rows, double[] constants, double length, double[] next)
    {
        var slices = SlicedMatrix.Padded(count) / SlicedMatrix.Height;
        Workload.Spend(Work * count / Phase.Rows);
        Workload.Share(slices, own.SizeOf(slices), (first, end) =>
            own.EulerStep(first, end, length, rows, exits, constants, rows, next)
        );
    }

    /// <summary>For a chain: how many of the first rows hold all that some rows lead to.</summary>
    public int RowsReadBy(IndexRange rows) => own.ColumnsOf(rows);

    /// <summary>For a chain: one turn of a Chebyshev series. Returns the largest size in the new term.</summary>
    public double Advance(ChebyshevStep step, double[] term, double[] previous, double[] sum)
    {
        Workload.Spend(Work);
        return Workload.Greatest(own.Slices, own.Size, (first, end) =>
            own.NextTerm(first, end, step, exits, term, previous, sum)
        );
    }

    /// <summary>For a chain: how fast the rows change, with one rounding.</summary>
    public void Slope(double[] rows, double[] constants, double[] slope)
    {
        Workload.Spend(DoubleDouble.Cost * Work);
        leaks ??= Leaks();
        Workload.Share(own.Slices, own.Size, (first, end) => own.Slope(first, end, rows, constants, leaks, slope));
    }

    /// <summary>
    /// The most by which a pick falls short of the best, once the rows are settled by <see cref="SettleBest"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Shortfall(Picks picks, double[] rows)
    {
        var most = 0.0;
        foreach (var slot in Phase.Deciding)
        {
            var lead = Math.Abs(values[slot] - rows[picks.Rows[slot]]);
            most = double.MaxNative(most, lead - (Margin * Math.Abs(values[slot])));
        }

        return most;
    }

    /// <summary>Picks the best rows, once they are settled by <see cref="SettleBest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PickBest(Picks picks, double[] rows)
    {
        var sign = Phase.Sign;
        foreach (var slot in Phase.Deciding)
        {
            var leastLead = (Margin * Math.Abs(values[slot])) + ChoiceRules.LeastLead;
            for (var row = Phase.FirstRow[slot]; row < Phase.FirstRow[slot + 1]; row++)
            {
                var held = picks.Rows[slot];
                var leads = sign * (rows[row] - rows[held]) > leastLead;
                if (IsAllowed(row) && (leads || !IsAllowed(held)))
                {
                    picks.Set(slot, row);
                }
            }
        }

        // In a cycle a lead too small to see here can be earned countless times.
        foreach (var cycle in Instants.Cycles)
        {
            for (var slot = cycle.Slots.First; slot < cycle.Slots.End; slot++)
            {
                picks.Set(slot, cycle.BestRow(slot));
            }
        }
    }

    /// <summary>
    /// Adds up the rates of some slots' rows. Returns the most roundings that the sums of a row and its slot can have.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FillExits(int first, int end)
    {
        var space = Phase.Space;
        var mostRoundings = 0;
        for (var slot = first; slot < end; slot++)
        {
            var sharedEdges = space.SharedEdges(Phase.StateOf[slot]);
            var sharedRate = RateOf(sharedEdges);
            var rows = Phase.RowsOf(slot);
            for (var row = rows.First; row < rows.End; row++)
            {
                var ownEdges = space.Edges(Phase.SpaceRow(slot, row));
                exits[row] = RateOf(ownEdges) + sharedRate;
                mostRoundings = Math.Max(mostRoundings, (2 * (ownEdges.Count + sharedEdges.Count)) + rows.Count);
            }
        }

        return mostRoundings;
    }

    private double[] Leaks()
    {
        var rates = new double[Length];
        var open = new List<(int Column, double Value)>();
        for (var slot = 0; slot < Phase.Slots; slot++)
        {
            open.Clear();
            rates[slot] = Phase.Collect(slot, row: slot, open);
        }

        return rates;
    }

    private bool IsAllowed(int row) => Bars is null || Bars.Allows(row);

    private double RateOf(IndexRange edges)
    {
        var total = 0.0;
        for (var edge = edges.First; edge < edges.End; edge++)
        {
            total += Phase.Space.Rates[edge];
        }

        return total;
    }

    /// <summary>
    /// The sum over a state's shared edges is worked out once, and read like the value of one more state.
    /// </summary>
    private SlicedMatrix OwnEdges(int[] sharers)
    {
        if (IsPlain)
        {
            return new SlicedMatrix(Phase.Rows, (row, entries) => Phase.Collect(slot: row, row, entries), Workload);
        }

        var sharedColumns = new int[Phase.TimedSlots];
        for (var i = 0; i < sharers.Length; i++)
        {
            sharedColumns[sharers[i]] = Phase.Slots + i;
        }

        var slotOfRow = new int[Phase.TimedRows];
        for (var slot = 0; slot < Phase.TimedSlots; slot++)
        {
            slotOfRow.AsSpan(Phase.FirstRow[slot]..Phase.FirstRow[slot + 1]).Fill(slot);
        }

        return new SlicedMatrix(Phase.TimedRows, List, Workload);

        void List(int row, List<(int Column, double Value)> entries)
        {
            var slot = slotOfRow[row];
            Phase.Collect(Phase.Space.Edges(Phase.SpaceRow(slot, row)), entries);
            if (sharedColumns[slot] > 0)
            {
                entries.Add((sharedColumns[slot], 1));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reduce<TRule>(TRule rule, int first, int end, double[] rows)
        where TRule : struct, IChoiceRule
    {
        var firstRow = Phase.FirstRow;
        var entered = values;
        for (var slot = first; slot < end; slot++)
        {
            entered[slot] = rule.Value(slot, firstRow[slot], firstRow[slot + 1], rows);
        }
    }
}
