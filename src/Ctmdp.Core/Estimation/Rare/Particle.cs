namespace Ctmdp.Rare;

/// <summary>A run that can be copied, with the share of the probability that it stands for.</summary>
internal sealed class Particle(Walker walker)
{
    /// <summary>A field, since its methods change it.</summary>
    public RunAccount Account;

    public Walker Walker => walker;

    public double Time { get; set; }

    public double Weight { get; set; }

    /// <summary>A guess at its chance of success. It steers the splitting, and is no part of the value.</summary>
    public double Importance { get; set; }

    /// <summary>What the run is worth, once it has ended.</summary>
    public double? Worth { get; set; }

    /// <summary>Whether the last step ended in a jump or a pause, and not with the end of the run's time.</summary>
    public bool HasMoved { get; set; }

    /// <inheritdoc cref="Walker.CopyFrom"/>
    public void CopyFrom(Particle other, Seed seed, long run)
    {
        walker.CopyFrom(other.Walker, seed, run);
        Account = other.Account;
        Time = other.Time;
        Weight = other.Weight;
        Importance = other.Importance;
        Worth = other.Worth;
    }
}
