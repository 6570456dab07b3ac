using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>A soft-max over kernels for each choice, in vectors.</summary>
internal sealed unsafe class KernelPolicy<T>(Frame frame, Rows rows, KernelPlan plan, IScoreTable? table)
    : LanePolicy<T>(frame, rows, NoPreference)
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Scores are held within this of each other, so that every enabled option has a finite, positive weight.
    /// </summary>
    private const double WidestGap = 300;

    /// <summary>
    /// So few deciding lanes, as where most states offer no choice, are packed into fewer vectors. No score changes by
    /// that.
    /// </summary>
    private const int MostPacked = Lanes / 2;

    private readonly KernelLanes<T> kernels = new(table?.TimeLayout ?? plan.Summed.Layout);
    private readonly KernelTerms terms = new();
    private readonly Points everyLane = new(frame, plan.InputRows, Lanes);
    private readonly int[] timeRow = new int[1];
    private readonly int[] packedRows = [.. Enumerable.Range(0, plan.InputRows.Length)];

    /// <summary>The inputs of the few lanes that decide, side by side, and then rows for their scores.</summary>
    private readonly Frame packed = new(plan.InputRows.Length + rows.Options);

    private readonly int[] open = new int[rows.Options];

    /// <summary>What controls allow is not known before the scores are. Of two actions, a choice needs both.</summary>
    private readonly bool scoresAll = plan.HasControls || rows.Options == 2;

    public override void Dispose()
    {
        kernels.Dispose();
        packed.Dispose();
        base.Dispose();
    }

    [MethodImpl(Jit.Hot)]
    protected override void Prepare(ulong deciding)
    {
        var options = open.AsSpan(0, ListOpen(deciding));
        var count = BitOperations.PopCount(deciding);
        if (count > MostPacked)
        {
            Score(everyLane, options, Frame[Rows.Weight(0)]);
            return;
        }

        Pack(deciding);
        Score(new Points(packed, packedRows, count), options, packed[packedRows.Length]);
        Unpack(deciding, options);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Weigh(int choice, ulong live)
    {
        var own = plan.Choices[choice];
        if (own.Count == 2)
        {
            ExponentiateSecond(own.First);
        }
        else
        {
            Exponentiate(own.First, own.Count);
        }
    }

    /// <summary>Lists the options that need a score, and returns their number.</summary>
    [MethodImpl(Jit.Inline)]
    private int ListOpen(ulong deciding)
    {
        var count = 0;
        foreach (var choice in plan.Choices)
        {
            for (var option = choice.First + 1; option < choice.First + choice.Count; option++)
            {
                open[count] = option;
                var isOpen = scoresAll || (deciding & LaneMath<T>.BitsOfRow(Frame[Rows.Enabled(option)])) != 0;
                count += isOpen ? 1 : 0;
            }
        }

        return count;
    }

    [MethodImpl(Jit.Hot)]
    private void Pack(ulong deciding)
    {
        for (var place = 0; deciding != 0; place++)
        {
            var lane = Frame.Pop(ref deciding);
            for (var input = 0; input < packedRows.Length; input++)
            {
                packed[input][place] = Frame[everyLane.Rows[input]][lane];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Unpack(ulong deciding, ReadOnlySpan<int> options)
    {
        Frame.Rows(Rows.Weight(0), Rows.Options).Clear();
        var from = packed[packedRows.Length];
        var to = Frame[Rows.Weight(0)];
        for (var place = 0; deciding != 0; place++)
        {
            var lane = Frame.Pop(ref deciding);
            foreach (var option in options)
            {
                to[(option * Lanes) + lane] = from[(option * Lanes) + place];
            }
        }
    }

    /// <summary>Writes a row of scores for each option, with 0 for those that are not listed.</summary>
    [MethodImpl(Jit.Hot)]
    private void Score(Points points, ReadOnlySpan<int> options, double* scores)
    {
        new Span<double>(scores, Rows.Options * Lanes).Clear();
        if (table is not null)
        {
            timeRow[0] = points.Rows[^1];
            kernels.MoveTo(points.Frame.Start, timeRow);
            table.Score(points, kernels, options, scores);
            return;
        }

        kernels.MoveTo(points.Frame.Start, points.Rows);
        fixed (double* weights = plan.Summed.Differences)
        {
            kernels.AddSums(weights, options, among: Rows.Options - Rows.Choices, scores, points.Lanes);
        }

        plan.Lookup.AddSums(points, plan.Differences, options, scores, terms);
    }

    // With two options the first one's weight can stay 1, which saves an exponential.
    [MethodImpl(Jit.Hot)]
    private void ExponentiateSecond(int firstOption)
    {
        var first = Frame[Rows.Weight(firstOption)];
        var second = first + Lanes;
        var enabled = Frame[Rows.Enabled(firstOption)];
        for (nint i = 0; i < Lanes; i += T.Count)
        {
            (T.Load(enabled + i) & T.Of(1)).Store(first + i);
            var score = T.Min(T.Max(T.Load(second + i), T.Of(-WidestGap)), T.Of(WidestGap));
            (T.Load(enabled + Lanes + i) & LaneMath<T>.Exp(score)).Store(second + i);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Exponentiate(int firstOption, int count)
    {
        var scores = Frame[Rows.Weight(firstOption)];
        var enabled = Frame[Rows.Enabled(firstOption)];
        var end = count * Lanes;
        for (var i = 0; i < Lanes; i += T.Count)
        {
            var highest = T.Of(double.MinValue);
            for (var at = i; at < end; at += Lanes)
            {
                highest = T.Select(T.Load(enabled + at), T.Max(highest, T.Load(scores + at)), highest);
            }

            for (var at = i; at < end; at += Lanes)
            {
                var mask = T.Load(enabled + at);
                var gap = T.Max(T.Load(scores + at) - highest, T.Of(-WidestGap));
                (mask & LaneMath<T>.Exp(mask & gap)).Store(scores + at);
            }
        }
    }
}
