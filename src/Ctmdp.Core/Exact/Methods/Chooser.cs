namespace Ctmdp.Exact;

/// <summary>Who chooses in a phase, a given scheduler or the solver, and what is chosen at single moments.</summary>
internal sealed class Chooser
{
    private readonly Equations equations;
    private readonly Phase phase;

    public Chooser(Equations equations, Scheduler? scheduler)
    {
        this.equations = equations;
        phase = equations.Phase;
        if (scheduler is null)
        {
            Array.ForEach(equations.Instants.Cycles, cycle => cycle.CheckEscapes());
            Picks = phase.HasChoices ? new Picks(phase.FirstRow) : null;
        }
        else
        {
            Odds = phase.HasChoices ? new SchedulerOdds(equations, scheduler) : null;
            PeriodicOdds = phase.Space.IsPeriodic ? new DecisionOdds(phase.Space, scheduler, states: 0) : null;
        }

        Weights = Odds?.Now ?? equations.Workload.Filled(phase.Rows, 1.0);
    }

    /// <summary>The given scheduler's odds on entering a state, where there are choices.</summary>
    public SchedulerOdds? Odds { get; }

    /// <summary>The given scheduler's odds at periodic decisions.</summary>
    public DecisionOdds? PeriodicOdds { get; }

    /// <summary>The achieved track's choices, where they are the solver's to make.</summary>
    public Picks? Picks { get; }

    /// <summary>The probability of each row where none is picked.</summary>
    public double[] Weights { get; }

    /// <summary>The times at which the odds, or what is allowed, may change at once.</summary>
    public IEnumerable<double> Breaks => [.. Odds?.Breaks ?? [], .. equations.Bars?.Changes ?? []];

    public void MoveTo(double time)
    {
        equations.Bars?.MoveTo(time);
        Odds?.MoveTo(time);
    }

    /// <summary>
    /// Sets what holds all through a stretch. Unless it is fresh, the one just after it was the last.
    /// </summary>
    public void Enter(Stretch stretch, bool isFresh)
    {
        if (isFresh || equations.Bars is not null)
        {
            MoveTo(stretch.Middle);
        }
        else
        {
            Odds?.PassInto(stretch);
        }
    }

    /// <summary>Settles a track for a decision at one moment.</summary>
    public void Settle(Track track)
    {
        if (Picks is null)
        {
            equations.Settle(new MixedRows(Weights), track.Rows, track.Constants);
        }
        else
        {
            equations.SettleBest(track.Rows, track.Constants);
        }
    }

    /// <summary>Picks what is best at this moment, and lets a late scheduler change to it.</summary>
    public void PickNow(Track track)
    {
        if (Picks is not null)
        {
            equations.SettleBest(track.Rows, track.Constants);
            equations.PickBest(Picks, track.Rows);
            equations.Reconsider(track.Rows);
        }
    }

    /// <summary>What would be best in a settled track; null where nothing is picked.</summary>
    public Picks? Proposal(Track settled)
    {
        if (Picks is null)
        {
            return null;
        }

        var best = new Picks(phase.FirstRow);
        best.CopyFrom(Picks);
        equations.PickBest(best, settled.Rows);
        return best;
    }

    /// <summary>
    /// Takes up a proposal in the slots that were entered at this moment, and in those that take no time.
    /// </summary>
    public void Adopt(Picks proposal, HashSet<int> entered)
    {
        foreach (var slot in phase.Deciding.Where(slot => slot >= phase.TimedSlots || entered.Contains(slot)))
        {
            Picks!.Set(slot, proposal.Rows[slot]);
        }
    }

    public void Note(SwitchLog? log, double until)
    {
        if (Picks is not null)
        {
            log?.Note(phase, Picks, until);
        }
    }

    /// <summary>The value of the initial state on a track that has come back to time 0.</summary>
    public double InitialValue(Track track)
    {
        var slot = phase.SlotOf[0];
        if (slot < 0)
        {
            return track.Payoff.Ending(0, phase.InWindow);
        }

        MoveTo(0);
        Settle(track);
        return equations.Value(slot, track.Rows);
    }

    /// <summary>
    /// The same for the scheduler in the log. It gets choices of its own for time 0 only if they matter.
    /// </summary>
    public double LoggedInitialValue(Track achieved, Demand demand)
    {
        const double ShareThatMatters = 1e-3;
        var best = InitialValue(achieved);
        if (Picks is null || demand.Log is null || phase.SlotOf[0] < 0)
        {
            return best;
        }

        equations.Settle(new PickedRow(Picks), achieved.Rows, achieved.Constants);
        var held = equations.Value(phase.SlotOf[0], achieved.Rows);
        var harmless = ShareThatMatters * Math.Min(demand.Tolerance, demand.Precision * Math.Abs(best));
        if (equations.Bars is null && Math.Abs(best - held) <= harmless)
        {
            return held;
        }

        PickNow(achieved);
        Note(demand.Log, until: SwitchLog.JustAfter(0));
        return best;
    }
}
