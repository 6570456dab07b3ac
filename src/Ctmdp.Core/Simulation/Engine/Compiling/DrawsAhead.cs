using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>Which logarithm draws the waits. The two can differ in the last bit.</summary>
internal enum Logarithm
{
    /// <summary>That of the definition.</summary>
    System,

    /// <summary>That of the lanes, which is the same on any machine.</summary>
    Own,
}

/// <summary>
/// The random numbers of some events of a chain, drawn together so that no event waits for a logarithm.
/// </summary>
internal sealed unsafe class DrawsAhead(Logarithm logarithm)
{
    /// <summary>Both are whole vectors of any width.</summary>
    public const int Fewest = 8;
    public const int Most = 128;

    public double[] Exponentials { get; } = new double[Most];

    public double[] Uniforms { get; } = new double[Most];

    /// <summary>Moves a stream past the numbers of some events.</summary>
    public static void Skip(int events, ref RandomStream stream)
    {
        for (var draw = 0; draw < 2 * events; draw++)
        {
            stream.Next();
        }
    }

    public double Exponential(double uniform) =>
        logarithm == Logarithm.Own ? LaneMath<Portable>.MinusLogOf(uniform) : -Math.Log(uniform);

    /// <summary>Draws for a multiple of the fewest events, and returns the stream after them.</summary>
    [MethodImpl(Jit.Hot)]
    public RandomStream Fill(int events, RandomStream stream)
    {
        var waits = Exponentials.AsSpan(0, events);
        var points = Uniforms.AsSpan(0, events);
        for (var i = 0; i < waits.Length; i++)
        {
            waits[i] = stream.Next();
            points[i] = stream.Next();
        }

        if (logarithm == Logarithm.Own)
        {
            TakeOwnLogarithms(waits);
            return stream;
        }

        foreach (ref var wait in waits)
        {
            wait = -Math.Log(wait);
        }

        return stream;
    }

    [MethodImpl(Jit.Hot)]
    private static void TakeOwnLogarithms(Span<double> numbers)
    {
        fixed (double* start = numbers)
        {
            for (var i = 0; i < numbers.Length; i += Portable.Count)
            {
                LaneMath<Portable>.MinusLog(Portable.Load(start + i)).Store(start + i);
            }
        }
    }
}
