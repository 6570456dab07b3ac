using Ctmdp.Engine;

namespace Ctmdp.Constrained;

/// <summary>
/// How much each aim counts. A constraint's multiplier grows for as long as its limit is broken, and falls while there
/// is room. A part that answers to the present excess alone damps the swings that this would cause (Stooke, Achiam and
/// Abbeel, 2020). Every aim is counted in units of its reach, so no number here depends on the scale of a reward.
/// </summary>
internal static class Multipliers
{
    /// <summary>What a unit of excess adds to the pressure for good, in each step.</summary>
    private const double LastingGain = 0.05;

    /// <summary>What it adds for this step alone.</summary>
    private const double PassingGain = 0.5;

    /// <summary>An excess counts up to this, so that a limit far away does not wind the pressure up at once.</summary>
    private const double MostExcess = 3;

    /// <summary>At this pressure one aim counts 400 times as much as another, which is as good as alone.</summary>
    private const double MostPressure = 6;

    /// <summary>Below this pressure a constraint costs the objective next to nothing.</summary>
    private const double BindingPressure = -3;

    /// <summary>The newest step's share in the reach. It is small, since the multipliers rest on it.</summary>
    private const double NewestShare = 0.1;

    /// <summary>The account after a step that promised this gain to its aim.</summary>
    public static Account Reaching(Account account, double gain) =>
        account with
        {
            Reach = account.Reach > 0 ? account.Reach + (NewestShare * (gain - account.Reach)) : Math.Max(0, gain),
        };

    /// <summary>How many steps a value is past its limit. It is negative on the allowed side.</summary>
    public static double Excess(Constraint constraint, Account account, double value)
    {
        var slack = constraint.Slack(value);
        return slack == 0 ? 0 : Math.Clamp(-slack / account.Reach, -MostExcess, MostExcess);
    }

    public static Account Pressed(Account account, double excess) =>
        account with
        {
            Pressure = Math.Clamp(account.Pressure + (LastingGain * excess), -MostPressure, MostPressure),
        };

    public static bool Binds(Account account) => account.Pressure > BindingPressure;

    /// <summary>What a unit of a constraint's slack is worth, in units of the objective.</summary>
    public static double Price(Account objective, Account limited) =>
        limited.Reach > 0 ? LaneMath<Portable>.ExpOf(limited.Pressure) * objective.Reach / limited.Reach : 0;

    /// <summary>
    /// The factor of each aim's value in the sum that is to be raised. In the aims' own units they add up to 1. An aim
    /// that has never shown a gradient has the factor 0.
    /// </summary>
    public static double[] Factors(IReadOnlyList<Account> accounts, double[] excesses)
    {
        double[] shares = [.. accounts.Zip(excesses, ShareOf)];
        var total = shares.Sum();
        return [.. accounts.Zip(shares, (account, share) => account.Reach > 0 ? share / total / account.Reach : 0)];

        static double ShareOf(Account account, double excess) =>
            LaneMath<Portable>.ExpOf(account.Pressure + (PassingGain * excess));
    }

    /// <summary>How far slacks are below 0, as shares of their limits, added up. It is finite.</summary>
    public static double Shortfall(ValueList<Constraint> constraints, IEnumerable<double> slacks)
    {
        var sum = constraints.Zip(slacks, ShareOf).Sum();
        return double.IsFinite(sum) ? sum : double.MaxValue;

        static double ShareOf(Constraint constraint, double slack) =>
            Math.Max(0, -slack) / (constraint.Limit == 0 ? 1 : Math.Abs(constraint.Limit));
    }
}
