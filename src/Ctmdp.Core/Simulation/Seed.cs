namespace Ctmdp;

/// <summary>
/// The source of all randomness in a call. Run i has a stream of its own, derived from the seed and i.
/// </summary>
/// <param name="Value">Any number. Neighbouring ones give unrelated streams.</param>
public readonly record struct Seed(long Value)
{
    /// <summary>An unrelated seed, for one purpose of many within a call.</summary>
    internal Seed For(SeedUse use, long index = 0)
    {
        var own = RandomStream.Mix((ulong)Value + 1);
        var forUse = RandomStream.Mix(own + (ulong)use);
        return new((long)RandomStream.Mix(forUse + (ulong)index));
    }
}

/// <summary>The numbers are part of every seeded result: add to them, but do not change them.</summary>
internal enum SeedUse
{
    BlackBox = 1,
    Pilot = 2,
    Start = 3,
    Directions = 4,
    Learning = 5,
    Selection = 6,
    Restart = 7,
    Sizing = 8,
    Branching = 9,
    FarState = 20,
    Sampling = 21,
    Survey = 30,
    Trial = 31,
    Splitting = 32,
    Narrowing = 33,
    Sharpening = 34,
    Constraint = 40,
    Calibration = 50,
    LimitReading = 51,
    Explaining = 60,
    Judging = 61,
    Varying = 62,
}
