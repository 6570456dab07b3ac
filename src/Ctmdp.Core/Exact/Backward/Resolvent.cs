using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>
/// One implicit Euler step of a block's equations, under fixed weights for its rows: the values that the rows have
/// if a time of exponential length is left, at whose end they are worth their old values.
/// </summary>
internal sealed class Resolvent
{
    private readonly RowBlock block;
    private readonly double[] weights;
    private readonly Elimination<DoubleDouble> system;

    /// <summary>For each row, the probability that the time is up before a transition fires.</summary>
    private readonly DoubleDouble[] stays;

    /// <summary>For each row, what turns the rate of an edge into the probability that it fires first.</summary>
    private readonly DoubleDouble[] scales;

    /// <summary>Factorises the step.</summary>
    /// <param name="block">The equations.</param>
    /// <param name="weights">For each row of the block, the probability that it is chosen in its slot.</param>
    /// <param name="length">The mean length of the time.</param>
    public Resolvent(RowBlock block, ReadOnlySpan<double> weights, double length)
    {
        this.block = block;
        this.weights = weights.ToArray();
        Length = length;
        Values = new DoubleDouble[block.Slots.Count];
        stays = new DoubleDouble[block.Rows.Count];
        scales = new DoubleDouble[block.Rows.Count];
        for (var row = 0; row < stays.Length; row++)
        {
            if (block.TakesTime(row))
            {
                stays[row] = 1 / (1 + (length * block.Exits[row]));
                scales[row] = length * stays[row];
            }
            else
            {
                scales[row] = 1 / block.Exits[row];
            }
        }

        system = new Elimination<DoubleDouble>(block.Slots.Count);
        for (var slot = 0; slot < block.Slots.Count; slot++)
        {
            AddEquation(slot);
        }
    }

    public double Length { get; }

    /// <summary>The value of entering each slot, as of the last step.</summary>
    public DoubleDouble[] Values { get; }

    /// <summary>About what the factorisation cost, in multiplications of doubles.</summary>
    public double FactorWork => DoubleDouble.Cost * (system.Work + block.Size);

    /// <summary>About what one step costs.</summary>
    public double StepWork => DoubleDouble.Cost * (system.Size + (2.0 * block.Size));

    public bool IsFor(ReadOnlySpan<double> otherWeights, double length) =>
        length == Length && otherWeights.SequenceEqual(weights);

    /// <summary>Takes the step. Without constants it is linear.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(DoubleDouble[] old, DoubleDouble[]? constants, DoubleDouble[] rows)
    {
        for (var slot = 0; slot < Values.Length; slot++)
        {
            DoubleDouble mix = 0;
            var own = block.RowsOf(slot);
            for (var row = own.First; row < own.End; row++)
            {
                rows[row] = stays[row] * old[row];
                if (constants is not null)
                {
                    rows[row] += scales[row] * constants[row];
                }

                mix += weights[row] * rows[row];
            }

            Values[slot] = mix;
        }

        system.Solve(Values);
        for (var row = 0; row < rows.Length; row++)
        {
            DoubleDouble flow = 0;
            foreach (var (column, rate) in block.Edges(row))
            {
                flow += rate * Values[column];
            }

            rows[row] += scales[row] * flow;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEquation(int slot)
    {
        DoubleDouble leak = 0;
        var own = block.RowsOf(slot);
        for (var row = own.First; row < own.End; row++)
        {
            if (weights[row] == 0)
            {
                continue;
            }

            var scale = weights[row] * scales[row];
            leak += (weights[row] * stays[row]) + (scale * block.Leaving[row]);
            foreach (var (column, rate) in block.Edges(row))
            {
                system.Add(column, scale * rate);
            }
        }

        if (!system.TryEndRow(leak))
        {
            throw block.Phase.EndlessLoop(block.Slots.First + slot);
        }

        if (system.Size > Limits.EliminationEntries)
        {
            throw new TooLargeException(
                Invariant(
                    $"Solving {block.Slots.Count:N0} states together needs more than {Limits.EliminationEntries:N0} entries."
                )
            );
        }
    }
}
