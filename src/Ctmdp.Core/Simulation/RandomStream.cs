using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ctmdp;

/// <summary>
/// The generator xoshiro256+, started by SplitMix64 (Blackman and Vigna, "Scrambled linear pseudorandom number
/// generators", 2021). It needs no multiplication, so it is fast in every width of vector.
/// </summary>
internal struct RandomStream
{
    /// <summary>The bits of 1.0, which with 52 random bits below them make a number from 1 to 2.</summary>
    public const ulong One = 0x3FF0000000000000;

    /// <summary>Taking this from such a number leaves one strictly between 0 and 1.</summary>
    public const double AlmostOne = 1 - (1.0 / (1L << 53));

    /// <summary>2^64 over the golden ratio. Multiplying by it spreads nearby numbers over the high bits.</summary>
    public const ulong Golden = 0x9E3779B97F4A7C15;

    public ulong S0;
    public ulong S1;
    public ulong S2;
    public ulong S3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RandomStream(Seed seed, long run)
    {
        // The words mix seed and run in two different ways, so no two pairs share a whole state.
        var key = Mix((ulong)seed.Value + Golden);
        S0 = Mix(key + ((ulong)run * Golden));
        S1 = Mix(S0 + key + Golden);
        S2 = Mix(S1 + Golden);
        S3 = Mix(S2 + Golden);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>A uniform number strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next()
    {
        var bits = S0 + S3;
        var shifted = S1 << 17;
        S2 ^= S0;
        S3 ^= S1;
        S1 ^= S2;
        S0 ^= S3;
        S2 ^= shifted;
        S3 = BitOperations.RotateLeft(S3, 45);
        return BitConverter.UInt64BitsToDouble((bits >> 12) | One) - AlmostOne;
    }
}
