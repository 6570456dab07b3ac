namespace Ctmdp.Exact;

/// <summary>The phase before a window that is about to open, with each track's rows in it.</summary>
internal sealed record Opening(Phase Before, Dictionary<Track, double[]> Rows);

/// <summary>Takes tracks back over one phase, by the methods that suit its equations.</summary>
internal sealed class PhaseSolver
{
    /// <summary>Below this much work the explicit methods are quick enough, and no stiff one is tried.</summary>
    private const double QuickWork = 3e8;

    /// <summary>
    /// About how many times the work of one series it takes to go in steps, on two tracks, in two passes.
    /// </summary>
    private const double CostOfSteps = 8;

    /// <summary>
    /// The share of that work that a stiff method may risk. It loses where the values keep oscillating.
    /// </summary>
    private const double StiffShare = 0.25;

    /// <summary>About the terms that a stretch costs however short it is.</summary>
    private const double TermsPerStretch = 10;

    /// <summary>The roundings in one appointment, with the margin by which a decision must lead.</summary>
    private const int RoundingsPerAppointment = 128;

    /// <summary>The places in the timetable of the appointments at each time.</summary>
    private readonly ILookup<double, int> appointments;

    /// <summary>The times within the phase at which something jumps, and then its start; the latest first.</summary>
    private readonly double[] stops;
    private readonly PoissonSeries series;
    private readonly IMethod explicitMethod;
    private readonly double explicitSteps;
    private readonly ChebyshevSteps? shortCut;
    private StiffMethod? stiffMethod;

    public PhaseSolver(Phase phase, Scheduler? scheduler, SolveOptions settings, Workload workload)
    {
        Equations = new Equations(phase, settings.Late, workload);
        Chooser = new Chooser(Equations, scheduler);
        appointments = phase.Space.Timetable.Appointments.Index().ToLookup(pair => pair.Item.Time, pair => pair.Index);
        stops = Stops();
        series = new PoissonSeries(Equations);
        explicitMethod = ExplicitMethod();

        var terms = (Equations.MaxExit * phase.Time.Length) + (TermsPerStretch * stops.Length);
        explicitSteps = explicitMethod is Uniformisation ? terms : CostOfSteps * terms;
        stiffMethod = StiffMethodIfCheaper(settings.PrefersStiffMethod);
        var isDear = explicitSteps * Equations.Work > QuickWork || settings.PrefersChebyshev;
        var isSteady = phase.Space.Varying.Count == 0 && Equations.Bars is null;
        shortCut =
            isDear && isSteady && ChebyshevSteps.Suits(Equations, stops.Length) ? new(Equations, stops.Length) : null;
    }

    public Equations Equations { get; }

    public Chooser Chooser { get; }

    public Phase Phase => Equations.Phase;

    /// <summary>Why the bounds are only estimates, or null if they are proved.</summary>
    public string? Caveat =>
        Chooser.Odds switch
        {
            _ when Phase.Time.Length == 0 => null,
            { IsScanned: true } => Invariant(
                $"The scheduler is a function, so a change within 1/{JumpScan.Scans} of the horizon can be missed."
            ),
            { IsSmooth: true } =>
                "The scheduler varies smoothly with time, so the bound comes from samples of the defect.",
            _ => null,
        };

    /// <summary>
    /// Goes back over the phase. The appointments at the moment when a late window opens are left out.
    /// </summary>
    public void Cross(TrackPair tracks, Demand demand)
    {
        var time = Phase.Time.Later;
        Chooser.MoveTo(time);
        PickNow(tracks);
        Chooser.Note(demand.Log, until: time);
        foreach (var stop in Phase.Time.Length > 0 ? stops : [])
        {
            var isFirst = time == Phase.Time.Later;
            if (Phase.InWindow || !isFirst)
            {
                Attend(tracks, time, demand.Log, opening: null);
            }

            var stretch = new Stretch(stop, time);
            Chooser.Enter(stretch, isFresh: isFirst || appointments.Contains(time));
            CrossStretch(tracks, stretch, demand);
            time = stop;
        }

        if (time == 0)
        {
            Attend(tracks, time, demand.Log, opening: null);
        }
    }

    /// <summary>Goes back over the appointments at one time, at which the window may open.</summary>
    public void Attend(TrackPair tracks, double time, SwitchLog? log, Opening? opening)
    {
        foreach (var appointment in appointments[time].Reverse())
        {
            Chooser.MoveTo(time);
            foreach (var track in tracks.Distinct)
            {
                Attend(track, appointment, time, track == tracks.Achieved ? log : null, opening);
            }

            if (Equations.IsLate)
            {
                PickNow(tracks);
            }
        }
    }

    public void Tighten(double share)
    {
        (stiffMethod ?? explicitMethod).Tighten(share);
        shortCut?.Tighten(share);
        series.Tighten(share);
    }

    private void Attend(Track track, int appointment, double time, SwitchLog? log, Opening? opening)
    {
        Equations.Workload.Spend(Equations.Work);
        Chooser.Settle(track);
        var proposal = log is null ? null : Chooser.Proposal(track);
        var attendance = new Attendance(Equations, track, appointment) { Odds = Chooser.PeriodicOdds, Log = log };
        if (opening is not null)
        {
            attendance.Apply(opening.Before, opening.Rows[track]);
        }

        attendance.Apply(Phase, track.Rows);
        if (proposal is not null)
        {
            Chooser.Adopt(proposal, attendance.Entered);
            Chooser.Note(log, until: SwitchLog.JustAfter(time));
        }

        track.Roundings += Equations.RoundingsPerStep + RoundingsPerAppointment;
        track.Largest = Math.Max(track.Largest, track.Rows.Select(Math.Abs).DefaultIfEmpty().Max());
    }

    private void PickNow(TrackPair tracks)
    {
        Chooser.PickNow(tracks.Optimistic);
        Chooser.PickNow(tracks.Achieved);
    }

    private void CrossStretch(TrackPair tracks, Stretch stretch, Demand demand)
    {
        var gone = stiffMethod?.Cross(tracks, stretch, demand) ?? 0;
        if (gone < stretch.Length)
        {
            stiffMethod = null;
            CheckAffordable();
            var rest = stretch.After(gone);
            if (shortCut?.Cross(tracks, rest, demand) is null or 0)
            {
                explicitMethod.Cross(tracks, rest, demand);
            }
        }
    }

    private double[] Stops()
    {
        var times = appointments.Select(each => each.Key).Concat(Chooser.Breaks);
        var inside = times.Where(time => time > Phase.Time.Earlier && time < Phase.Time.Later);
        return [.. inside.Distinct().OrderDescending(), Phase.Time.Earlier];
    }

    private IMethod ExplicitMethod()
    {
        if (Chooser.Picks is { } picks)
        {
            return new TwoSidedSteps(Equations, series, picks);
        }

        if (Chooser.Odds is { IsSmooth: true } odds)
        {
            return new SmoothSteps(Equations, series, odds);
        }

        return new Uniformisation(Equations, series, Chooser.Weights, stops.Length);
    }

    private StiffMethod? StiffMethodIfCheaper(bool isPreferred)
    {
        // The stiff methods need the same equations all through a step, and every row to be allowed.
        if (Phase.Space.Varying.Count > 0 || Equations.Bars is not null || Equations.MaxExit == 0)
        {
            return null;
        }

        if (isPreferred)
        {
            return StiffMethodWith(Equations.Workload.Left);
        }

        var explicitWork = explicitSteps * Equations.Work;
        var budget = Math.Min(StiffShare * explicitWork, Equations.Workload.Left);
        var isCheaper = explicitWork > QuickWork && StiffMethod.Promises(Equations, budget / stops.Length);
        return isCheaper ? StiffMethodWith(budget) : null;
    }

    private StiffMethod StiffMethodWith(double budget)
    {
        if (Chooser.Picks is { } picks)
        {
            return new LaguerreSteps(Equations, picks, budget);
        }

        if (Chooser.Odds is { IsSmooth: true } odds)
        {
            return new BackwardDifferences(Equations, odds, budget);
        }

        return new LaguerreSteps(Equations, Chooser.Weights, budget);
    }

    private void CheckAffordable()
    {
        if (explicitSteps * Equations.Work > Equations.Workload.Left)
        {
            var need = Invariant($"{explicitSteps:G3} steps over {Phase.Space.States.Count:N0} states");
            throw new TooLargeException(Invariant($"The highest rate, {Equations.MaxExit:G3}, would need {need}."));
        }
    }
}
