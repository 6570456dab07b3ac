using Ctmdp.Engine;

namespace Ctmdp.Explaining;

/// <summary>
/// Tries schedulers on common runs. Work is counted in about nanoseconds of one core, and never timed.
/// </summary>
internal sealed class Jury
{
    /// <summary>Passing a limit by one deviation of its runs costs so many of the objective's.</summary>
    private const double Price = 6;

    /// <summary>
    /// A rule stays inside a limit by so many deviations of a run, so that fresh runs can confirm it.
    /// </summary>
    private const double Margin = 0.012;

    private const long MostRuns = 400_000;

    /// <summary>With halving, an entrant is tried in about so many rounds.</summary>
    private const int TriesPerEntrant = 2;

    private readonly Problem problem;
    private readonly Seed seed;
    private readonly Gauge[] gauges;
    private long hearings;

    public Jury(Problem problem, Scheduler original, Seed seed, RunOptions options)
    {
        this.problem = problem;
        this.seed = seed.For(SeedUse.Judging);
        Original = original;
        Problem[] parts = [problem.Unconstrained, .. problem.Constraints.Select(limit => limit.On(problem.System))];
        gauges = Array.ConvertAll(parts, part => new Gauge(part, original, this.seed, options));
        WorkPerEvent = EventCost.Of(problem);
    }

    public Scheduler Original { get; }

    private double WorkPerEvent { get; }

    private double WorkPerRun => WorkPerEvent * gauges.Sum(gauge => gauge.EventsPerRun);

    private int IdleRuns => gauges.Max(gauge => gauge.IdleRuns);

    /// <summary>The runs that some work pays for.</summary>
    public long RunsFor(double work) => (long)Math.Clamp((work / WorkPerRun) - IdleRuns, Frame.Lanes, MostRuns);

    /// <summary>
    /// The runs of an estimate that some work pays for. Those of an average are shorter than a gauge's.
    /// </summary>
    public long FreshRunsFor(double work) =>
        problem.Objective.Kind == ObjectiveKind.Average
            ? (long)Math.Max(Frame.Lanes, work / (WorkPerEvent * EndlessRun.Stretch))
            : RunsFor(work);

    /// <summary>Tries each scheduler on the same runs.</summary>
    public Standing[] Hear(IReadOnlyList<Scheduler> schedulers, double work)
    {
        var runs = RunsFor(work / schedulers.Count);
        var own = NextSeed();
        return [.. schedulers.Select(scheduler => new Entrant(this, scheduler).Try(runs, own))];
    }

    /// <summary>
    /// The index of the best scheduler, by successive halving. The first wins unless it is beaten at the end.
    /// </summary>
    public int Race(IReadOnlyList<Scheduler> schedulers, double work)
    {
        // Where runs are dear, the later challengers get no chance.
        var leastTry = (Frame.Lanes + IdleRuns) * WorkPerRun;
        var affordable = (int)Math.Clamp(work / (TriesPerEntrant * leastTry), 1, schedulers.Count);
        var entrants = schedulers.Take(affordable).Select(scheduler => new Entrant(this, scheduler)).ToList();
        var challengers = Enumerable.Range(1, entrants.Count - 1).ToList();
        var rounds = 1 + (int)Math.Ceiling(Math.Log2(Math.Max(1, challengers.Count)));
        for (var round = 0; round < rounds && challengers.Count > 0; round++)
        {
            var runs = RunsFor(work / rounds / (challengers.Count + 1));
            var own = NextSeed();
            var holder = entrants[0].Try(runs, own);
            var tried = challengers.ConvertAll(index => (Index: index, Standing: entrants[index].Try(runs, own)));
            var leaders = tried.OrderByDescending(each => each.Standing.Merit).Take((tried.Count + 1) / 2).ToList();
            if (round == rounds - 1)
            {
                return leaders[0].Standing.Beats(holder) ? leaders[0].Index : 0;
            }

            challengers = leaders.ConvertAll(each => each.Index);
        }

        return 0;
    }

    private static double DeviationOf(Tally tally) => Math.Sqrt(tally.Variance);

    private Seed NextSeed() => seed.For(SeedUse.Judging, ++hearings);

    private Standing StandingOf(Tally[] tallies, double[] worths)
    {
        var value = tallies[0].Mean;
        var merit = problem.Sign * value;
        foreach (var (limit, tally) in problem.Constraints.Zip(tallies.Skip(1)))
        {
            var deviation = DeviationOf(tally);
            var excess = (Margin * deviation) - limit.Slack(tally.Mean);
            var unit = deviation > 0 ? deviation : Math.Abs(limit.Limit) + excess;
            merit -= excess > 0 ? Price * Unit(tallies[0]) * excess / unit : 0;
        }

        if (!double.IsFinite(merit))
        {
            return double.IsNaN(merit) ? Standing.Failed : new(value, merit);
        }

        return new(value, merit)
        {
            Error = tallies[0].StandardError,
            Grain = problem.Objective.IsProbability ? 1.0 / tallies[0].Runs : 0,
            Worths = worths,
        };
    }

    /// <summary>The objective's scale, by which passing a limit is priced.</summary>
    private double Unit(Tally own)
    {
        var deviation = Math.Max(DeviationOf(gauges[0].Pilot), DeviationOf(own));
        return deviation > 0 ? deviation : 1 + Math.Abs(own.Mean);
    }

    /// <summary>A scheduler, and all its runs so far.</summary>
    private sealed class Entrant(Jury jury, Scheduler scheduler)
    {
        private readonly Tally[] tallies = new Tally[jury.gauges.Length];
        private Func<long, Seed, Reading>[]? simulators;
        private double[] worths = [];
        private Standing? final;

        /// <summary>One that runs into a fault, or has no finite value, is not tried again.</summary>
        public Standing Try(long runs, Seed seed)
        {
            try
            {
                simulators ??= Array.ConvertAll(jury.gauges, gauge => gauge.Under(scheduler, runs));
                return final ?? After(Array.ConvertAll(simulators, simulate => simulate(runs, seed)));
            }
            catch (ModelException) when (scheduler != jury.Original)
            {
                final = Standing.Failed;
                return Standing.Failed;
            }
        }

        private Standing After(Reading[] latest)
        {
            if (!Array.TrueForAll(latest, reading => double.IsFinite(reading.Tally.Sum)))
            {
                return final = jury.StandingOf(Array.ConvertAll(latest, reading => reading.Tally), worths: []);
            }

            for (var part = 0; part < tallies.Length; part++)
            {
                tallies[part] += latest[part].Tally;
            }

            worths = [.. worths, .. latest[0].Worths];
            return jury.StandingOf(tallies, worths);
        }
    }
}
