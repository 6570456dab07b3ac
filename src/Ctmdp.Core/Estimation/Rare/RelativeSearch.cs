using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>
/// Reaches a relative error by the cheaper of plain runs and splitting. Stopping as soon as an interval is narrow would
/// spoil its coverage, so separate runs fix the method and the size of each batch beforehand.
/// </summary>
internal sealed class RelativeSearch(Sampler sampler, Scheduler scheduler, Aim aim, Seed seed)
{
    private const long FirstPilot = 256;
    private const int PilotGrowth = 4;

    /// <summary>A probability that a pilot of so many events has not pinned down counts as rare.</summary>
    private const double PilotEvents = 2e6;

    /// <summary>Without a deadline, the pilots of a probability give up each run after so many events.</summary>
    private const long PilotPatience = 20_000;

    /// <summary>A pilot can size a batch once half its interval is at most this share of its value.</summary>
    private const double RoughError = 0.35;

    /// <summary>Plain runs are kept up to this many events, since their interval for a probability is proved.</summary>
    private const double CheapEvents = 2e8;

    /// <summary>A batch is this much larger than its pilot calls for, so that a second one is seldom needed.</summary>
    private const double Margin = 1.5;

    private const int FewestReplications = 48;

    /// <summary>An aim that needs so many times the work allowed is given up after as many times less.</summary>
    private const double Hopeless = 8;

    /// <summary>The chance that a sound trial is taken to contradict the estimate.</summary>
    private const double AlarmRisk = 1e-4;

    private Objective Objective => sampler.Problem.Objective;

    /// <summary>In events on the vector engine, on which a black box gains nothing.</summary>
    private int CostOfEvent => sampler.Problem.System is Model ? 1 : Stepper.CostOfStep;

    public Estimate Run()
    {
        if (!Objective.IsProbability)
        {
            return Plainly(Pilot(sampler, aim.MostEvents / PilotGrowth), "");
        }

        if (!sampler.Problem.System.CanFork)
        {
            const string ForBox =
                "Runs cannot be split, since the black box's hidden state may be changed in place: "
                + "give the box a function that copies it.";
            var remedy = sampler.Problem.System is BlackBox ? ForBox : "The runs of another program cannot be split.";
            return Plainly(Pilot(sampler, aim.MostEvents / PilotGrowth), remedy);
        }

        var pilot = Pilot(Impatient(), PilotEvents);
        var plainEvents = IsRough(pilot) ? RunsNeeded(pilot, attempt: 0) * WorkPerRun(pilot) : double.PositiveInfinity;
        if (plainEvents <= Math.Min(CheapEvents, aim.MostEvents) || pilot.Value > RoughError)
        {
            return Plainly(pilot, "");
        }

        var trials = Trial.OfViews(Course.Of(sampler, scheduler), aim, seed);
        if (trials.Count == 0)
        {
            return WithoutGuide(pilot);
        }

        var best = trials[0].Tamed(aim, seed);
        var steps = ReplicationsNeeded(best.Results, attempt: 0) * best.Results.StepsEach;
        var isPlainCheaper = double.IsFinite(plainEvents) && plainEvents <= steps * Stepper.CostOfStep;
        return isPlainCheaper ? Plainly(pilot, "") : Checked(BySplitting(best), trials);
    }

    /// <summary>The size of a batch. Where all that can be afforded would fall far short, less is spent.</summary>
    private static long BatchOf(double needed, double affordable, long fewest) =>
        (long)Math.Max(fewest, needed <= Hopeless * affordable ? Math.Min(needed, affordable) : affordable / Hopeless);

    /// <summary>An estimate that warns if the trial of any guide has found clearly more than it allows.</summary>
    private static Estimate Checked(Estimate estimate, List<Trial> trials)
    {
        var most = trials.Max(trial => trial.Results.Interval(AlarmRisk).Lower);
        if (most <= estimate.Upper)
        {
            return estimate;
        }

        var doubt = Invariant($"The weights cannot be trusted: trial runs put the value above {most:G3}.");
        return estimate with { Warning = $"{estimate.Warning} {doubt}".TrimStart(), IsInDoubt = true };
    }

    private double WorkPerRun(Estimate estimate) => (1 + ((double)estimate.Events / estimate.Runs)) * CostOfEvent;

    private bool IsRough(Estimate pilot) => aim.Excess(pilot) * aim.Relative <= RoughError;

    private Sampler Impatient()
    {
        var options = sampler.Options with { MaxEvents = Math.Min(sampler.Options.MaxEvents, PilotPatience) };
        return Objective.Window.IsEndless ? new(sampler.Problem, options) : sampler;
    }

    /// <summary>The first of some growing pilots that can size a batch, or that passes so many events.</summary>
    private Estimate Pilot(Sampler source, double events)
    {
        for (var runs = FirstPilot; ; runs *= PilotGrowth)
        {
            var evidence = Evidence.Gather(
                source,
                scheduler,
                runs,
                seed.For(SeedUse.Sizing, runs),
                showsProgress: false
            );
            var pilot = evidence.ToEstimate(aim.RiskOf(0), aim.Confidence);
            if (IsRough(pilot) || !double.IsFinite(pilot.Value) || pilot.Runs * WorkPerRun(pilot) >= events)
            {
                return pilot;
            }

            runs = Math.Max(runs, pilot.Runs);
        }
    }

    /// <summary>The runs for an attempt, given those of the one before or of the pilot.</summary>
    private double RunsNeeded(Estimate earlier, int attempt)
    {
        var stricter = Quantile(attempt) / Quantile(Math.Max(0, attempt - 1));
        return Math.Max(FirstPilot, Margin * earlier.Runs * Math.Pow(stricter * aim.Excess(earlier), 2));
    }

    private double ReplicationsNeeded(Replications earlier, int attempt) =>
        FewestReplications + (Margin * earlier.RelativeVariance * Math.Pow(Quantile(attempt) / aim.Relative, 2));

    private double Quantile(int attempt) =>
        -MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, aim.RiskOf(attempt) / 2);

    private Seed SeedOf(int attempt) => attempt == 0 ? seed : seed.For(SeedUse.Sizing, attempt);

    private Estimate Plainly(Estimate pilot, string remedy)
    {
        if (!double.IsFinite(pilot.Value))
        {
            return pilot;
        }

        if (!double.IsFinite(aim.Excess(pilot)) && pilot.Undecided == 0)
        {
            return aim.Missed(pilot, $"The runs cannot tell the value from 0. {remedy}".TrimEnd());
        }

        var estimate = pilot;
        for (var attempt = 0; ; attempt++)
        {
            // The width of an interval with undecided runs says nothing about the runs that are needed.
            var needed = estimate.Undecided > 0 ? estimate.Runs : RunsNeeded(estimate, attempt);
            needed = attempt > 0 ? Math.Max(needed, 2.0 * estimate.Runs) : needed;
            var affordable = Math.Max(FirstPilot, aim.MostEvents / WorkPerRun(estimate));
            var runs = BatchOf(needed, affordable, FirstPilot);
            var evidence = Evidence.Gather(sampler, scheduler, runs, SeedOf(attempt), showsProgress: true);
            estimate = evidence.ToEstimate(aim.RiskOf(attempt), aim.Confidence);
            if (aim.IsMetBy(estimate) || !double.IsFinite(estimate.Value))
            {
                return estimate;
            }

            if (estimate.Undecided > 0)
            {
                return aim.Missed(estimate, "Too many runs have no verdict.");
            }

            if (!(needed <= affordable))
            {
                return aim.Missed(
                    estimate,
                    Invariant($"It would take more than {affordable:G2} runs. {remedy}").TrimEnd()
                );
            }
        }
    }

    private Estimate WithoutGuide(Estimate pilot) =>
        pilot.Value > 0 || pilot.Undecided > 0
            ? Plainly(pilot, "")
            : aim.Missed(
                pilot,
                "No run succeeded, and splitting found no way to success that it could follow to the end. "
                    + "The value may be 0, which the solver can prove."
            );

    private Estimate BySplitting(Trial trial)
    {
        var results = trial.Results;
        var count = 0L;
        for (var attempt = 0; ; attempt++)
        {
            var needed = Math.Max(2.0 * count, ReplicationsNeeded(results, attempt));
            var affordable = Math.Max(FewestReplications, aim.MostSteps / results.StepsEach);
            count = BatchOf(needed, affordable, FewestReplications);
            results = trial.Splitter.Replicate(count, seed.For(SeedUse.Splitting, attempt), showsProgress: true);
            var estimate = results.ToEstimate(aim.RiskOf(attempt), aim.Confidence);
            if (aim.IsMetBy(estimate))
            {
                return estimate;
            }

            if (results.Mean == 0)
            {
                return aim.Missed(estimate, "There is a way to success, but no replication came to its end.");
            }

            if (results.Unfinished > aim.Relative * results.Mean)
            {
                return aim.Missed(estimate, "Some runs were given up. The upper end counts them as successes.");
            }

            if (needed > affordable)
            {
                return aim.Missed(estimate, Invariant($"It would take more than {aim.MostSteps:G2} steps."));
            }
        }
    }
}
