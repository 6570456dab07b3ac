using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>Follows one run, and decides when it ends and what it is worth.</summary>
internal struct RunAccount(Judge judge, long run)
{
    private readonly Objective objective = judge.Objective;
    private readonly Window window = judge.Objective.Window;
    private readonly double end = EndlessRun.EndOf(judge.Objective);
    private double entered;
    private double? verdict;

    /// <summary>What the run earns per unit of time for ever, if it has come to a state without a way out.</summary>
    private double? heldRate;

    public double Earned { get; set; }

    /// <summary>Whether the state just entered settles the run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool EndsOnEntering(Walker walker, double time)
    {
        entered = time;
        verdict = judge.Verdict(walker.State, time);
        return verdict is not null;
    }

    /// <summary>Books the wait that the walker has drawn, and returns whether the run ends before the jump.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool EndsInWait(Walker walker, double length)
    {
        var (perTime, onLeaving) = walker.Income;
        if (window.IsEndless)
        {
            EarnWithoutDeadline(walker, length);
        }
        else
        {
            Earned += objective.Kind == ObjectiveKind.Instant ? perTime : (perTime * length) + onLeaving;
        }

        // A state entered early counts from the moment that the window opens.
        if (entered < window.Start && walker.Until > window.Start)
        {
            verdict = judge.Verdict(walker.State, window.Start);
        }

        return verdict is not null || walker.Until > end;
    }

    /// <summary>The worth of a run that has ended.</summary>
    public readonly double Worth()
    {
        if (!double.IsFinite(Earned))
        {
            throw new ModelException(
                Invariant($"The rewards of run {run} are too large to add up. Give them in a larger unit.")
            );
        }

        return objective.Kind switch
        {
            ObjectiveKind.Total => verdict is null ? EndlessRun.WorthIfTrapped(objective) : Earned,
            ObjectiveKind.Average => heldRate ?? (Earned / entered),
            _ => verdict ?? (objective.Undecided + Earned),
        };
    }

    private void EarnWithoutDeadline(Walker walker, double length)
    {
        var (perTime, onLeaving) = walker.Income;
        if (objective.Kind == ObjectiveKind.Discounted)
        {
            var decay = objective.Discount * length;
            var left = Math.Exp(-decay);
            var span = decay < EndlessRun.SmallDecay ? length * (1 - (decay / 2)) : (1 - left) / objective.Discount;
            Earned += Math.Exp(-objective.Discount * entered) * ((perTime * span) + (left * onLeaving));
        }
        else if (walker.Until > end)
        {
            heldRate = perTime;
        }
        else
        {
            Earned += (perTime * length) + onLeaving;
        }
    }
}
