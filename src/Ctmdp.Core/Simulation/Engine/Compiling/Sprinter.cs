using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>The events of a chain that need no attention, in a loop that does nothing else.</summary>
internal sealed class Sprinter(OneRunProgram program, double[] cells, DrawsAhead draws)
{
    /// <summary>The stream before the numbers that have been drawn ahead, and after them.</summary>
    private RandomStream before;
    private RandomStream after;
    private int drawn;
    private int used;
    private int stops;
    private double limit;
    private long mostEvents;
    private double time;
    private long events;
    private double earned;

    /// <summary>
    /// Each event of a run waits for the one before, which leaves the processor half idle. So two runs take turns,
    /// until one of them stops.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void RunBoth(Sprinter first, Sprinter second)
    {
        while (first.TryLook() && second.TryLook() && first.TryMove() && second.TryMove()) { }
    }

    public void Begin(Milestone from, double until, long most)
    {
        (time, events, earned, after) = from;
        (stops, limit) = program.StretchFrom(time);
        limit = Math.Min(limit, until);
        mostEvents = most;
        before = after;
        drawn = 0;
        used = 0;
    }

    [MethodImpl(Jit.Hot)]
    public void Run()
    {
        while (TryLook() && TryMove()) { }
    }

    public Milestone End()
    {
        DrawsAhead.Skip(used, ref before);
        return new(time, events, earned, before);
    }

    /// <summary>Many sprints are short, so the first draws are few.</summary>
    [MethodImpl(Jit.Hot)]
    private void Draw()
    {
        before = after;
        drawn = Math.Clamp(2 * drawn, DrawsAhead.Fewest, DrawsAhead.Most);
        used = 0;
        after = draws.Fill(drawn, before);
    }

    [MethodImpl(Jit.Inline)]
    private bool TryLook() => events < mostEvents && program.TryFindSums(cells) && !Frame.IsSet(cells[stops]);

    [MethodImpl(Jit.Inline)]
    private bool TryMove()
    {
        if (used == drawn)
        {
            Draw();
        }

        var total = program.TotalIn(cells);
        var winner = program.WinnerAt(draws.Uniforms[used] * total, cells);
        var delay = draws.Exponentials[used] / total;
        var next = time + delay;
        if (!(next > time && next < limit) || !program.Steps.TryFire(winner, cells))
        {
            return false;
        }

        earned += cells[program.PerTime] * delay;
        time = next;
        events++;
        used++;
        return true;
    }
}
