using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// A <see cref="RandomStream"/> in each lane, drawn from in the order that the one-run simulator uses.
/// </summary>
internal static unsafe class LaneRandom<T>
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    [MethodImpl(Jit.Inline)]
    public static void Start(double* frame, int lane, RandomStream stream)
    {
        var words = (ulong*)frame + (Rows.Random * Lanes) + lane;
        words[0] = stream.S0;
        words[Lanes] = stream.S1;
        words[2 * Lanes] = stream.S2;
        words[3 * Lanes] = stream.S3;
    }

    /// <summary>Draws a round's numbers for so many choices, the wait and the transition, in all lanes.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Draw(double* frame, Rows rows, int choices)
    {
        for (var f = frame; f < frame + Lanes; f += T.Count)
        {
            var words = f + (Rows.Random * Lanes);
            var s0 = T.Load(words);
            var s1 = T.Load(words + Lanes);
            var s2 = T.Load(words + (2 * Lanes));
            var s3 = T.Load(words + (3 * Lanes));
            for (var choice = 0; choice < choices; choice++)
            {
                Next(ref s0, ref s1, ref s2, ref s3).Store(f + (rows.Draw(choice) * Lanes));
            }

            LaneMath<T>.MinusLog(Next(ref s0, ref s1, ref s2, ref s3)).Store(f + (Rows.Exponential * Lanes));
            Next(ref s0, ref s1, ref s2, ref s3).Store(f + (Rows.TransitionDraw * Lanes));
            s0.Store(words);
            s1.Store(words + Lanes);
            s2.Store(words + (2 * Lanes));
            s3.Store(words + (3 * Lanes));
        }
    }

    /// <summary>Draws one more uniform number into a row, with only the lanes of a mask moving on.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="row">The row for the numbers.</param>
    /// <param name="mask">The row of the mask.</param>
    /// <param name="movesIfSet">Whether the lanes that move are those in the mask, or the others.</param>
    [MethodImpl(Jit.Hot)]
    public static void DrawSome(double* frame, int row, int mask, bool movesIfSet)
    {
        var flip = LaneMath<T>.Raw(movesIfSet ? 0 : -1);
        for (var f = frame; f < frame + Lanes; f += T.Count)
        {
            var words = f + (Rows.Random * Lanes);
            var s0 = T.Load(words);
            var s1 = T.Load(words + Lanes);
            var s2 = T.Load(words + (2 * Lanes));
            var s3 = T.Load(words + (3 * Lanes));
            Next(ref s0, ref s1, ref s2, ref s3).Store(f + (row * Lanes));

            var moves = T.Load(f + (mask * Lanes)) ^ flip;
            T.Select(moves, s0, T.Load(words)).Store(words);
            T.Select(moves, s1, T.Load(words + Lanes)).Store(words + Lanes);
            T.Select(moves, s2, T.Load(words + (2 * Lanes))).Store(words + (2 * Lanes));
            T.Select(moves, s3, T.Load(words + (3 * Lanes))).Store(words + (3 * Lanes));
        }
    }

    /// <summary>Like <see cref="Draw"/>, with choices drawn only in fresh lanes, and nothing in held ones.</summary>
    [MethodImpl(Jit.Hot)]
    public static void DrawPaced(double* frame, Rows rows, bool anyDecides)
    {
        for (var choice = 0; anyDecides && choice < rows.Choices; choice++)
        {
            DrawSome(frame, rows.Draw(choice), Rows.Fresh, movesIfSet: true);
        }

        if (LaneMath<T>.BitsOfRow(frame + (Rows.Held * Lanes)) == 0)
        {
            Draw(frame, rows, choices: 0);
            return;
        }

        DrawSome(frame, Rows.Exponential, Rows.Held, movesIfSet: false);
        DrawSome(frame, Rows.TransitionDraw, Rows.Held, movesIfSet: false);
        var exponentials = frame + (Rows.Exponential * Lanes);
        for (var i = 0; i < Lanes; i += T.Count)
        {
            LaneMath<T>.MinusLog(T.Load(exponentials + i)).Store(exponentials + i);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static T Next(ref T s0, ref T s1, ref T s2, ref T s3)
    {
        var bits = T.AddBits(s0, s3);
        var next0 = T.Xor(s0, s1, s3);
        var next1 = T.Xor(s0, s1, s2);
        s2 = T.Xor(s1 << 17, s0, s2);
        s3 = T.Rotate45(s1 ^ s3);
        s1 = next1;
        s0 = next0;
        return ((bits >>> 12) | T.Of(1)) - T.Of(RandomStream.AlmostOne);
    }
}
