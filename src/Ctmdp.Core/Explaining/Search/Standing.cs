namespace Ctmdp.Explaining;

/// <summary>How a scheduler has done so far.</summary>
/// <param name="Value">The mean of the objective, or NaN if it has none.</param>
/// <param name="Merit">That turned so that higher is better, less a penalty for passing limits.</param>
internal sealed record Standing(double Value, double Merit)
{
    /// <summary>Common runs take out about this share of an error, where they cannot be compared one by one.</summary>
    private const double UsualCancelling = 0.5;

    public static Standing Failed { get; } = new(double.NaN, double.NegativeInfinity);

    /// <summary>The standard error of the value.</summary>
    public double Error { get; init; }

    /// <summary>A difference this small proves nothing, since one run with a rare outcome could make it.</summary>
    public double Grain { get; init; }

    /// <summary>Each run's worth, if all are finite.</summary>
    public double[] Worths { get; init; } = [];

    /// <summary>About the standard error of the difference from another on the same runs.</summary>
    public double DoubtBeside(Standing other)
    {
        if (Worths.Length == 0 || Worths.Length != other.Worths.Length)
        {
            return Grain + ((1 - UsualCancelling) * Math.Max(Error, other.Error));
        }

        var differences = Worths.ToArray();
        Vectors.AddScaled(differences, -1, other.Worths);
        return Grain + Tally.Of(differences).StandardError;
    }

    /// <summary>Whether it is ahead by more than luck would mostly explain.</summary>
    public bool Beats(Standing other) => Merit > other.Merit + DoubtBeside(other);
}
