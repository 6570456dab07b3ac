namespace Ctmdp.Branching;

/// <summary>One weighted run of a population, between two steps.</summary>
internal sealed class Runner(Walker walker)
{
    /// <summary>A field, since its methods change it.</summary>
    public RunAccount Account;

    public Walker Walker => walker;

    public double Time { get; set; }

    /// <summary>The chance that it stands for.</summary>
    public double Weight { get; set; }

    /// <summary>Its last step's place in the pedigree.</summary>
    public int Last { get; set; }

    /// <summary>Its state's row in the critic's table, or -1.</summary>
    public int Row { get; set; }

    /// <summary>Its weight over that before it was last split or thinned out.</summary>
    public double Share { get; set; }

    /// <summary>The sponsor to which it owes its place.</summary>
    public int Sponsor { get; set; }

    /// <summary>Makes this a twin of another, with random numbers of its own.</summary>
    public void CopyFrom(Runner other, Seed seed, long run)
    {
        walker.CopyFrom(other.Walker, seed, run);
        Account = other.Account;
        Time = other.Time;
        Weight = other.Weight;
        Last = other.Last;
        Row = other.Row;
        Share = other.Share;
        Sponsor = other.Sponsor;
    }
}
