namespace Ctmdp.Exact;

/// <summary>
/// Takes the equations from the horizon back to time 0: through the window, then through the time before it.
/// </summary>
internal sealed class BackwardPass
{
    private readonly PhaseSolver[] phases;
    private readonly double precision;

    public BackwardPass(StateSpace space, Scheduler? scheduler, SolveOptions settings, Workload workload)
    {
        if (settings.Late && space.KeepsDecisions && !space.IsPeriodic)
        {
            throw new ModelException("The late optimum is not found where controls and transitions without time meet.");
        }

        bool[] inWindow = space.Problem.Objective.Window.Start > 0 ? [true, false] : [true];
        phases =
        [
            .. inWindow.Select(inside => new PhaseSolver(
                new Phase(space, inside, workload),
                scheduler,
                settings,
                workload
            )),
        ];
        Space = space;
        var keepsScheduler = scheduler is null && !settings.Late && settings.WantsScheduler;
        NewLog = () => keepsScheduler ? new SwitchLog(space) : null;
        precision = settings.Precision;
    }

    public StateSpace Space { get; }

    /// <summary>Makes the log of a pass, if a scheduler is wanted. It may hold what comes after the horizon.</summary>
    public Func<SwitchLog?> NewLog { get; init; }

    /// <summary>Why the bounds are only estimates, or null if they are proved.</summary>
    public string? Caveat => phases.Select(phase => phase.Caveat).FirstOrDefault(caveat => caveat is not null);

    /// <summary>
    /// Rewards that read the time or come by the timetable are not among the constants, and may have any sign.
    /// </summary>
    private bool HasTimedRewards =>
        !Space.Problem.Objective.IsProbability && (Space.Varying.Count > 0 || Space.Timetable.Appointments.Count > 0);

    /// <summary>Encloses the value, given payoffs that are no better and no worse than the true ones.</summary>
    public Enclosure Run(Payoff worst, Payoff best, double tolerance)
    {
        var demand = new Demand(tolerance, precision, NewLog());
        var achieved = AtHorizon(worst);
        var tracks = new TrackPair(achieved, best == worst ? achieved : AtHorizon(best));
        var signs = SignsOf(tracks);
        phases[0].Cross(tracks, demand);
        if (phases.Length > 1)
        {
            OpenWindow(tracks, demand.Log);
            signs |= SignsOf(tracks);
            phases[1].Cross(tracks, demand);
        }

        var optimistic = phases[^1].Chooser.InitialValue(tracks.Optimistic);
        var reached = phases[^1].Chooser.LoggedInitialValue(tracks.Achieved, demand);
        return Enclose(tracks, reached, optimistic, signs == Signs.Both || HasTimedRewards, demand.Log);
    }

    /// <summary>Prepares for the next pass, whose error should be about this share of the last one's.</summary>
    public void Tighten(double share) => Array.ForEach(phases, phase => phase.Tighten(share));

    private Enclosure Enclose(TrackPair tracks, double reached, double optimistic, bool canCancel, SwitchLog? log)
    {
        var largest = Math.Max(Math.Max(tracks.Achieved.Largest, tracks.Optimistic.Largest), Math.Abs(optimistic));
        var sign = Space.Problem.Sign;
        var worstEnd = reached - (sign * Allowance(tracks.Achieved, reached));
        var bestEnd = optimistic + (sign * Allowance(tracks.Optimistic, optimistic));
        if (!double.IsFinite(bestEnd - worstEnd))
        {
            throw new ModelException("The rewards are too large to add up. Give them in a larger unit.");
        }

        var middle = reached + ((optimistic - reached) / 2);
        return new(Math.Min(worstEnd, bestEnd), Math.Max(worstEnd, bestEnd), middle, largest, canCancel, log);

        // Where all terms have one sign, each rounding is a share of the value itself.
        double Allowance(Track track, double value)
        {
            var roundings = track.Roundings + phases[^1].Equations.RoundingsPerStep;
            return track.Error + (roundings * Track.UnitRoundoff * (canCancel ? largest : Math.Abs(value)));
        }
    }

    private Track AtHorizon(Payoff payoff)
    {
        var equations = phases[0].Equations;
        var rows = TimedRows(equations, (slot, row) =>
            payoff.AtHorizon(equations.Phase.StateOf[slot], equations.Phase.SpaceRow(slot, row))
        );
        return new Track(rows, equations.Constants(payoff), payoff);
    }

    /// <summary>
    /// A run that is in a state when the window opens keeps its action, and is judged there and then.
    /// </summary>
    private void OpenWindow(TrackPair tracks, SwitchLog? log)
    {
        var opening = new Opening(phases[1].Phase, tracks.Distinct.ToDictionary(track => track, RowsAtOpening));
        phases[0].Attend(tracks, phases[0].Phase.Time.Earlier, log, opening);
        foreach (var (track, rows) in opening.Rows)
        {
            track.Rows = rows;
            track.Constants = phases[1].Equations.Constants(track.Payoff);
        }
    }

    private double[] RowsAtOpening(Track track)
    {
        var window = phases[0].Phase;
        var before = phases[1].Phase;
        return TimedRows(phases[1].Equations, AtOpening);

        double AtOpening(int slot, int row)
        {
            var state = before.StateOf[slot];
            var slotInWindow = window.SlotOf[state];
            var choice = row - before.FirstRow[slot];
            return slotInWindow < 0
                ? track.Payoff.Ending(state, inWindow: true)
                : track.Rows[window.FirstRow[slotInWindow] + choice];
        }
    }

    private static double[] TimedRows(Equations equations, Func<int, int, double> valueOf)
    {
        var phase = equations.Phase;
        var rows = equations.NewRows();
        equations.Workload.Share(phase.TimedSlots, phase.TimedRows, Fill);
        return rows;

        void Fill(int first, int end)
        {
            for (var slot = first; slot < end; slot++)
            {
                for (var row = phase.FirstRow[slot]; row < phase.FirstRow[slot + 1]; row++)
                {
                    rows[row] = valueOf(slot, row);
                }
            }
        }
    }

    private static Signs SignsOf(TrackPair tracks)
    {
        var signs = Signs.None;
        foreach (var values in tracks.Distinct.SelectMany(track => new[] { track.Rows, track.Constants }))
        {
            var (least, greatest) = Vectors.Extremes(values);
            signs |= greatest > 0 ? Signs.Positive : Signs.None;
            signs |= least < 0 ? Signs.Negative : Signs.None;
        }

        return signs;
    }

    [Flags]
    private enum Signs
    {
        None = 0,
        Positive = 1,
        Negative = 2,
        Both = Positive | Negative,
    }
}
