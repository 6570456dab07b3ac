using Ctmdp.Engine;

namespace Ctmdp.Branching;

/// <summary>
/// Draws waits in which unlikely outcomes come often enough to learn from: a jump before the race is broken off, and a
/// slow transition as its winner. Each method returns the outcome's true chance over the chance that it was given.
/// </summary>
internal sealed class Tilting
{
    /// <summary>A jump that is less likely than this to come in time is drawn with this chance.</summary>
    private const double LeastChanceOfJump = 0.4;

    /// <summary>A transition gets at least this share of the mean chance of those that race.</summary>
    private const double FavouredShare = 0.15;

    /// <summary>With fewer expected jumps than this, 1 - exp(-x) would lose its digits.</summary>
    private const double FewJumps = 1e-6;

    /// <summary>With more, a jump is certain to the last digit.</summary>
    private const double ManyJumps = 40;

    private double[] favoured = [];

    /// <summary>A wait as the model has it.</summary>
    public static double WaitPlainly(Walker walker, double time, ref RandomStream stream)
    {
        walker.Wait(time, Exponential(ref stream), stream.Next());
        return 1;
    }

    /// <summary>A tilted wait, if the rates are known.</summary>
    public double Wait(Walker walker, double time, ref RandomStream stream)
    {
        if (walker is not RacingWalker racer || !racer.TryOpenRace(time, out var race))
        {
            return WaitPlainly(walker, time, ref stream);
        }

        if (race.IsInstant && race.Total > 0)
        {
            return Jump(racer, race, time, delay: 0, ref stream);
        }

        var expectedJumps = race.Total > 0 ? race.Total * (race.End - time) : 0;
        var chance = ChanceOfAny(expectedJumps);
        var given = chance > 0 ? Math.Max(chance, LeastChanceOfJump) : 0;
        if (stream.Next() >= given)
        {
            racer.Outlast(race, time);
            return given < 1 ? (1 - chance) / (1 - given) : 1;
        }

        var share = stream.Next();
        var exposure = expectedJumps < FewJumps ? share * chance : LaneMath<Portable>.MinusLogOf(1 - (share * chance));
        return chance / given * Jump(racer, race, time, exposure / race.Total, ref stream);
    }

    private static double Exponential(ref RandomStream stream) => LaneMath<Portable>.MinusLogOf(stream.Next());

    private static double ChanceOfAny(double expectedJumps) =>
        expectedJumps < FewJumps
            ? expectedJumps * (1 - (expectedJumps / 2))
            : 1 - LaneMath<Portable>.ExpOf(-Math.Min(expectedJumps, ManyJumps));

    private double Jump(RacingWalker racer, OpenRace race, double time, double delay, ref RandomStream stream)
    {
        var accepted = race.Rates is null ? racer.Thinned(race, time, delay, stream.Next()) : race;
        if (accepted is not { Rates: { } rates, Total: var total })
        {
            return 1;
        }

        var favouredTotal = Favour(rates, total);
        var winner = WeightedChoice.At(favoured, stream.Next() * favouredTotal);
        racer.EndRace(time, delay, winner);
        return rates[winner] / total / (favoured[winner] / favouredTotal);
    }

    /// <summary>Raises the slow rates, and returns the new total.</summary>
    private double Favour(double[] rates, double total)
    {
        Array.Resize(ref favoured, rates.Length);
        var least = FavouredShare * total / (rates.Length - rates.AsSpan().Count(0));
        for (var index = 0; index < rates.Length; index++)
        {
            favoured[index] = rates[index] > 0 ? Math.Max(rates[index], least) : 0;
        }

        return WeightedChoice.Total(favoured);
    }
}
