using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// The value of a scheduler by simulation, on the vector engine. Probabilities get Clopper-Pearson intervals. A reward
/// gets a proved interval where that is narrow enough to use, and otherwise one that says what it assumes.
/// </summary>
/// <remarks>
/// For a long-run average, a run is a stretch of 1,000 events in one of some long paths. Without a deadline there may
/// be no value, or too wide an interval: see <see cref="Estimate.Warning"/>.
/// </remarks>
public static class Estimator
{
    /// <summary>The runs of the first pilot: cheap, and enough to show a variance.</summary>
    private const long FirstPilot = 1000;

    /// <summary>
    /// Each pilot is this many times the last, so that all before it cost only a third as much as it does.
    /// </summary>
    private const long PilotGrowth = 4;

    /// <summary>A pilot is trusted to size a batch of up to this many times its own runs.</summary>
    private const long PilotReach = 50;

    /// <summary>The share of the risk kept for further batches, in case the first gives too wide an interval.</summary>
    private const double RiskInReserve = 0.02;

    private const long DefaultRuns = 100_000;

    /// <summary>
    /// Where runs await a verdict, the usual ones have about so many events at most: some seconds' work.
    /// </summary>
    private const double UsualEvents = 3e8;

    /// <summary>However long runs are, so many are made.</summary>
    private const long FewestUsualRuns = 256;

    /// <summary>
    /// The runs for an estimate if nothing else is asked for: 100,000, or fewer where there is no deadline and a
    /// verdict takes thousands of events. Separate runs measure that, so the seed still fixes the result.
    /// </summary>
    public static long UsualRuns(Problem problem, Scheduler scheduler, Seed seed, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        if (!EndlessRun.AwaitsVerdict(problem.Objective))
        {
            return DefaultRuns;
        }

        options ??= new();
        var longest = Math.Min(options.MaxEvents, (long)(UsualEvents / FewestUsualRuns));
        var brief = options with { MaxEvents = longest, Progress = null };
        var pilot = ByRuns(problem, scheduler, Frame.Lanes, seed.For(SeedUse.Sizing), options: brief);
        var affordable = UsualEvents * pilot.Runs / Math.Max(1, pilot.Events);
        return (long)Math.Clamp(affordable, FewestUsualRuns, DefaultRuns);
    }

    /// <summary>An estimate from this many runs.</summary>
    public static Estimate ByRuns(
        Problem problem,
        Scheduler scheduler,
        long runs,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        Require.InRange(runs, 1, Limits.Runs);
        Require.Confidence(confidence);
        return ByRuns(new Sampler(problem, options ?? new()), scheduler, runs, seed, confidence);
    }

    /// <summary>An estimate whose whole interval, from its lower to its upper end, is no wider than this.</summary>
    public static Estimate ByWidth(
        Problem problem,
        Scheduler scheduler,
        double width,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        Require.Positive(width);
        Require.Confidence(confidence);
        var sampler = new Sampler(problem, options ?? new());
        var risk = 1 - confidence;

        // Stopping as soon as the interval is narrow would spoil its coverage, so separate runs fix the number first.
        var ownRisk = risk * (1 - RiskInReserve);
        var (pilot, runs) = Pilot(sampler, scheduler, width, seed, ownRisk);
        if (pilot.RulesOut(width))
        {
            return Missing(width, pilot.ToEstimate(ownRisk, confidence));
        }

        var runSeed = seed;
        for (var attempt = 1; ; attempt++)
        {
            var evidence = Evidence.Gather(sampler, scheduler, runs, runSeed, showsProgress: true);
            var estimate = evidence.ToEstimate(ownRisk, confidence);
            if (estimate.Upper - estimate.Lower <= width)
            {
                return estimate;
            }

            if (evidence.RulesOut(width))
            {
                return Missing(width, estimate);
            }

            // The risks of all attempts add up to the whole, so it does no harm that the first narrow one is taken.
            ownRisk = risk * RiskInReserve / Math.Pow(2, attempt);
            runSeed = seed.For(SeedUse.Sizing, attempt);
            runs = Math.Max(2 * runs, evidence.RunsNeeded(width, ownRisk).Fewest);
            CheckAffordable(runs, width);
        }
    }

    /// <summary>
    /// An estimate with half its interval at most this share of its value. A rare probability is found by splitting
    /// where that is cheaper than plain runs. If the share is out of reach, as for a value of 0, the estimate says so
    /// in its <see cref="Estimate.Warning"/>.
    /// </summary>
    public static Estimate ByRelative(
        Problem problem,
        Scheduler scheduler,
        double relative,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(scheduler);
        var aim = new Rare.Aim(relative, confidence);
        return new Rare.RelativeSearch(new Sampler(problem, options ?? new()), scheduler, aim, seed).Run();
    }

    /// <summary>
    /// If a plain estimate of a probability saw hardly any of the rarer verdict, one from fresh runs that gives the
    /// chance of that verdict to about ±20%, as <see cref="ByRelative"/> does but with only some seconds' work.
    /// Otherwise, or if that work is not enough, the estimate that was given.
    /// </summary>
    public static Estimate Sharpen(
        Problem problem,
        Scheduler scheduler,
        Estimate estimate,
        Seed seed,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(scheduler);
        ArgumentNullException.ThrowIfNull(estimate);
        return Rare.Sharpening.IsCalledFor(problem, estimate)
            ? new Rare.Sharpening(problem, scheduler, estimate, seed).Run(options ?? new())
            : estimate;
    }

    internal static Estimate ByRuns(Sampler sampler, Scheduler scheduler, long runs, Seed seed, double confidence) =>
        Evidence.Gather(sampler, scheduler, runs, seed, showsProgress: true).ToEstimate(1 - confidence, confidence);

    /// <summary>An estimate that says that it is not as narrow as was asked for, if it has a width at all.</summary>
    private static Estimate Missing(double width, Estimate estimate) =>
        estimate.Upper - estimate.Lower > width && !double.IsNaN(estimate.Value)
            ? estimate with
            {
                Warning = Invariant($"The width {width} is out of reach. {estimate.Warning}").TrimEnd(),
            }
            : estimate;

    /// <summary>The last of some growing pilots, and the runs that it calls for.</summary>
    private static (Evidence Pilot, long Runs) Pilot(
        Sampler sampler,
        Scheduler scheduler,
        double width,
        Seed seed,
        double risk
    )
    {
        for (var runs = FirstPilot; ; runs *= PilotGrowth)
        {
            var pilot = Evidence.Gather(sampler, scheduler, runs, seed.For(SeedUse.Sizing, runs), showsProgress: false);
            if (pilot.RulesOut(width))
            {
                return (pilot, 0);
            }

            var (fewest, most) = pilot.RunsNeeded(width, risk);
            CheckAffordable(fewest, width);
            if (most <= PilotReach * runs)
            {
                return (pilot, most);
            }
        }
    }

    private static void CheckAffordable(long runs, double width) =>
        Require.That(runs <= Limits.Runs, Invariant($"A width of {width} would take more than {Limits.Runs:N0} runs."));
}
