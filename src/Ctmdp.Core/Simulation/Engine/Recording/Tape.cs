using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>What a tape records.</summary>
/// <param name="Plan">The scheduler, whose inputs and choices are recorded.</param>
/// <param name="KeepRate">The highest chance that a decision is kept.</param>
/// <param name="FullyKeptOdds">It has that chance if the other options had one chance in this many.</param>
/// <param name="MarkRate">The chance that a state is marked.</param>
/// <param name="PeriodsPerTime">How finely keys tell times apart.</param>
/// <param name="Distance">The program that tracks the distance from the goal, if that is wanted.</param>
internal sealed record TapeSettings(
    KernelPlan Plan,
    double KeepRate,
    double FullyKeptOdds,
    double MarkRate,
    double PeriodsPerTime,
    LaneProgram? Distance
);

/// <summary>
/// Records the decisions of runs for the gradient. A decision adds to the gradient in proportion to how
/// unlikely its options were, so a likely one is kept only now and then, and counts for more when it is.
/// </summary>
/// <remarks>
/// It also marks a random share of all the states in which a decision is due, whatever was decided there.
/// </remarks>
/// <param name="rows">The rows of the engine's frame.</param>
/// <param name="settings">What to record.</param>
/// <param name="logs">An empty log for each lane.</param>
/// <param name="deliver">Reads the log of each run as it ends, with the run's place among those simulated.</param>
internal sealed unsafe class Tape(Rows rows, TapeSettings settings, RunLog[] logs, Action<int, RunLog> deliver)
    : IDisposable
{
    private const int Lanes = Frame.Lanes;

    /// <summary>1.5 × 2^52: adding it and taking it away again rounds to a whole number.</summary>
    private const double Rounder = 6755399441055744.0;

    /// <summary>The bits of a double's sign and exponent.</summary>
    private const int ExponentBits = 12;

    /// <summary>The leading bits of a draw's fraction, which are left to what it selects.</summary>
    private const int SelectingBits = 24;

    /// <summary>Half the step of the 28 bits that remain. Adding it keeps a spare number above 0.</summary>
    private const double HalfSpareStep = 1.0 / (1 << 29);

    private readonly int[] inputRows = settings.Plan.InputRows;
    private readonly Choice[] choices = settings.Plan.Choices;
    private readonly double keepRate = settings.KeepRate;
    private readonly double markRate = settings.MarkRate;
    private readonly double periodsPerTime = settings.PeriodsPerTime;
    private readonly LaneProgram? distance = settings.Distance;
    private readonly PageRows layout = PageRows.For(settings.Plan);
    private readonly Frame scratch = new(Scratch.FirstShare + rows.Choices);
    private readonly double[] salts = Salts(rows.Variables);

    public int RowsNeeded => distance?.RowsNeeded ?? 0;

    /// <summary>Called once all choices are drawn, and before the state changes.</summary>
    [MethodImpl(Jit.Hot)]
    public void Note<T>(Frame frame, ulong live)
        where T : unmanaged, ILanes<T>
    {
        distance?.Run(frame);
        var marked = markRate > 0 ? live & DrawMarks<T>(frame) : 0;
        var keys = scratch[Scratch.Key];
        var earnings = frame[Rows.Earned];
        while (marked != 0)
        {
            var lane = Frame.Pop(ref marked);
            logs[lane].Add(new Mark(keys[lane], earnings[lane]));
        }

        Record(frame, live & DrawKept<T>(frame));
    }

    public void End(Frame frame, int lane, int run, double value, long events)
    {
        var log = logs[lane];
        var ending = new Ending(frame[Rows.Closest][lane], frame[Rows.Distance][lane], frame[Rows.Time][lane]);
        log.Value = value;
        log.Events = events;
        log.Ending = distance is null ? null : ending;
        deliver(run, log);
        log.Clear();
    }

    public void Dispose() => scratch.Dispose();

    /// <summary>
    /// The low bits of a draw have no say in what it selects, so they serve as one more random number.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static T Spare<T>(T draw)
        where T : unmanaged, ILanes<T>
    {
        var fromOneToTwo = draw + T.Of(1);
        var lowBits = (fromOneToTwo << (ExponentBits + SelectingBits)) >>> ExponentBits;
        return (lowBits | T.Of(1)) - T.Of(1 - HalfSpareStep);
    }

    private static double[] Salts(int count)
    {
        var stream = new RandomStream(default, 0);
        return [.. Enumerable.Range(0, count).Select(_ => 1 + stream.Next())];
    }

    [MethodImpl(Jit.Hot)]
    private void Record(Frame frame, ulong lanes)
    {
        var size = layout.Count;
        while (lanes != 0)
        {
            var lane = Frame.Pop(ref lanes);
            var log = logs[lane];
            var from = frame.Start + lane;
            var own = scratch.Start + lane;
            fixed (double* decision = log.NextDecision(size))
            {
                decision[PageRows.Earned] = from[Rows.Earned * Lanes];
                decision[PageRows.Weight] = own[Scratch.Weight * Lanes];
                decision[PageRows.Key] = own[Scratch.Key * Lanes];
                decision[PageRows.MarksSoFar] = log.Marks.Length;
                var input = decision + PageRows.FirstInput;
                foreach (var row in inputRows)
                {
                    *input++ = from[row * Lanes];
                }

                RecordChoices(from, own, decision);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void RecordChoices(double* from, double* own, double* decision)
    {
        var odds = decision + layout.Odds(0);
        var chosen = decision + layout.Chosen(0);
        var weight = from + (rows.Weight(0) * Lanes);
        for (var index = 0; index < choices.Length; index++)
        {
            var end = odds + choices[index].Count;
            var isOpen = Frame.IsSet(from[rows.Decides(index) * Lanes]);
            var share = own[(Scratch.FirstShare + index) * Lanes];
            chosen[index] = isOpen ? from[rows.Chosen(index) * Lanes] : 0;
            for (; odds < end; odds++, weight += Lanes)
            {
                *odds = isOpen ? share * *weight : 0;
            }
        }
    }

    /// <summary>The lanes to mark. It also finds the keys: the period plus each variable times its salt.</summary>
    [MethodImpl(Jit.Hot)]
    private ulong DrawMarks<T>(Frame frame)
        where T : unmanaged, ILanes<T>
    {
        var rounder = T.Of(Rounder);
        var periods = T.Of(periodsPerTime);
        var marked = 0UL;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            var key = T.MultiplyAdd(T.Load(frame[Rows.Time] + i), periods, rounder) - rounder + T.Of(1);
            var variable = frame[rows.Variable(0)] + i;
            foreach (var salt in salts)
            {
                key = T.MultiplyAdd(T.Load(variable), T.Of(salt), key);
                variable += Lanes;
            }

            key.Store(scratch[Scratch.Key] + i);
            var isDrawn = T.Less(Spare(T.Load(frame[Rows.TransitionDraw] + i)), T.Of(markRate));
            var isSettled = T.Load(frame[Rows.Settled] + i);
            var isFresh = T.Load(frame[Rows.Fresh] + i);
            marked |= T.Bits(T.AndNot(isDrawn & isFresh, isSettled)) << i;
        }

        return marked;
    }

    /// <summary>The lanes to keep.</summary>
    [MethodImpl(Jit.Hot)]
    private ulong DrawKept<T>(Frame frame)
        where T : unmanaged, ILanes<T>
    {
        var keepPerOdds = T.Of(settings.FullyKeptOdds * keepRate);
        var kept = 0UL;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            T wanted = default;
            T isOpen = default;
            for (var index = 0; index < choices.Length; index++)
            {
                var total = T.Load(frame[rows.TotalWeight(index)] + i);
                var share = T.Of(1) / total;
                var decides = T.Load(frame[rows.Decides(index)] + i);
                share.Store(scratch[Scratch.FirstShare + index] + i);
                wanted += decides & (keepPerOdds * (total - TakenWeight<T>(frame, index, i)) * share);
                isOpen |= decides;
            }

            var chance = T.Min(T.Of(keepRate), wanted);
            (T.Of(1) / chance).Store(scratch[Scratch.Weight] + i);
            var isDrawn = T.Less(Spare(T.Load(frame[rows.Draw(0)] + i)), chance);
            kept |= T.Bits(isDrawn & isOpen) << i;
        }

        return kept;
    }

    /// <summary>The weight of the option that was drawn for a choice, in the lanes from one on.</summary>
    [MethodImpl(Jit.Inline)]
    private T TakenWeight<T>(Frame frame, int index, int lane)
        where T : unmanaged, ILanes<T>
    {
        var choice = choices[index];
        var chosen = T.Load(frame[rows.Chosen(index)] + lane);
        var weights = frame[rows.Weight(choice.First)] + lane;
        T taken = default;
        for (var option = 0; option < choice.Count; option++)
        {
            taken = T.Select(T.LessOrEqual(T.Of(option), chosen), T.Load(weights + (option * Lanes)), taken);
        }

        return taken;
    }

    /// <summary>
    /// Rows of each lane's key, of how many decisions it would stand for, and of one over each choice's total weight.
    /// </summary>
    private static class Scratch
    {
        public const int Key = 0;
        public const int Weight = 1;
        public const int FirstShare = 2;
    }
}
