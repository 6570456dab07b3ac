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

    /// <summary>
    /// The estimate's runs may be this many times longer than the pilot's, or more if there is room to spare.
    /// </summary>
    private const double Patience = 4;

    /// <summary>A pilot is trusted to size an estimate of up to this many times its own runs.</summary>
    private const double PilotReach = 30;

    private Sampler? sampler;

    /// <summary>The most runs to make, even where more would fit and be of use.</summary>
    public long MostRuns { get; init; } = Limits.Runs;

    /// <summary>The runs to make if they fit, where that is more than usual.</summary>
    public long WantedRuns { get; init; }

    private bool IsAverage => problem.Objective.Kind == ObjectiveKind.Average;

    private bool AwaitsVerdict => EndlessRun.AwaitsVerdict(problem.Objective);

    public Estimate Estimate(Scheduler scheduler, Allowance allowance) =>
        Gather(scheduler, allowance).ToEstimate(1 - confidence, confidence);

    public ValueList<Compared> Compare(List<(string Name, Scheduler Scheduler)> schedulers, Allowance allowance)
    {
        var size = SizeFor(schedulers.ConvertAll(each => each.Scheduler), allowance);
        return Comparison.ByRuns(problem, schedulers, size.Runs, seed, confidence, OptionsFor(size));
    }

    /// <summary>
    /// The same where one scheduler can cost any multiple of another, so that each has runs and an allowance of its
    /// own.
    /// </summary>
    public ValueList<Compared> CompareApart(
        List<(string Name, Scheduler Scheduler)> schedulers,
        Func<int, Allowance> allowanceOf
    )
    {
        var risk = 1 - confidence;
        var evidence = schedulers.Select((each, index) => Gather(each.Scheduler, allowanceOf(index))).ToList();

        // The two intervals behind a difference take half the risk each.
        var first = evidence[0].ToEstimate(risk / 2, confidence);
        return [.. schedulers.Zip(evidence, Describe)];

        Compared Describe((string Name, Scheduler Scheduler) entrant, Evidence own) =>
            new(
                entrant.Name,
                own.ToEstimate(risk, confidence),
                Difference(
                    own.ToEstimate(risk / 2, confidence),
                    first,
                    isSame: entrant.Scheduler == schedulers[0].Scheduler
                )
            );
    }

    private Estimate Difference(Estimate own, Estimate first, bool isSame)
    {
        if (!double.IsFinite(own.Value - first.Value))
        {
            return Found(double.NaN, Interval.Everything);
        }

        if (isSame)
        {
            return Found(0, new Interval(0, 0));
        }

        var assumption = own.IsApproximate || first.IsApproximate ? "It assumes what the two values do." : null;
        return Found(
            own.Value - first.Value,
            new Interval(own.Lower - first.Upper, own.Upper - first.Lower, assumption)
        );

        Estimate Found(double value, Interval interval) => new(value, interval, confidence, own.Runs, own.Events);
    }

    private Evidence Gather(Scheduler scheduler, Allowance allowance)
    {
        var size = SizeFor([scheduler], allowance);
        return Evidence.Gather(new Sampler(problem, OptionsFor(size)), scheduler, size.Runs, seed, showsProgress: true);
    }

    private Size SizeFor(List<Scheduler> schedulers, Allowance allowance)
    {
        Require.Confidence(confidence);
        var size = FirstSize();
        var costs = new PilotCosts(allowance.LeftAfter(0));
        while (true)
        {
            var pilots = Fly(schedulers, size);
            costs.Add(allowance.LeftAfter(pilots.Sum(pilot => pilot.Events)));
            var wanted = Math.Min(Math.Max(RunsWanted(pilots[0]), WantedRuns), MostRuns);
            var affordable = Math.Min(costs.Room * size.Runs, Limits.Runs);
            var isTooShort = size.Length < options.MaxEvents && pilots.Exists(pilot => pilot.Undecided > 0);
            var isEnough = !isTooShort && wanted <= Math.Min(affordable, PilotReach * size.Runs);

            // One undecided run leaves a total without a value, while it only widens the interval of a probability.
            var mayLengthen = isTooShort && !(costs.AreSpent && problem.Objective.IsProbability);
            if (mayLengthen && costs.LongerRuns is { } stretch)
            {
                size = size with { Length = stretch * size.Length };
            }
            else if (isEnough || isTooShort || costs.AreSpent)
            {
                return Final(size, wanted, affordable, isTooShort);
            }
            else
            {
                size = size with { Runs = (long)(costs.MoreRuns() * size.Runs) };
            }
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
            var stretch = Math.Min(Patience, affordable / pilot.Runs);
            return new Size((long)Math.Round(Math.Min(wanted, affordable / stretch)), stretch * pilot.Length);
        }

        // Few runs are long, but each keeps a whole frame waiting.
        return new Size(runs, Patience * pilot.Length * affordable / runs);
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
