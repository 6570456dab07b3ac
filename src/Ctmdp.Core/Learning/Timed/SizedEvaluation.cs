using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// Estimates that fit in an allowance. Ever larger pilots find their size, since stopping an estimate itself by the
/// clock would favour short runs, whose values differ from those of long ones.
/// </summary>
internal sealed class SizedEvaluation(Problem problem, Seed seed, double confidence, RunOptions options)
{
    private const long UsualRuns = 100_000;

    /// <summary>For a long-run average, half the interval should be this share of the value.</summary>
    private const double RelativeError = 0.003;

    /// <summary>
    /// A pilot's width is itself uncertain, so an average gets this many times the runs that it suggests.
    /// </summary>
    private const double WidthMargin = 1.5;

    /// <summary>
    /// However narrow a pilot's interval, an average gets so many runs. They take one frame of paths.
    /// </summary>
    private const long FewestAverageRuns = 10_000;

    /// <summary>Few, since a run of a black box can take seconds.</summary>
    private const long FirstRuns = 4;

    /// <summary>The events that the first pilot allows a run that awaits a verdict, or a path of an average.</summary>
    private const long FirstLength = 8192;

    /// <summary>Where a pilot's runs all reached a verdict, the estimate's may be this many times longer.</summary>
    private const double Patience = 64;

    /// <summary>Where they did not, runs are given up to make the others up to this many times longer.</summary>
    private const double ShortPatience = 4;

    private const double LeastGrowth = 2;
    private const double MostGrowth = 8;

    /// <summary>A pilot is trusted to size an estimate of up to this many times its own runs.</summary>
    private const double PilotReach = 30;

    /// <summary>A pilot that takes this share of what is left is the last.</summary>
    private const double PilotShare = 0.06;

    /// <summary>The first also pays for compiling, so it is the last only if it takes this share.</summary>
    private const double FirstPilotShare = 0.5;

    /// <summary>The share of what is left to plan for. The rest allows for a change of pace.</summary>
    private const double PlannedShare = 0.75;

    private Sampler? sampler;

    /// <summary>The most runs to make, even where more would fit and be of use.</summary>
    public long MostRuns { get; init; } = Limits.Runs;

    private bool IsAverage => problem.Objective.Kind == ObjectiveKind.Average;

    private bool AwaitsVerdict => EndlessRun.AwaitsVerdict(problem.Objective);

    public Estimate Estimate(Scheduler scheduler, Allowance allowance)
    {
        var size = SizeFor([scheduler], allowance);
        return Estimator.ByRuns(problem, scheduler, size.Runs, seed, confidence, OptionsFor(size));
    }

    public ValueList<Compared> Compare(List<(string Name, Scheduler Scheduler)> schedulers, Allowance allowance)
    {
        Require.That(schedulers.Count > 0, "There is no scheduler to compare.");
        var size = SizeFor(schedulers.ConvertAll(each => each.Scheduler), allowance);
        return Comparison.ByRuns(problem, schedulers, size.Runs, seed, confidence, OptionsFor(size));
    }

    private Size SizeFor(List<Scheduler> schedulers, Allowance allowance)
    {
        Require.Confidence(confidence);
        var first = FirstSize();
        var size = first;
        var before = allowance.LeftAfter(0);
        while (true)
        {
            var pilots = Fly(schedulers, size);
            var left = allowance.LeftAfter(pilots.Sum(pilot => pilot.Events));
            var pilotsThatFit = before > left ? Math.Max(0, left) / (before - left) : double.PositiveInfinity;
            var wanted = Math.Min(RunsWanted(pilots[0]), MostRuns);
            var affordable = Math.Clamp(PlannedShare * pilotsThatFit * size.Runs, size.Runs, Limits.Runs);
            var isTooShort = size.Length < options.MaxEvents && pilots.Exists(pilot => pilot.Undecided > 0);
            var isEnough = !isTooShort && wanted <= Math.Min(affordable, PilotReach * size.Runs);
            var isLast = left <= 0 || pilotsThatFit * (size == first ? FirstPilotShare : PilotShare) <= 1;
            if (isEnough || isLast)
            {
                return Final(size, wanted, affordable, isTooShort);
            }

            var growth = Math.Clamp(LeastGrowth * PilotShare * pilotsThatFit, LeastGrowth, MostGrowth);
            size = isTooShort
                ? size with
                {
                    Length = growth * size.Length,
                }
                : size with
                {
                    Runs = (long)(growth * size.Runs),
                };
            before = left;
        }
    }

    /// <summary>Without a deadline, less than a frame of runs or paths would cost as much as a whole one.</summary>
    private Size FirstSize()
    {
        if (IsAverage)
        {
            return new Size(Frame.Lanes * FirstLength / EndlessRun.Stretch, FirstLength);
        }

        return AwaitsVerdict ? new Size(Frame.Lanes, FirstLength) : new Size(FirstRuns, options.MaxEvents);
    }

    private Size Final(Size pilot, double wanted, double affordable, bool isTooShort)
    {
        var runs = (long)Math.Min(wanted, affordable);
        if (IsAverage)
        {
            // Paths that have not settled go on past the runs that were asked for, as far as can be afforded.
            var paths = Frame.Lanes * Math.Max(1, (double)runs / FewestAverageRuns);
            return new Size(runs, Math.Max(pilot.Length, affordable * EndlessRun.Stretch / paths));
        }

        if (isTooShort)
        {
            var stretch = Math.Min(ShortPatience, affordable / pilot.Runs);
            return new Size((long)Math.Min(wanted, affordable / stretch), stretch * pilot.Length);
        }

        return new Size(runs, Patience * pilot.Length);
    }

    private RunOptions OptionsFor(Size size) =>
        options with
        {
            MaxEvents = size.Length < options.MaxEvents ? (long)size.Length : options.MaxEvents,
        };

    private List<Estimate> Fly(List<Scheduler> schedulers, Size size)
    {
        // Compiling the model again would count as the pilot's own cost.
        var own = OptionsFor(size) with { Progress = null };
        var prepared = sampler?.Options == own ? sampler : new Sampler(problem, own);
        sampler = prepared;

        // The index is negative, since estimates by width size themselves with the positive ones.
        var pilotSeed = seed.For(SeedUse.Sizing, -size.Runs);
        return schedulers.ConvertAll(each => Estimator.ByRuns(prepared, each, size.Runs, pilotSeed, confidence));
    }

    private double RunsWanted(Estimate pilot)
    {
        if (!IsAverage)
        {
            return UsualRuns;
        }

        if (pilot.IsUnstable)
        {
            return pilot.Runs;
        }

        var error = (pilot.Upper - pilot.Lower) / 2;
        var excess = error == 0 ? 0 : error / (RelativeError * Math.Abs(pilot.Value));
        var needed = WidthMargin * excess * excess * pilot.Runs;
        return double.IsNaN(needed) ? Limits.Runs : Math.Clamp(needed, FewestAverageRuns, Limits.Runs);
    }

    /// <summary>The runs of each scheduler, and the most events in one run or path.</summary>
    private readonly record struct Size(long Runs, double Length);
}
