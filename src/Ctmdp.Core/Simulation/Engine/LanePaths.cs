using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>What the paths of a frame did in one stage, and their events and a rule's choices since time 0.</summary>
internal sealed record StageOutcome(PathStage[] Paths, long Events, RuleCount Rule);

/// <summary>A long path in each lane of a frame. They can be lengthened again and again.</summary>
internal interface ILanePaths : IDisposable
{
    /// <summary>Lengthens each path by the legs of one stage.</summary>
    StageOutcome Advance(long eventsPerLeg);
}

/// <summary>The paths in vectors of one width. It owns the engine.</summary>
internal sealed unsafe class LanePaths<T> : ILanePaths
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    /// <summary>The row of the time in this leg. Only a model with pauses has another use for it.</summary>
    private const int Elapsed = Rows.EnteredAt;

    private readonly LaneEngine<T> engine;
    private readonly Frame frame;
    private readonly Block block;
    private readonly WatchedVariables watched;
    private readonly Func<RunFaultException, ModelException> explain;
    private readonly double[] heldRates = new double[Lanes];

    /// <summary>For each variable and lane, the sum of the samples in this leg, without their signs.</summary>
    private readonly double[] sums;

    private readonly long[] samples = new long[Lanes];
    private readonly int[] order = [.. Enumerable.Range(0, Lanes)];
    private RandomStream shuffling;
    private ulong live = ulong.MaxValue;
    private long round;
    private long events;

    public LanePaths(
        LaneEngine<T> engine,
        Block block,
        WatchedVariables watched,
        Func<RunFaultException, ModelException> explain
    )
    {
        this.engine = engine;
        this.block = block;
        this.watched = watched;
        this.explain = explain;
        frame = engine.Frame;
        sums = new double[Variables * Lanes];
        shuffling = new RandomStream(block.Seed.For(SeedUse.Sampling), block.First);
        Array.Fill(heldRates, double.NaN);
        for (var lane = 0; lane < Lanes; lane++)
        {
            engine.Start(lane, block.Seed, block.First + lane);
        }
    }

    private int Variables => engine.Rows.Variables;

    public StageOutcome Advance(long eventsPerLeg)
    {
        Leg[][] legs = [.. heldRates.Select(_ => new Leg[PathStage.LegCount])];
        double[][] means = [.. heldRates.Select(_ => new double[Variables])];
        try
        {
            for (var leg = 0; leg < PathStage.LegCount && live != 0; leg++)
            {
                Walk(eventsPerLeg);
                for (var lanes = live; lanes != 0; )
                {
                    var lane = Frame.Pop(ref lanes);
                    legs[lane][leg] = EndLeg(lane, means[lane]);
                }
            }
        }
        catch (RunFaultException fault)
        {
            throw explain(fault);
        }

        return new([.. Enumerable.Range(0, Lanes).Select(StageOf)], events, engine.RuleCount);

        PathStage StageOf(int lane)
        {
            var state = new double[Variables];
            engine.ReadState(lane, state);
            return new(legs[lane], means[lane], state, frame[Rows.Time][lane], heldRates[lane]);
        }
    }

    public void Dispose() => engine.Dispose();

    [MethodImpl(Jit.Inline)]
    private static T Get(double* lanes, int row) => T.Load(lanes + (row * Lanes));

    [MethodImpl(Jit.Inline)]
    private static void Set(double* lanes, int row, T value) => value.Store(lanes + (row * Lanes));

    /// <summary>Simulates one leg, which has at least one round for each lane.</summary>
    [MethodImpl(Jit.Hot)]
    private void Walk(long length)
    {
        frame.Rows(Rows.Earned).Clear();
        frame.Rows(Elapsed).Clear();
        Array.Clear(sums);
        Array.Clear(samples);
        for (var left = length; left > 0 && live != 0; left -= Lanes)
        {
            for (var turn = 0; turn < Math.Min(left, Lanes) && live != 0; turn++)
            {
                Step();
                Sample(turn);
            }

            engine.Options.Cancellation.ThrowIfCancellationRequested();
            CheckFaults(engine.StuckInZeroTime(live));
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Step()
    {
        engine.DrawStays(live);
        var held = live & Book();
        round++;
        CheckFaults(engine.Faulty(live, held));
        live &= ~held;
        engine.Jump(live);
        events += BitOperations.PopCount(live);
        while (held != 0)
        {
            var lane = Frame.Pop(ref held);
            heldRates[lane] = Finite(Rows.RewardRate, lane);
        }
    }

    /// <summary>Books the stays and moves the clocks on. Returns the lanes whose stay has no end.</summary>
    [MethodImpl(Jit.Hot)]
    private ulong Book()
    {
        var leaving = 0UL;
        var f = frame.Start;
        for (var i = 0; i < Lanes; i += T.Count, f += T.Count)
        {
            var delay = Get(f, Rows.Delay);
            var leaves = T.Less(delay, T.Of(double.PositiveInfinity));
            var earned = (Get(f, Rows.RewardRate) * delay) + Get(f, Rows.EventReward);
            Set(f, Rows.Earned, Get(f, Rows.Earned) + earned);
            Set(f, Elapsed, Get(f, Elapsed) + delay);
            Set(f, Rows.Time, T.Select(leaves, Get(f, Rows.Until), Get(f, Rows.Time)));
            Set(f, Rows.InZeroTime, T.LessOrEqual(delay, default) & (Get(f, Rows.InZeroTime) + T.Of(1)));
            leaving |= T.Bits(leaves) << i;
        }

        return ~leaving;
    }

    /// <summary>
    /// Samples the variables of one lane. The lanes take turns in a random order, since an even one could fall in step
    /// with a cycle in the model.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private void Sample(int turn)
    {
        var drawn = turn + (int)(shuffling.Next() * (Lanes - turn));
        var lane = order[drawn];
        order[drawn] = order[turn];
        order[turn] = lane;
        samples[lane]++;
        var values = frame[engine.Rows.Variable(0)];
        for (var at = lane; at < sums.Length; at += Lanes)
        {
            sums[at] += Math.Abs(values[at]);
        }
    }

    /// <summary>The leg that a lane has just ended. Its share goes into the means of the stage.</summary>
    private Leg EndLeg(int lane, double[] means)
    {
        for (var variable = 0; variable < means.Length; variable++)
        {
            means[variable] += Mean(variable) / PathStage.LegCount;
        }

        return new(
            Finite(Rows.Earned, lane),
            Finite(Elapsed, lane),
            watched.Unbounded.Sum(Mean),
            watched.Bounded.Sum(Mean)
        );

        double Mean(int variable) => sums[(variable * Lanes) + lane] / samples[lane];
    }

    private double Finite(int row, int lane) =>
        double.IsFinite(frame[row][lane]) ? frame[row][lane] : throw Fault(lane);

    [MethodImpl(Jit.Inline)]
    private void CheckFaults(ulong faulty)
    {
        if (faulty != 0)
        {
            throw Fault(Frame.Pop(ref faulty));
        }
    }

    private RunFaultException Fault(int lane) => new(block.First + lane) { Events = round };
}
