using System.Runtime.CompilerServices;

namespace Ctmdp.Exact;

/// <summary>Notes the choice in each state as the solver goes back in time, and makes a scheduler of them.</summary>
internal sealed class SwitchLog(StateSpace space)
{
    private const int None = -1;

    /// <summary>One for each place where decisions are made: a state, or a point of the timetable.</summary>
    private readonly History[] histories = [.. Enumerable.Repeat(new History(None, None), PlacesIn(space))];
    private readonly ChunkedList<Piece> pieces = new();

    /// <summary>The time from which no decision matters. Only a timetable brings some at the horizon itself.</summary>
    public double End { get; init; } =
        space.Timetable.Appointments.Count > 0 ? JustAfter(space.Problem.Horizon) : space.Problem.Horizon;

    /// <summary>The time until which a decision holds that is meant for one moment.</summary>
    public static double JustAfter(double time) => Math.Max(Math.BitIncrement(time), 1e-300);

    /// <summary>Notes that the picks hold up to a time, from as far back as no later note says otherwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Note(Phase phase, Picks picks, double until)
    {
        foreach (var slot in phase.Deciding)
        {
            Note(phase.StateOf[slot], space.Actions[phase.SpaceRow(slot, picks.Rows[slot])], until);
        }
    }

    /// <summary>The same for one place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(int place, int decision, double until)
    {
        ref var history = ref histories[place];
        if (decision == history.Decision)
        {
            return;
        }

        // The decision that is given up holds from then on, unless that leaves it no time at all.
        var heldUntil = history.NextPiece == None ? End : pieces[history.NextPiece].From;
        if (history.Decision != None && until > 0 && until < heldUntil)
        {
            pieces.Add(new Piece(until, history.Decision, history.NextPiece));
            history.NextPiece = pieces.Count - 1;
        }

        history.Decision = decision;
    }

    public TableScheduler ToScheduler()
    {
        var listed = Enumerable.Range(0, histories.Length).Where(place => FirstDecision(place) != None);
        return TableScheduler.For(space.Problem.System, listed.Select(Entry));
    }

    private static int PlacesIn(StateSpace space)
    {
        if (space.Problem.System.Choices.Count == 0)
        {
            return 0;
        }

        return space.IsPeriodic ? space.Timetable.Points.Count : space.States.Count;
    }

    /// <summary>A state with one row is never noted, and has that row's decision.</summary>
    private int FirstDecision(int place)
    {
        var decision = histories[place].Decision;
        var isOwnDecision = !space.IsPeriodic && space.KeptIn(place) == StateSpace.Undecided;
        if (decision == None && isOwnDecision && space.Choices(place).Count > 0)
        {
            decision = space.Actions[space.Choices(place).First];
        }

        return space.Decisions.IsNone(decision) ? None : decision;
    }

    private int[] Options(int decision) =>
        [
            .. Enumerable
                .Range(0, space.Problem.System.Choices.Count)
                .Select(choice => space.Decisions.Option(decision, choice)),
        ];

    private TableEntry Entry(int place)
    {
        List<TablePiece> timeline = [new(0, Options(FirstDecision(place)))];
        for (var next = histories[place].NextPiece; next != None; next = pieces[next].Next)
        {
            timeline.Add(new(pieces[next].From, Options(pieces[next].Decision)));
        }

        var places = space.IsPeriodic ? space.Timetable.Points : space.States;
        var variables = Enumerable.Range(0, space.Problem.System.Variables.Count);
        return new([.. variables.Select(variable => (double)places.Read(place, variable))], [.. timeline]);
    }

    /// <summary>A place's decision at the time reached, and the piece that follows it.</summary>
    private record struct History(int Decision, int NextPiece);

    private readonly record struct Piece(double From, int Decision, int Next);
}
