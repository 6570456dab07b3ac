using System.Runtime.InteropServices;

namespace Ctmdp.Scouting;

/// <summary>A variable's new value.</summary>
internal readonly record struct Change(int Slot, double Value);

/// <summary>A step after which the run goes on, with its stretch of the outlook's changes.</summary>
internal readonly record struct Move(double Chance, int FirstChange, int Changes);

/// <summary>
/// What may follow a decision. The chances of the moves, of a verdict and of fading add up to 1. To fade is to end at a
/// steady rate, which is what a discount amounts to.
/// </summary>
internal sealed class Outlook
{
    private readonly List<Move> moves = [];
    private readonly List<Change> changes = [];

    /// <summary>The mean length of the stay.</summary>
    public double Time { get; private set; }

    /// <summary>What the stay and a verdict earn on average, beyond the worth of a run without a verdict.</summary>
    public double Earned { get; private set; }

    public double Fading { get; private set; }

    /// <summary>The chance of a verdict.</summary>
    public double Ending { get; private set; }

    public ReadOnlySpan<Move> Moves => CollectionsMarshal.AsSpan(moves);

    /// <summary>Whether nothing but fading can happen.</summary>
    public bool IsStuck { get; private set; }

    public ReadOnlySpan<Change> ChangesOf(Move move) =>
        CollectionsMarshal.AsSpan(changes).Slice(move.FirstChange, move.Changes);

    public void Begin(double time, double fading, bool isStuck = false)
    {
        IsStuck = isStuck;
        moves.Clear();
        changes.Clear();
        Time = time;
        Fading = fading;
        Earned = 0;
        Ending = 0;
    }

    public void Earn(double amount) => Earned += amount;

    public void AddEnding(double chance, double worth)
    {
        Ending += chance;
        Earned += chance * worth;
    }

    /// <summary>Adds the move from one state to another, which differ at most in these slots.</summary>
    public void AddMove(double chance, ReadOnlySpan<int> slots, double[] before, double[] after)
    {
        var first = changes.Count;
        foreach (var slot in slots)
        {
            if (after[slot] != before[slot])
            {
                changes.Add(new Change(slot, after[slot]));
            }
        }

        moves.Add(new Move(chance, first, changes.Count - first));
    }

    /// <summary>The move that a uniform number selects, or null if the run ends.</summary>
    public Move? Draw(double uniform)
    {
        foreach (var move in Moves)
        {
            uniform -= move.Chance;
            if (uniform < 0)
            {
                return move;
            }
        }

        return null;
    }

    public void Apply(Move move, double[] state)
    {
        foreach (var (slot, value) in ChangesOf(move))
        {
            state[slot] = value;
        }
    }
}
