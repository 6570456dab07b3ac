using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// Fires the transitions that only add constants, and are proved to keep the variables in their ranges.
/// </summary>
internal sealed class ConstantSteps
{
    private readonly Step[]?[] steps;

    public ConstantSteps(Model model)
    {
        var evaluator = new Evaluator(model);
        steps = [.. model.Transitions.Select(transition => StepsOf(transition, evaluator))];
    }

    /// <summary>Changes the state, unless the transition is of another kind or a variable would overflow.</summary>
    [MethodImpl(Jit.Inline)]
    public bool TryFire(int transition, double[] state)
    {
        if (steps[transition] is not { } own)
        {
            return false;
        }

        foreach (var (slot, amount) in own)
        {
            if (Math.Abs(state[slot] + amount) >= int.MaxValue)
            {
                return false;
            }
        }

        foreach (var (slot, amount) in own)
        {
            state[slot] += amount;
        }

        return true;
    }

    private static Step[]? StepsOf(Transition transition, Evaluator evaluator)
    {
        var updates = transition.Updates.ToDictionary();
        var isConstant = transition.Assignments.All(pair =>
            RateShortcuts.StepOf(pair.Variable, pair.Value) is not null
            && RateShortcuts.StaysInRange(transition, pair.Variable, updates)
        );
        return isConstant ? [.. updates.Select(update => StepOf(update.Key, update.Value))] : null;

        Step StepOf(Variable variable, Expr value) =>
            new(evaluator.SlotOf(variable), RateShortcuts.StepOf(variable, value)!.Value);
    }

    private readonly record struct Step(int Slot, double Amount);
}
