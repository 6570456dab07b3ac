using Ctmdp.Auto;
using Ctmdp.Branching;
using Ctmdp.Constrained;
using Ctmdp.Endless;

namespace Ctmdp;

/// <summary>What a learning method carries from step to step, beside the scheduler.</summary>
internal abstract record LearnerMemory
{
    /// <summary>The memory where there is nothing to learn.</summary>
    public static LearnerMemory None { get; } = new NoMemory();

    /// <summary>The memory that was saved as these lists, or null if no method saves lists of this shape.</summary>
    public static LearnerMemory? FromNumbers(ValueList<ValueList<double>> lists)
    {
        if (lists.Count == 0)
        {
            return None;
        }

        if (ConstrainedMemory.TryRead(lists) is { } constrained)
        {
            return constrained;
        }

        return AutoMemory.TryRead(lists)
            ?? PaperMemory.TryRead(lists)
            ?? BranchingMemory.TryRead(lists)
            ?? (LearnerMemory?)EndlessMemory.TryRead(lists);
    }

    /// <summary>The lists that a checkpoint holds. Released files fix their order.</summary>
    public abstract ValueList<ValueList<double>> ToNumbers();

    private sealed record NoMemory : LearnerMemory
    {
        public override ValueList<ValueList<double>> ToNumbers() => [];
    }
}
