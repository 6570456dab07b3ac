namespace Ctmdp.Branching;

/// <summary>How a population is kept.</summary>
/// <param name="Size">The runs that it starts with, and about keeps.</param>
/// <param name="Shares">Each sponsor's share of the places.</param>
/// <param name="Rarity">About the chance of the outcome that matters. It shrinks once less than that is left.</param>
/// <param name="MostGenerations">Runs that go on for longer are given up.</param>
internal sealed record Husbandry(int Size, double[] Shares, double Rarity, long MostGenerations)
{
    /// <summary>Whether plain runs would hardly ever see that outcome.</summary>
    public required bool IsRare { get; init; }

    /// <summary>Whether a run that fails earns a little for ending near the goal.</summary>
    public bool Lures { get; init; }
}
