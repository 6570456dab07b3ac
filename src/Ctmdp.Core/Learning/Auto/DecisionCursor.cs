using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>Goes through the decisions of some runs, as if they were one list. It cannot go back.</summary>
/// <param name="runs">The runs.</param>
/// <param name="size">The numbers in a decision.</param>
internal sealed class DecisionCursor(ScoredRun[] runs, int size)
{
    private int run;

    /// <summary>The numbers in the runs before that one.</summary>
    private long passed;

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<double> At(int decision)
    {
        var start = (long)decision * size;
        while (start >= passed + runs[run].Decisions.Count)
        {
            passed += runs[run].Decisions.Count;
            run++;
        }

        return runs[run].Decisions.AsSpan((int)(start - passed), size);
    }
}
