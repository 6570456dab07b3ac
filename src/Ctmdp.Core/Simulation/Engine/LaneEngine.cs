using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// Simulates a block of runs side by side. Each round gives every lane one wait, which as a rule ends in an event,
/// and refills the lanes whose run ended. Without a deadline, <see cref="OpenRuns{T}"/> and <see cref="LanePaths{T}"/>
/// keep the accounts and ask for one round at a time.
/// </summary>
internal sealed unsafe class LaneEngine<T>(
    Frame frame,
    RoundPlan plan,
    Dynamics dynamics,
    LanePolicy<T>? policy,
    Tape? tape,
    RunOptions options
) : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    /// <summary>
    /// Limits and cancellation are checked once in so many rounds, at which rate it costs next to nothing.
    /// </summary>
    private const int RoundsPerCheck = 64;

    private readonly int[] runOf = new int[Lanes];
    private readonly long[] runs = new long[Lanes];
    private readonly long[] startedAt = new long[Lanes];
    private readonly LaneAccounts<T> accounts = new(frame, plan.Objective);
    private readonly Rows rows = plan.Rows;
    private readonly LanePacing<T>? pacing = plan.Rows.HasPauses ? new(frame, plan.Timetable!, plan.Gathers) : null;
    private Block block;
    private int started;
    private long round;
    private ulong live;

    /// <summary>The action that all lanes took in the last of the rounds that were asked for one by one.</summary>
    private int lastCommon = Dynamics.NoCommonAction;

    public Frame Frame => frame;

    public Rows Rows => rows;

    public RunOptions Options => options;

    public RuleCount RuleCount => policy?.Count ?? default;

    /// <summary>Simulates the runs of a block.</summary>
    /// <exception cref="RunFaultException">
    /// A run met a fault, which only the one-run simulator can put into words.
    /// </exception>
    [MethodImpl(Jit.Hot)]
    public BlockOutcome Run(Block given)
    {
        var values = new double[given.Count];
        var events = 0L;
        var common = Dynamics.NoCommonAction;
        block = given;
        Refill(ulong.MaxValue);
        while (live != 0)
        {
            BeginRound();
            common = Decide(common);
            CheckObservations();
            tape?.Note<T>(frame, live);
            var ended = Wait(common);
            dynamics.Jump(live & ~ended & ~(pacing?.Held ?? 0));
            round++;
            if (ended != 0)
            {
                events += Collect(ended, values);
                Refill(ended);
            }

            if (round % RoundsPerCheck == 0)
            {
                CheckLimits();
            }
        }

        return new(values, events) { Rule = RuleCount };
    }

    /// <summary>Starts a run in a lane.</summary>
    [MethodImpl(Jit.Inline)]
    public void Start(int lane, Seed seed, long run)
    {
        runs[lane] = run;
        accounts.Open(lane);
        LaneRandom<T>.Start(frame.Start, lane, new RandomStream(seed, run));
        dynamics.Start(lane, seed, run);
    }

    /// <summary>Makes the decisions of some lanes, and fills the rows of their stays.</summary>
    [MethodImpl(Jit.Hot)]
    public void DrawStays(ulong lanes)
    {
        live = lanes;
        BeginRound();
        lastCommon = Decide(lastCommon);
        CheckObservations();
        dynamics.Wait(live, lastCommon);
    }

    /// <inheritdoc cref="Dynamics.Jump"/>
    [MethodImpl(Jit.Inline)]
    public void Jump(ulong lanes) => dynamics.Jump(lanes);

    /// <summary>A fault does not count in a state whose verdict is known, nor in a jump that comes too late.</summary>
    [MethodImpl(Jit.Hot)]
    public ulong Faulty(ulong lanes, ulong ended)
    {
        var inState = LaneMath<T>.BitsOfRow(frame[Rows.StateFault]);
        var inJump = LaneMath<T>.BitsOfRow(frame[Rows.JumpFault]) & ~ended;
        var settled = inState == 0 ? 0 : LaneMath<T>.BitsOfRow(frame[Rows.Settled]);
        return lanes & ((inState & ~settled) | inJump);
    }

    /// <summary>Of some lanes, those with too many events since time last moved.</summary>
    [MethodImpl(Jit.Hot)]
    public ulong StuckInZeroTime(ulong lanes)
    {
        var stuck = 0UL;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            stuck |= T.Bits(T.Less(T.Of(Limits.EventsInZeroTime), T.Load(frame[Rows.InZeroTime] + i))) << i;
        }

        return lanes & stuck;
    }

    /// <summary>The variables of a lane's run, before or after its last jump.</summary>
    public void ReadState(int lane, Span<double> state)
    {
        for (var i = 0; i < rows.Variables; i++)
        {
            state[i] = frame[rows.Variable(i)][lane];
        }
    }

    public void Dispose()
    {
        dynamics.Release();
        policy?.Dispose();
        frame.Dispose();
    }

    /// <summary>Finds the lanes that decide, and draws the round's random numbers.</summary>
    [MethodImpl(Jit.Inline)]
    private void BeginRound()
    {
        if (pacing is null)
        {
            LaneRandom<T>.Draw(frame.Start, rows, rows.Choices);
        }
        else
        {
            pacing.BeginRound(live);
            LaneRandom<T>.DrawPaced(frame.Start, rows, anyDecides: pacing.Fresh != 0);
        }

        if (plan.DrawsMoments)
        {
            LaneRandom<T>.DrawSome(frame.Start, Rows.MomentDraw, Rows.Held, movesIfSet: false);
        }
    }

    /// <summary>
    /// Looks at the states and makes the decisions. An action that all lanes took is likely to be taken again, so it is
    /// tried first.
    /// </summary>
    /// <returns>
    /// The action, if all lanes are known to take the same one; otherwise <see cref="Dynamics.NoCommonAction"/>.
    /// </returns>
    [MethodImpl(Jit.Inline)]
    private int Decide(int common)
    {
        if (common >= 0 && dynamics.TryLookUnder(common) && policy!.TakePreferred())
        {
            return common;
        }

        dynamics.Look(live);
        var fresh = pacing?.Fresh ?? live;
        if (policy is null || fresh == 0)
        {
            ClearDecisions();
        }
        else if (rows.HasActions)
        {
            return policy.Choose(fresh);
        }
        else
        {
            policy.SetControls(fresh, dynamics);
        }

        return Dynamics.NoCommonAction;
    }

    [MethodImpl(Jit.Inline)]
    private void ClearDecisions()
    {
        for (var choice = 0; tape is not null && choice < rows.Choices; choice++)
        {
            frame.Rows(rows.Decides(choice)).Clear();
        }
    }

    /// <summary>
    /// Kernels would make nothing of an observation that is not finite, and so must not be given one.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private void CheckObservations()
    {
        foreach (var row in plan.DoubtfulInputs)
        {
            CheckFinite(row);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void CheckFinite(int row)
    {
        var deciding = 0UL;
        for (var choice = 0; choice < rows.Choices; choice++)
        {
            deciding |= LaneMath<T>.BitsOfRow(frame[rows.Decides(choice)]);
        }

        for (var lanes = deciding & (pacing?.Fresh ?? live); lanes != 0; )
        {
            var lane = Frame.Pop(ref lanes);
            if (!double.IsFinite(frame[row][lane]))
            {
                throw Fault(lane);
            }
        }
    }

    /// <summary>Draws the stays, books them and moves the clocks on. Returns the lanes whose run is over.</summary>
    [MethodImpl(Jit.Inline)]
    private ulong Wait(int common)
    {
        dynamics.Wait(live, common);
        accounts.Earn();
        pacing?.EndRound();
        var ended = live & accounts.Advance(out var hasFault);
        if (hasFault)
        {
            CheckFaults(ended);
        }

        return ended;
    }

    [MethodImpl(Jit.Hot)]
    private void CheckFaults(ulong ended)
    {
        var faulty = Faulty(live, ended);
        if (faulty != 0)
        {
            throw Fault(Frame.Pop(ref faulty));
        }
    }

    [MethodImpl(Jit.Hot)]
    private long Collect(ulong lanes, Span<double> values)
    {
        long events = 0;
        while (lanes != 0)
        {
            var lane = Frame.Pop(ref lanes);
            var count = pacing?.Events(lane, hasEnded: true) ?? (round - 1 - startedAt[lane]);
            if (count > options.MaxEvents)
            {
                throw Runaway(lane);
            }

            var value = accounts.Worth(lane);
            if (!double.IsFinite(value))
            {
                throw Fault(lane);
            }

            values[runOf[lane]] = value;
            events += count;
            tape?.End(frame, lane, runOf[lane], value, count);
        }

        return events;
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
            Start(lane, block.Seed, block.First + started);
            pacing?.Open(lane);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void CheckLimits()
    {
        options.Cancellation.ThrowIfCancellationRequested();
        for (var lanes = live; lanes != 0; )
        {
            var lane = Frame.Pop(ref lanes);
            if (pacing?.IsStuck(lane, options) ?? frame[Rows.InZeroTime][lane] > Limits.EventsInZeroTime)
            {
                throw Fault(lane);
            }

            var events = pacing?.Events(lane, hasEnded: false) ?? (round - startedAt[lane]);
            if (events > options.MaxEvents)
            {
                throw Runaway(lane);
            }
        }
    }

    private RunawayException Runaway(int lane) => options.Runaway(runs[lane], frame[Rows.Time][lane]);

    private RunFaultException Fault(int lane) => new(runs[lane]);
}
