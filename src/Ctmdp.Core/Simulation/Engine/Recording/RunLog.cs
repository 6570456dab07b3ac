using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>A marked state.</summary>
/// <param name="Key">A hash of the state and the time.</param>
/// <param name="Earned">The reward earned before it.</param>
internal readonly record struct Mark(double Key, double Earned);

/// <summary>How a run ended.</summary>
/// <param name="ClosestDistance">Its least distance from the goal within the window.</param>
/// <param name="LastDistance">The distance of its last state.</param>
/// <param name="Time">When that state was entered.</param>
internal readonly record struct Ending(double ClosestDistance, double LastDistance, double Time);

/// <summary>What a <see cref="Tape"/> holds of one run. It does not depend on the runs in the other lanes.</summary>
internal sealed class RunLog
{
    /// <summary>Room past this is given back, or in time every log would have that of the longest run.</summary>
    private const int MostKept = 1 << 15;

    private double[] numbers = [];
    private int length;
    private Mark[] marks = [];
    private int markCount;

    /// <summary>The decisions, one after another, each laid out by <see cref="PageRows"/>.</summary>
    public Span<double> Decisions => numbers.AsSpan(0, length);

    /// <summary>The marked states, in the order in which they were entered.</summary>
    public Span<Mark> Marks => marks.AsSpan(0, markCount);

    public double Value { get; set; }

    public long Events { get; set; }

    /// <summary>Only where distances are tracked.</summary>
    public Ending? Ending { get; set; }

    [MethodImpl(Jit.Inline)]
    public void Add(Mark mark)
    {
        if (markCount == marks.Length)
        {
            Array.Resize(ref marks, (2 * markCount) + 1);
        }

        marks[markCount++] = mark;
    }

    /// <summary>Room for one more decision, which may hold anything.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<double> NextDecision(int size)
    {
        if (length + size > numbers.Length)
        {
            Array.Resize(ref numbers, length + (length / 2) + size);
        }

        length += size;
        return numbers.AsSpan(length - size, size);
    }

    public void Clear()
    {
        length = 0;
        markCount = 0;
        numbers = numbers.Length > MostKept ? [] : numbers;
        marks = marks.Length > MostKept ? [] : marks;
    }
}
