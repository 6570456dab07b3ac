using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>
/// How time passes in a model: its transitions race until the next appointment. A race has no memory, so it starts
/// afresh after each pause. Those who derive from this say how the rates are found.
/// </summary>
internal abstract class RacingWalker(Timetable timetable, ModelRules rules, int? cells = null)
    : Walker(timetable.Model, cells)
{
    private readonly bool isPeriodic = timetable.IsPeriodic;
    private int nextAppointment;

    /// <summary>The length of the next window of thinning.</summary>
    private double lookAhead;

    private int winner;

    protected ModelRules Rules => rules;

    /// <summary>Whether nothing but the state decides the rates, so that they are known before the decision.</summary>
    protected bool KnowsRatesEarly { get; } = !timetable.HasPauses && timetable.Model.Controls.Count == 0;

    /// <summary>Whether the race whose total was found last takes no time.</summary>
    protected bool IsInstant { get; set; }

    /// <summary>When a race is broken off: at the next appointment, or else at the horizon.</summary>
    private double RaceEnd => Math.Min(Due.Time, timetable.Horizon);

    private Appointment Due => timetable.Appointments[nextAppointment];

    public sealed override void Start(Seed seed, long run)
    {
        Reset();
        nextAppointment = timetable.FirstAppointment;
        lookAhead = timetable.Horizon;
        MustDecide = timetable.StartsWithDecision;
    }

    public override void CopyFrom(Walker other, Seed seed, long run)
    {
        base.CopyFrom(other, seed, run);
        var racing = (RacingWalker)other;
        nextAppointment = racing.nextAppointment;
        lookAhead = racing.lookAhead;
    }

    /// <summary>
    /// In place of <see cref="Wait"/>: the race that starts now, for a caller who picks its end with <see
    /// cref="EndRace"/> or <see cref="Outlast"/>. False if an appointment is due, or thinning has no useful ceiling.
    /// </summary>
    public bool TryOpenRace(double time, out OpenRace race)
    {
        Crawls = false;
        TakeDecision();
        race = default;
        if (time == RaceEnd && !IsUrgent())
        {
            return false;
        }

        if (!timetable.Thins || IsUrgent())
        {
            var total = TotalAt(time);
            race = new(RacingRates(), total, RaceEnd, IsInstant);
            return true;
        }

        var planned = lookAhead;
        var window = OpenWindow(time, RaceEnd);
        race = new(Rates: null, window.Ceiling, window.End, IsInstant: false);
        var isUseful = !Crawls && double.IsFinite(window.Ceiling);
        lookAhead = isUseful ? lookAhead : planned;
        return isUseful;
    }

    /// <summary>The race at a candidate of thinning. Null if that is rejected, which ends in a pause.</summary>
    public OpenRace? Thinned(OpenRace race, double time, double delay, double uniform)
    {
        var total = TotalAt(time + delay);
        if (uniform * race.Total < total)
        {
            return race with { Rates = RacingRates(), Total = total };
        }

        End = WaitEnd.Pause;
        Pass(delay, Math.Min(time + delay, race.End));
        return null;
    }

    /// <summary>Lets the open race pass without a winner.</summary>
    public void Outlast(OpenRace race, double time)
    {
        if (race.End == RaceEnd)
        {
            KeepAppointment(time);
            return;
        }

        End = WaitEnd.Pause;
        Pass(race.End - time, race.End);
    }

    /// <summary>Lets a transition win the open race after a delay.</summary>
    public void EndRace(double time, double delay, int transition)
    {
        EndWith(WaitEnd.Race, transition);
        Pass(delay, Math.Min(time + delay, RaceEnd));
    }

    public sealed override void FindAllowed(int choice, Span<bool> allowed)
    {
        if (Controls.Count > 0)
        {
            rules.FindAllowed(choice, State, allowed);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Wait(double time, double exponential, double uniform)
    {
        Crawls = false;
        TakeDecision();
        if (time == Due.Time && !IsUrgent())
        {
            KeepAppointment(time);
        }
        else if (timetable.Thins && !IsUrgent())
        {
            Thin(time, exponential, uniform);
        }
        else
        {
            Race(time, exponential, uniform);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Jump()
    {
        if (Fires)
        {
            Time = Until;
            Fire(winner);
        }

        MustDecide = isPeriodic ? End == WaitEnd.Decision : Fires;
    }

    public sealed override void CheckRates() =>
        rules.Look(State, new double[rules.TransitionNames.Length], new bool[NoAction]);

    /// <summary>Goes back to the initial state.</summary>
    protected abstract void Reset();

    /// <summary>Brings up to date whatever depends on the action and the controls.</summary>
    protected virtual void TakeDecision() { }

    /// <summary>Whether a transition that takes no time is enabled.</summary>
    protected abstract bool IsUrgent();

    /// <inheritdoc cref="Thinning.Ceiling"/>
    protected abstract double Ceiling(double from, double to);

    /// <summary>Finds and checks the rates at a time, and returns the total of those that race.</summary>
    protected abstract double TotalAt(double time);

    /// <summary>Each transition's part of that total. It is good until the walker moves.</summary>
    protected abstract double[] RacingRates();

    /// <summary>The transition in whose rate a point below that total falls.</summary>
    protected abstract int WinnerAt(double point);

    protected abstract void Fire(int transition);

    protected void EndWith(WaitEnd end, int transition)
    {
        End = end;
        winner = transition;
        Transition = rules.TransitionNames[transition];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Race(double time, double exponential, double uniform)
    {
        var total = TotalAt(time);
        var delay = IsInstant ? 0 : exponential / total;
        if (total > 0 && (IsInstant || time + delay < Due.Time))
        {
            EndWith(WaitEnd.Race, WinnerAt(uniform * total));
            Pass(delay, time + delay);
        }
        else
        {
            KeepAppointment(time);
        }
    }

    private void Thin(double time, double exponential, double uniform)
    {
        var limit = RaceEnd;
        if (time == limit)
        {
            KeepAppointment(time);
            return;
        }

        var window = OpenWindow(time, limit);
        var delay = exponential / window.Ceiling;
        if (time + delay < window.End)
        {
            TryCandidate(time, delay, uniform, window);
            return;
        }

        // A negative rate draws no candidate, so a random moment is tested for one.
        TotalAt(time + (uniform * (window.End - time)));
        if (window.End == limit)
        {
            KeepAppointment(time);
            return;
        }

        End = WaitEnd.Pause;
        Pass(window.End - time, window.End);
    }

    /// <summary>Finds a ceiling for the next stretch of time, and from it the length of the stretch after.</summary>
    private ThinningWindow OpenWindow(double time, double limit)
    {
        var shortest = Math.Max(time * Thinning.FinestShareOfTime, timetable.Horizon * Thinning.FinestShareOfHorizon);
        var length = Math.Max(lookAhead, shortest);
        var end = Math.Min(time + length, limit);
        var proved = Ceiling(time, end);
        var ceiling = double.IsNaN(proved) ? double.PositiveInfinity : proved;
        Crawls = lookAhead <= shortest;

        var longest = Math.Min(length * Thinning.Growth, timetable.Horizon);
        lookAhead = Math.Max(Math.Min(Thinning.Candidates / ceiling, longest), (end - time) / Thinning.Growth);
        return new(end, ceiling);
    }

    private void TryCandidate(double time, double delay, double uniform, ThinningWindow window)
    {
        var point = uniform * window.Ceiling;
        if (double.IsFinite(window.Ceiling) && point < TotalAt(time + delay))
        {
            EndWith(WaitEnd.Race, WinnerAt(point));
            Pass(delay, time + delay);
            return;
        }

        End = WaitEnd.Pause;
        Pass(delay, Crawls ? window.End : time + delay);
    }

    /// <summary>Waits for the next appointment, which is for ever if none is left.</summary>
    private void KeepAppointment(double time)
    {
        var (due, transition) = Due;
        Pass(due - time, due);
        End = WaitEnd.Pause;
        if (double.IsInfinity(due))
        {
            return;
        }

        nextAppointment++;
        Time = due;
        if (transition == Appointment.Decision)
        {
            End = WaitEnd.Decision;
        }
        else if (rules.CanFire(transition, State))
        {
            EndWith(WaitEnd.Timed, transition);
        }
    }

    private void Pass(double delay, double until)
    {
        Delay = delay;
        Until = until;
    }

    private readonly record struct ThinningWindow(double End, double Ceiling);
}
