using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The <see cref="ConstantSteps"/> as a row for each transition, which is added to all variables at once. The processor
/// then knows which cells will change before it knows the winner, and need not wait with the next event.
/// </summary>
internal sealed class StepTable
{
    private readonly double[] amounts;

    /// <summary>A transition of another kind has NaN in its row.</summary>
    public StepTable(ConstantSteps steps, int transitions, int variables)
    {
        Width = WidthFor(variables);
        amounts = new double[transitions * Width];
        for (var transition = 0; transition < transitions; transition++)
        {
            var row = new double[Width];
            if (!steps.TryFire(transition, row))
            {
                Array.Fill(row, double.NaN);
            }

            row.CopyTo(amounts, transition * Width);
        }
    }

    private int Width { get; }

    /// <summary>The first cells of a state that a row covers: whole vectors, and at least one.</summary>
    public static int WidthFor(int cells) => (1 + ((cells - 1) / Vector<double>.Count)) * Vector<double>.Count;

    /// <inheritdoc cref="ConstantSteps.TryFire"/>
    [MethodImpl(Jit.Inline)]
    public bool TryFire(int transition, double[] state)
    {
        ref var row = ref amounts[transition * Width];
        ref var cells = ref state.AsSpan(0, Width)[0];
        for (nuint at = 0; at < (nuint)Width; at += (nuint)Vector<double>.Count)
        {
            var after = Vector.LoadUnsafe(ref cells, at) + Vector.LoadUnsafe(ref row, at);
            if (!Vector.LessThanAll(Vector.Abs(after), Vector.Create((double)int.MaxValue)))
            {
                return false;
            }
        }

        for (nuint at = 0; at < (nuint)Width; at += (nuint)Vector<double>.Count)
        {
            (Vector.LoadUnsafe(ref cells, at) + Vector.LoadUnsafe(ref row, at)).StoreUnsafe(ref cells, at);
        }

        return true;
    }
}
