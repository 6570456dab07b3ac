namespace Ctmdp;

/// <summary>
/// Even times at which to look at runs. The state at a time is the one after all that happens at that moment.
/// </summary>
public sealed record TimeGrid
{
    private const int MostTimes = 1_000_000;

    /// <summary>Times that differ by no more than this share are one moment, which was rounded in two ways.</summary>
    private const double Rounding = 1e-14;

    /// <summary>The times 0, step, 2 step and so on, as on paper, up to and including the end.</summary>
    public TimeGrid(double step, double until)
    {
        Require.Positive(step);
        Require.InRange(until, 0, double.MaxValue / 2);
        var times = Progression.UpTo(0, step, until * (1 + Rounding), MostTimes);
        Require.That(
            times is not null,
            Invariant($"Steps of {step} up to {until} pass the limit of {MostTimes:N0} times. Take longer steps.")
        );
        Times = [.. times.Select(time => Math.Min(time, until))];
        Until = until;
    }

    /// <summary>The times, in order.</summary>
    public ValueList<double> Times { get; }

    /// <summary>Where runs end.</summary>
    public double Until { get; }

    /// <summary>
    /// The stay that a run is in at each time, with that time and without a transition. The run must reach
    /// <see cref="Until"/>, as those of <see cref="Simulator.Paths"/> do.
    /// </summary>
    public ValueList<Visit> Sample(IReadOnlyList<Visit> run)
    {
        Require.That(run.Count > 0, "A run has at least one visit.");
        var seen = new List<Visit>();
        foreach (var (index, visit) in run.Index())
        {
            var left = index + 1 < run.Count ? run[index + 1].Time : double.PositiveInfinity;
            while (IsBefore(seen.Count, left))
            {
                seen.Add(visit with { Time = Times[seen.Count], Transition = null });
            }
        }

        return [.. seen];
    }

    /// <summary>
    /// How each variable is spread at each time, over the first runs of <see cref="Simulator.Paths"/>. Memory does not
    /// grow with the number of runs.
    /// </summary>
    public ValueList<Snapshot> Summarise(
        ControlledSystem system,
        Scheduler scheduler,
        long runs,
        Seed seed,
        RunOptions? options = null
    )
    {
        Require.InRange(runs, 1, Limits.Runs);
        return new Census(this, system, scheduler, options ?? new()).Take(runs, seed);
    }

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Times.Count:N0} even times from 0 to {Times[^1]}");

    /// <summary>Like <see cref="Sample"/>, without a record of the whole run.</summary>
    internal List<Visit> Follow(OneRunSimulator simulator, Seed seed, long run)
    {
        var seen = new List<Visit>();
        Look(simulator, seed, run, (walker, index) => seen.Add(simulator.Describe(walker, Times[index], isLast: true)));
        return seen;
    }

    /// <summary>Simulates a run, and shows its walker at each time, with the index of that time.</summary>
    internal void Look(OneRunSimulator simulator, Seed seed, long run, Action<Walker, int> see)
    {
        var next = 0;
        simulator.Glimpse(seed, run, Note, () => next < Times.Count ? Times[next] : double.PositiveInfinity);

        void Note(Walker walker, double entered, double left, bool isLast)
        {
            for (; IsBefore(next, isLast ? double.PositiveInfinity : left); next++)
            {
                see(walker, next);
            }
        }
    }

    /// <summary>Whether there is a time of this index, and it comes before a moment.</summary>
    internal bool IsBefore(int index, double moment) => index < Times.Count && Times[index] * (1 + Rounding) < moment;
}
