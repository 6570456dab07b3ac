using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Sparse;

/// <summary>One run of a <see cref="SparseModel"/>. Its state holds all cells of the circuit.</summary>
internal sealed class SparseWalker(SparseModel model) : RacingWalker(model.Timetable, model.Rules, model.Initial.Length)
{
    private readonly double[] totals = new double[model.Groups.Length];
    private readonly double[] sumsBefore = new double[Math.Max(Circuit.Fan, model.Groups.Length)];
    private readonly int firstControl = model.Rules.Model.Variables.Count;

    /// <summary>The values of the controls that the cells were computed for.</summary>
    private readonly double[] computedFor = new double[model.AfterControl.Length];

    private double[]? rates;

    public override void CopyFrom(Walker other, Seed seed, long run)
    {
        base.CopyFrom(other, seed, run);
        ((SparseWalker)other).computedFor.CopyTo(computedFor, 0);
    }

    [MethodImpl(Jit.Hot)]
    public override void Look()
    {
        if (!KnowsRatesEarly)
        {
            for (var action = 0; action < model.EnabledCells.Length; action++)
            {
                Enabled[action] = State[model.EnabledCells[action]] != 0;
            }

            return;
        }

        FindTotals();
        Enabled.AsSpan().Clear();
        if (Enabled.Length == 0 || !(IsInstant || model.ChoosesInTimedStates))
        {
            return;
        }

        for (var g = 0; g < totals.Length; g++)
        {
            if (totals[g] > 0)
            {
                Enable(model.Groups[g].Actions);
            }
        }
    }

    protected override void Reset()
    {
        model.Initial.CopyTo(State, 0);
        Array.Copy(State, firstControl, computedFor, 0, computedFor.Length);
    }

    [MethodImpl(Jit.Hot)]
    protected override void TakeDecision()
    {
        Circuit.Compute(model.AfterChoice, State);
        for (var control = 0; control < computedFor.Length; control++)
        {
            if (computedFor[control] != State[firstControl + control])
            {
                computedFor[control] = State[firstControl + control];
                Circuit.Compute(model.AfterControl[control], State);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    protected override bool IsUrgent()
    {
        var isUrgent = false;
        foreach (var group in model.Groups)
        {
            isUrgent |= group.IsInstant && State[group.Root] != 0;
        }

        return isUrgent;
    }

    [MethodImpl(Jit.Hot)]
    protected override double Ceiling(double from, double to)
    {
        var clock = model.Clock!;
        State[clock.From] = from;
        State[clock.To] = to;
        Circuit.Compute(clock.AfterWindow, State);
        return State[clock.Ceiling];
    }

    [MethodImpl(Jit.Hot)]
    protected override double TotalAt(double time)
    {
        if (model.Clock is { } clock)
        {
            Time = time;
            State[clock.Time] = time;
            Circuit.Compute(clock.AfterTime, State);
        }

        if (!KnowsRatesEarly)
        {
            FindTotals();
        }

        var action = Action;
        var total = 0.0;
        for (var g = 0; g < totals.Length; g++)
        {
            var races = totals[g] > 0 && Rules.Allows(model.Groups[g].FirstTransition, action);
            totals[g] = races ? totals[g] : 0;
            total += totals[g];
        }

        return Rules.CheckTotal(total, State);
    }

    protected override double[] RacingRates()
    {
        rates ??= new double[Rules.TransitionNames.Length];
        Array.Clear(rates);
        for (var g = 0; g < totals.Length; g++)
        {
            var group = model.Groups[g];
            if (totals[g] > 0)
            {
                Array.Copy(State, group.Levels[^1], rates, group.FirstTransition, group.Count);
            }
        }

        return rates;
    }

    /// <summary>First the point's group, then down that group's tree.</summary>
    [MethodImpl(Jit.Hot)]
    protected override int WinnerAt(double point)
    {
        var group = model.Groups[Pick(totals, ref point)];
        var index = 0;
        for (var level = 1; level < group.Levels.Length; level++)
        {
            var firstChild = index * Circuit.Fan;
            var children = State.AsSpan(group.Levels[level] + firstChild, Circuit.Fan);
            index = firstChild + Pick(children, ref point);
        }

        return group.FirstTransition + index;
    }

    [MethodImpl(Jit.Hot)]
    protected override void Fire(int transition)
    {
        if (!model.Steps.TryFire(transition, State))
        {
            Rules.Fire(transition, State);
        }

        Circuit.Compute(model.AfterTransition[transition], State);
    }

    /// <summary>Reads the total of each group that races, whatever the action.</summary>
    [MethodImpl(Jit.Inline)]
    private void FindTotals()
    {
        IsInstant = IsUrgent();
        var isSound = State[model.SoundCell] != 0;
        for (var g = 0; g < totals.Length; g++)
        {
            var group = model.Groups[g];
            totals[g] = group.IsInstant == IsInstant ? State[group.Root] : 0;
            isSound &= double.IsFinite(totals[g]);
        }

        // The plain rules put the fault into words.
        if (!isSound)
        {
            CheckRates();
        }
    }

    /// <summary>
    /// The weight in which a point falls, and the point's place within it. It counts instead of branching, since the
    /// outcome is random.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private int Pick(ReadOnlySpan<double> weights, ref double rest)
    {
        var index = 0;
        var sum = 0.0;
        var point = rest;
        var sums = sumsBefore;
        for (var i = 1; i < weights.Length; i++)
        {
            sum += weights[i - 1];
            sums[i] = sum;
            index += Unsafe.BitCast<bool, byte>(sum <= point);
        }

        // Rounding can carry the point past the last weight that is not 0.
        while (weights[index] == 0)
        {
            index--;
        }

        rest = point - sums[index];
        return index;
    }

    private void Enable(int[] actions)
    {
        // A transition that names no action belongs to all.
        if (actions.Length == 0)
        {
            Enabled.AsSpan().Fill(true);
        }

        foreach (var action in actions)
        {
            Enabled[action] = true;
        }
    }
}
