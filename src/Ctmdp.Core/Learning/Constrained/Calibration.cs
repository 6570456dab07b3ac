namespace Ctmdp.Constrained;

/// <summary>
/// The last step under constraints. Firmer and softer versions of the recent average are each tilted until the limits
/// just hold, and the best of them is tilted again on many more runs, which sets its margins.
/// </summary>
internal sealed class Calibration
{
    /// <summary>That of the intervals from which margins are taken, and of the check that they are meant for.</summary>
    public const double Confidence = 0.95;

    /// <summary>
    /// A margin is this many times the distance from a fine trial's value to its interval's end. Half a distance is
    /// the check's own interval, and the rest is 2.6 standard errors of the difference between trial and check.
    /// </summary>
    private const double MarginFactor = 2;

    /// <summary>The check has this many times the runs of a fine trial.</summary>
    private const long CheckFactor = 4;

    /// <summary>A slack may pass its margin by this share of that distance.</summary>
    private const double ToleranceFactor = 0.5;

    /// <summary>The runs are shared out as if for so many fine trials for each limit and each pair of limits.</summary>
    private const long FineTrials = 8;

    /// <summary>A rough trial has one run for so many of a fine one, and so 3 times its error.</summary>
    private const long RoughRatio = 9;

    /// <summary>Rough trials end when they have taken this share of the runs.</summary>
    private const double RoughShare = 0.4;

    /// <summary>A tilt for one limit moves the others, so they take turns up to so many times.</summary>
    private const int MostSweeps = 8;

    /// <summary>The later turns only make limits safer, so that they end with all of them met.</summary>
    private const int LooseningSweeps = 2;

    /// <summary>The first step only measures and the second moves, so the third is the first to see a change.</summary>
    private const int LeastUsefulSteps = 3;

    /// <summary>
    /// The scales of the average. A tilt can bring back a random choice at any scale, but only for one at a time.
    /// </summary>
    private static readonly double[] Firmness = [4, 1, 32];

    private readonly Coach coach;
    private readonly Seed seed;
    private readonly Basis basis;
    private readonly ConstrainedMemory memory;
    private readonly ValueList<Constraint> constraints;
    private readonly long fineRuns;
    private readonly Dictionary<(Setting, int Aim, long Runs), Estimate> known = [];
    private long allowed;
    private long spentRuns;
    private long spentEvents;

    private Calibration(Coach coach, Seed seed, LearningState state, long runs)
    {
        this.coach = coach;
        this.seed = seed;
        basis = state.Scheduler.Basis;
        memory = (ConstrainedMemory)state.Memory;
        constraints = coach.Problem.Constraints;
        var pairs = constraints.Count * (constraints.Count + 1) / 2;
        fineRuns = runs / (FineTrials * pairs);
    }

    /// <summary>The finished state, for at most so many runs.</summary>
    public static LearningState Finish(Coach coach, Seed seed, LearningState state, long runs)
    {
        var calibration = new Calibration(coach, seed, state, runs);
        var chosen = calibration.Choose(runs);
        var scheduler = chosen is null ? state.Best : calibration.SchedulerOf(chosen.Setting);
        return state.Spending(new Tally(calibration.spentRuns, calibration.spentEvents, 0, 0)) with
        {
            Scheduler = scheduler,
            Best = scheduler,
            IsFinished = true,
            Advice = calibration.AdviceFor(state, chosen),
            Memory = calibration.memory with { Accounts = [.. calibration.memory.Accounts.Select(WithCheck)] },
        };

        Account WithCheck(Account account, int aim) =>
            account with
            {
                CheckRuns = coach.EstimateRuns(aim, account, CheckFactor * calibration.fineRuns),
            };
    }

    /// <summary>The best setting, or null if the runs are too few to try any.</summary>
    private Candidate? Choose(long runs)
    {
        if (fineRuns == 0)
        {
            return null;
        }

        allowed = (long)(RoughShare * runs);
        var roughRuns = Math.Max(1, fineRuns / RoughRatio);
        var starts = Starts();
        var rough = starts.Select(start => Judged(start, roughRuns)).ToList();
        rough.AddRange(starts.Select(start => Judged(Tilted(start, roughRuns), roughRuns)));
        var ranked = rough.OfType<Candidate>().OrderBy(own => own.Shortfall).ThenByDescending(own => own.Score);

        allowed = runs;
        Candidate? best = null;
        foreach (var setting in ranked.Select(candidate => candidate.Setting).Distinct())
        {
            var fine = Judged(Tilted(setting, fineRuns), fineRuns, needsScore: false);
            best = best is null || fine?.Shortfall < best.Shortfall ? fine : best;
            if (fine is null || fine.Shortfall == 0)
            {
                break;
            }
        }

        return best ?? ranked.FirstOrDefault();
    }

    private List<Setting> Starts()
    {
        var none = new ValueList<double>(new double[constraints.Count]);
        List<Setting> starts = [.. Firmness.Select(scale => new Setting(memory.AverageWeights, scale, none))];
        if (memory.StartWeights.Count > 0)
        {
            starts.Add(new Setting(memory.StartWeights, 1, none));
        }

        return starts;
    }

    /// <summary>Tilts for each limit in turn until all hold.</summary>
    private Setting Tilted(Setting setting, long runs)
    {
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var before = setting;
            for (var limit = 0; limit < constraints.Count; limit++)
            {
                setting = TiltedFor(limit, setting, runs, mayLoosen: sweep < LooseningSweeps);
            }

            if (setting == before || constraints.Count == 1)
            {
                break;
            }
        }

        return setting;
    }

    private Setting TiltedFor(int limit, Setting setting, long runs, bool mayLoosen)
    {
        var account = memory.Accounts[limit + 1];
        if (account.Reach == 0 || Measure(setting.Tilts[limit]) is not { IsSnug: false } stance)
        {
            return setting;
        }

        if (stance.IsSafe && !(mayLoosen && Multipliers.Binds(account)))
        {
            return setting;
        }

        var found = new TiltSearch(Measure).From(new Probe(setting.Tilts[limit], stance), account.Reach);
        return setting.With(limit, found.Tilt);

        Stance? Measure(double tilt) => StanceOf(setting.With(limit, tilt), limit, runs, constraints.Count - 1);
    }

    /// <summary>How a setting stands to a limit; or null unless runs for so many further trials are left.</summary>
    private Stance? StanceOf(Setting setting, int limit, long runs, int trialsKept)
    {
        if (EstimateOf(setting, limit + 1, runs, trialsKept) is not { } estimate)
        {
            return null;
        }

        var constraint = constraints[limit];
        var slack = constraint.Slack(estimate.Value);
        var distance = slack - Math.Min(constraint.Slack(estimate.Lower), constraint.Slack(estimate.Upper));
        if (!double.IsFinite(distance))
        {
            return new Stance(double.IsPositiveInfinity(slack) ? slack : double.NegativeInfinity, 0, 0);
        }

        var whenFine = distance * Math.Sqrt((double)runs / fineRuns);
        return new Stance(slack, MarginFactor * whenFine, ToleranceFactor * distance);
    }

    private Candidate? Judged(Setting setting, long runs, bool needsScore = true)
    {
        var stances = constraints.Select((_, limit) => StanceOf(setting, limit, runs, 0)).OfType<Stance>().ToList();
        var value = needsScore ? EstimateOf(setting, 0, runs, 0)?.Value : 0;
        if (stances.Count < constraints.Count || value is not { } found)
        {
            return null;
        }

        var shortfall = Multipliers.Shortfall(constraints, stances.Select(stance => stance.Room));
        var unused = stances.Select((stance, limit) => PriceOf(limit) * Math.Clamp(stance.Room, 0, stance.Tolerance));
        return new(setting, stances, shortfall, (coach.Problem.Sign * found) + unused.Sum());
    }

    private double PriceOf(int limit) => Multipliers.Price(memory.Accounts[0], memory.Accounts[limit + 1]);

    /// <summary>All trials of one size have common runs, so that a small tilt shows.</summary>
    private Estimate? EstimateOf(Setting setting, int aim, long runs, int trialsKept)
    {
        if (known.TryGetValue((setting, aim, runs), out var estimate))
        {
            return estimate;
        }

        if (spentRuns + ((1 + trialsKept) * runs) > allowed)
        {
            return null;
        }

        var trialSeed = seed.For(SeedUse.Calibration, runs);
        estimate = coach.Estimate(aim, memory.Accounts[aim], SchedulerOf(setting), runs, trialSeed);
        spentRuns += runs;
        spentEvents += estimate.Events;
        known.Add((setting, aim, runs), estimate);
        return estimate;
    }

    private KernelScheduler SchedulerOf(Setting setting) =>
        coach.ResultOf(basis, Vectors.Scaled(setting.Scale, memory.Tilted(setting.Weights, setting.Tilts)));

    private string? AdviceFor(LearningState state, Candidate? chosen)
    {
        if (state.Iteration < LeastUsefulSteps || chosen is null)
        {
            return "The runs were too few to learn from and to set a margin for the limits. Give it many more.";
        }

        var broken = constraints.Where((_, limit) => chosen.Stances[limit].Slack < 0).ToList();
        if (broken.Count > 0)
        {
            var which = constraints.Count > 1 ? "all the limits" : "the limit";
            return $"No scheduler was found that meets {which}. The result is the nearest that was found, "
                + $"and breaks {string.Join(" and ", broken)}. Loosen a limit, or learn with more runs.";
        }

        return memory.Accounts[0].Reach == 0
            ? "Nothing could be learned about the objective: no decision made a difference to it in any run. "
                + "Check the property, or learn an easier one first and start from that scheduler."
            : null;
    }

    /// <summary>Some weights, with so much of each constraint's tilt added, and then scaled.</summary>
    private sealed record Setting(ValueList<double> Weights, double Scale, ValueList<double> Tilts)
    {
        public Setting With(int limit, double tilt) =>
            this with
            {
                Tilts = [.. Tilts.Select((own, index) => index == limit ? tilt : own)],
            };
    }

    /// <summary>
    /// A setting that was tried: how far it is from its margins, and its value with higher better. Room that a finer
    /// tilt would use counts towards that value.
    /// </summary>
    private sealed record Candidate(Setting Setting, List<Stance> Stances, double Shortfall, double Score);
}
