using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>What the runs of a block came to, where no deadline ends them.</summary>
/// <param name="Outcome">An undecided run is worth what it would be if it had ended where it was given up.</param>
/// <param name="Undecided">The runs that were given up.</param>
/// <param name="Longest">The most events in any other run.</param>
internal readonly record struct OpenOutcome(BlockOutcome Outcome, long Undecided, long Longest);

/// <summary>
/// Simulates a block of runs without a deadline. Each goes on until its verdict, a trap, the end of its discount or a
/// number of events.
/// </summary>
internal sealed unsafe class OpenRuns<T>(LaneEngine<T> engine, Objective objective, Successors? successors)
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;
    private const int RoundsPerCheck = 64;

    /// <summary>Most runs end sooner than this, and are not worth a search for a trap.</summary>
    private const int EventsBeforeSearch = 256;

    /// <summary>
    /// The row of the weight that a discount has left. Only a model with pauses has another use for it.
    /// </summary>
    private const int Weight = Rows.EnteredAt;

    private readonly Frame frame = engine.Frame;
    private readonly int[] runOf = new int[Lanes];
    private readonly long[] startedAt = new long[Lanes];
    private readonly TrapFinder traps = new(successors, engine.Rows.Variables);
    private readonly double[] state = new double[engine.Rows.Variables];
    private readonly double end = EndlessRun.EndOf(objective);
    private Block block;
    private double[] values = [];
    private int started;
    private long round;
    private ulong live;
    private long events;
    private long undecided;
    private long longest;

    /// <summary>Simulates the runs, and gives up each that has had more than so many events.</summary>
    [MethodImpl(Jit.Hot)]
    public OpenOutcome Run(Block runs, long mostEvents)
    {
        block = runs;
        values = new double[runs.Count];
        Refill(ulong.MaxValue);
        while (live != 0)
        {
            engine.DrawStays(live);
            var ended = live & Book();
            round++;
            CheckFaults(engine.Faulty(live, ended));
            engine.Jump(live & ~ended);
            if (ended != 0)
            {
                Collect(ended);
            }

            if (round % RoundsPerCheck == 0)
            {
                CheckLimits(mostEvents);
            }
        }

        return new(new BlockOutcome(values, events) { Rule = engine.RuleCount }, undecided, longest);
    }

    [MethodImpl(Jit.Inline)]
    private static T Get(double* lanes, int row) => T.Load(lanes + (row * Lanes));

    [MethodImpl(Jit.Inline)]
    private static void Set(double* lanes, int row, T value) => value.Store(lanes + (row * Lanes));

    /// <summary>Books the stays and moves the clocks on. Returns the lanes whose run is over.</summary>
    [MethodImpl(Jit.Hot)]
    private ulong Book()
    {
        var start = T.Of(objective.Window.Start);
        var isDiscounted = objective.Kind == ObjectiveKind.Discounted;
        var goingOn = 0UL;
        var f = frame.Start;
        for (var i = 0; i < Lanes; i += T.Count, f += T.Count)
        {
            var delay = Get(f, Rows.Delay);
            var next = Get(f, Rows.Until);
            var hasVerdict = Get(f, Rows.Settled) | (T.Less(start, next) & Get(f, Rows.Decisive));
            var goesOn = T.AndNot(T.LessOrEqual(next, T.Of(end)), hasVerdict);
            var earned = isDiscounted
                ? Discounted(f, goesOn)
                : goesOn & ((Get(f, Rows.RewardRate) * delay) + Get(f, Rows.EventReward));
            Set(f, Rows.Earned, Get(f, Rows.Earned) + earned);
            Set(f, Rows.Time, T.Select(goesOn, next, Get(f, Rows.Time)));
            Set(f, Rows.InZeroTime, T.LessOrEqual(delay, default) & (Get(f, Rows.InZeroTime) + T.Of(1)));
            goingOn |= T.Bits(goesOn) << i;
        }

        return ~goingOn;
    }

    /// <summary>What the stays earn under the discount, which then lowers the weights.</summary>
    [MethodImpl(Jit.Inline)]
    private T Discounted(double* f, T goesOn)
    {
        var discount = T.Of(objective.Discount);
        var length = T.Select(goesOn, Get(f, Rows.Delay), T.Of(end) - Get(f, Rows.Time));
        var decay = discount * length;
        var left = LaneMath<T>.Exp(T.Of(0) - decay);
        var brief = length * (T.Of(1) - (decay * T.Of(0.5)));
        var span = T.Select(T.Less(decay, T.Of(EndlessRun.SmallDecay)), brief, (T.Of(1) - left) / discount);
        var weight = Get(f, Weight);
        Set(f, Weight, weight * left);
        return weight * ((Get(f, Rows.RewardRate) * span) + (goesOn & (left * Get(f, Rows.EventReward))));
    }

    [MethodImpl(Jit.Hot)]
    private void Collect(ulong ended)
    {
        for (var lanes = ended; lanes != 0; )
        {
            var lane = Frame.Pop(ref lanes);
            var count = round - 1 - startedAt[lane];
            longest = Math.Max(longest, count);
            Close(lane, Worth(lane), count);
        }

        Refill(ended);
    }

    [MethodImpl(Jit.Inline)]
    private double Worth(int lane)
    {
        if (objective.Kind == ObjectiveKind.Discounted)
        {
            return Earned(lane);
        }

        // A wait without an end lasts until any window opens.
        if (!Frame.IsSet(frame[Rows.Settled][lane]) && !Frame.IsSet(frame[Rows.Decisive][lane]))
        {
            return EndlessRun.WorthIfTrapped(objective);
        }

        if (!objective.IsProbability)
        {
            return Earned(lane);
        }

        return Frame.IsSet(frame[Rows.Wins][lane]) ? 1 : 0;
    }

    [MethodImpl(Jit.Inline)]
    private double Earned(int lane) =>
        double.IsFinite(frame[Rows.Earned][lane]) ? frame[Rows.Earned][lane] : throw Fault(lane);

    [MethodImpl(Jit.Inline)]
    private void Close(int lane, double worth, long count)
    {
        values[runOf[lane]] = worth;
        events += count;
    }

    [MethodImpl(Jit.Hot)]
    private void Refill(ulong lanes)
    {
        live &= ~lanes;
        for (; lanes != 0 && started < block.Count; started++)
        {
            var lane = Frame.Pop(ref lanes);
            live |= 1UL << lane;
            runOf[lane] = started;
            startedAt[lane] = round;
            frame[Weight][lane] = 1;
            engine.Start(lane, block.Seed, block.First + started);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void CheckLimits(long mostEvents)
    {
        engine.Options.Cancellation.ThrowIfCancellationRequested();
        CheckFaults(engine.StuckInZeroTime(live));
        traps.Earn(RoundsPerCheck * Lanes);
        var closed = 0UL;

        // Each check starts at another lane, so that all get their turn at a search.
        for (var turn = 0; turn < Lanes; turn++)
        {
            var lane = (int)(((round / RoundsPerCheck) + turn) % Lanes);
            if (((live >> lane) & 1) != 0 && TryClose(lane, mostEvents))
            {
                closed |= 1UL << lane;
            }
        }

        Refill(closed);
    }

    /// <summary>Ends a run that is trapped or too long, and returns whether it did.</summary>
    private bool TryClose(int lane, long mostEvents)
    {
        var count = round - startedAt[lane];
        if (count >= EventsBeforeSearch && IsTrapped(lane))
        {
            longest = Math.Max(longest, count);
            Close(lane, EndlessRun.WorthIfTrapped(objective), count);
            return true;
        }

        if (count <= mostEvents)
        {
            return false;
        }

        if (objective.Kind == ObjectiveKind.Discounted)
        {
            throw engine.Options.Runaway(block.First + runOf[lane], frame[Rows.Time][lane]);
        }

        undecided++;
        Close(lane, objective.IsProbability ? objective.Undecided : Earned(lane), count);
        return true;
    }

    private bool IsTrapped(int lane)
    {
        if (!traps.IsReady)
        {
            return false;
        }

        engine.ReadState(lane, state);
        return traps.IsTrapped(state);
    }

    [MethodImpl(Jit.Inline)]
    private void CheckFaults(ulong faulty)
    {
        if (faulty != 0)
        {
            throw Fault(Frame.Pop(ref faulty));
        }
    }

    private RunFaultException Fault(int lane) => new(block.First + runOf[lane]) { Events = round - startedAt[lane] };
}
