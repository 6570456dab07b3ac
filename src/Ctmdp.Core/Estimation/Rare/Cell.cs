using System.Runtime.InteropServices;

namespace Ctmdp.Rare;

/// <summary>What a survey has seen of the states that a view cannot tell apart.</summary>
/// <param name="earlyVerdict">The verdict on a run that is here before the window opens.</param>
/// <param name="verdict">The same within the window.</param>
internal sealed class Cell(double? earlyVerdict, double? verdict)
{
    private readonly List<Move> moves = [];

    public double? EarlyVerdict => earlyVerdict;

    public double? Verdict => verdict;

    /// <summary>The moves to other cells.</summary>
    public ReadOnlySpan<Move> Moves => CollectionsMarshal.AsSpan(moves);

    /// <summary>The time spent here. An endless wait counts until the last time that the objective names.</summary>
    public double Stay { get; set; }

    /// <summary>Without a deadline, the weight of the runs that were found here never to reach a verdict.</summary>
    public double Held { get; set; }

    /// <summary>Whether anything is known of what comes next.</summary>
    public bool IsExplored => Stay > 0 || Held > 0 || moves.Count > 0;

    public void AddMove(int target, double weight)
    {
        foreach (ref var move in CollectionsMarshal.AsSpan(moves))
        {
            if (move.Target == target)
            {
                move = new(target, move.Weight + weight);
                return;
            }
        }

        moves.Add(new(target, weight));
    }
}

/// <summary>How often runs went on to a cell.</summary>
internal readonly record struct Move(int Target, double Weight);
