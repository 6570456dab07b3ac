using Ctmdp.Auto;
using Ctmdp.Endless;
using Ctmdp.Engine;

namespace Ctmdp.Constrained;

/// <summary>
/// Where no aim has a deadline. Treks give the gradients. They keep going back to the start, which shifts their values,
/// so the engine measures how the scheduler stands to each limit.
/// </summary>
internal sealed class EndlessCoach : Coach
{
    /// <summary>A limit is measured in each step with one run for so many of the treks'.</summary>
    private const long RunsPerReading = 3;

    /// <summary>The events after which a run that awaits a verdict is given up, in such a measurement.</summary>
    private const long BriefEvents = 20_000;

    /// <summary>The same in an estimate, which also lets the paths of an average grow this long.</summary>
    private const long PatientEvents = 200_000;

    /// <summary>A 95% interval is about this many standard errors wide.</summary>
    private const double ErrorsPerWidth = 4;

    /// <summary>
    /// A margin costs more than a rough choice does, so an estimate on a model gets this many times a trial's events.
    /// </summary>
    private const long EstimateEffort = 3;

    /// <summary>With the readings and the further steps, a trek's event is this many times the usual work.</summary>
    private const long WorkFactor = 2;

    private readonly List<Sampler> brief;
    private readonly List<Sampler> patient;

    public EndlessCoach(Problem problem, RunOptions options)
        : base(problem)
    {
        brief = Aims.ConvertAll(aim => SamplerFor(aim, BriefEvents));
        patient = Aims.ConvertAll(aim => SamplerFor(aim, PatientEvents));

        // For a discounted total, a run past the limit would be an error.
        Sampler SamplerFor(Problem aim, long events)
        {
            var most = aim.Objective.Kind == ObjectiveKind.Discounted ? long.MaxValue : events;
            return new(aim, options with { Progress = null, MaxEvents = Math.Min(options.MaxEvents, most) });
        }
    }

    public override Outset Begin(LearningMethod method, Seed seed)
    {
        var flights = Aims.ConvertAll(aim => EndlessPilot.Fly(aim, method.Start.Rule ?? Scheduler.Uniform, seed));
        var joined = Joined(flights.ConvertAll(flight => flight.Pilot));
        var states = brief
            .Zip(flights, (sampler, flight) => LearnerOf(sampler).BeginSteps(joined, flight.Pace))
            .Zip(flights, (state, flight) => state.Spending(flight.Pilot.Cost))
            .ToList();
        if (method.Start.Rule is null)
        {
            return new(states[0].Best, states);
        }

        var taught = LearnerOf(brief[0]).Taught(states[0], (method.Runs ?? long.MaxValue) / Aims.Count);
        var weights = Softening.WeightsOf(taught.Scheduler, Aims[0], joined);
        var softened = KernelScheduler.For(System, taught.Scheduler.Basis, weights);
        states[0] = states[0] with { Runs = taught.Runs, Events = taught.Events };
        return new(taught.Scheduler, states.ConvertAll(state => state with { Scheduler = softened }));

        EndlessLearner LearnerOf(Sampler sampler) => new(method, sampler, seed);
    }

    public override Round Observe(LearningMethod method, Seed seed, List<LearningState> states, long runsLeft)
    {
        var runsEach = Math.Max(1, runsLeft / Aims.Count / (RunsPerReading + 1) * RunsPerReading);
        var surveys = brief
            .Zip(states, (sampler, state) => new EndlessLearner(method, sampler, seed).Survey(state, runsEach))
            .ToList();
        var findings = new List<Finding>();
        var costs = new List<Tally>();
        foreach (var (aim, survey) in surveys.Index())
        {
            var finding = new Finding(survey.State, survey.Gradient, survey.State.Curve[^1].Value, 0);
            costs.Add(new Tally(survey.Plan.Runs, (long)survey.Batch.Totals.Events, 0, 0));
            if (aim > 0)
            {
                var runs = survey.Plan.Runs / RunsPerReading;
                var reading = Read(aim, survey.State, runs, seed.For(SeedUse.LimitReading, survey.State.Iteration));
                finding = Corrected(finding, reading);
                costs.Add(new Tally(runs, reading.Events, 0, 0));
            }

            findings.Add(finding);
        }

        var sample = Thinned(surveys.SelectMany(survey => survey.Batch.Sample));
        var step = new RampStep(surveys[0].Course, [.. sample], brief[0].Options);
        return new(findings, StepFor, EndlessLearner.Decay, Total(costs));

        double[] StepFor(double[] gradient) => EndlessLearner.Along(step, surveys[0].Plan, gradient);
    }

    public override bool IsDone(
        LearningMethod method,
        List<LearningState> states,
        double[] factors,
        ValueList<CurvePoint> merit
    )
    {
        var whole = states[0] with { Curve = merit, Events = WorkFactor * states.Sum(state => state.Events) };
        return EndlessStopping.RunsLeft(method, System, whole) == 0;
    }

    public override long EstimateRuns(int aim, Account account, long learnerRuns) =>
        RunsFor(aim, (EndlessMemory)account.Memory, System is Model ? EstimateEffort * learnerRuns : learnerRuns);

    public override Estimate Estimate(int aim, Account account, Scheduler scheduler, long learnerRuns, Seed seed) =>
        Estimator.ByRuns(
            patient[aim],
            scheduler,
            EstimateRuns(aim, account, learnerRuns),
            seed,
            Calibration.Confidence
        );

    public override double[] WeightsOf(KernelScheduler scheduler) => Scorer.WeightsOf(scheduler, System);

    public override KernelScheduler SchedulerOf(Basis basis, double[] weights) =>
        Scorer.SchedulerOf(System, basis, weights);

    public override KernelScheduler ResultOf(Basis basis, double[] weights) =>
        SchedulerOf(basis, Levelling.Of(System, basis, weights));

    /// <summary>The finding with the engine's value in place of the treks', if it has one.</summary>
    private static Finding Corrected(Finding finding, Reading reading)
    {
        if (!double.IsFinite(reading.Value))
        {
            var value = double.IsNaN(reading.Value) ? finding.Value : reading.Value;
            return finding with { Value = value, Error = double.MaxValue };
        }

        var curve = finding.State.Curve;
        var state = finding.State with { Curve = [.. curve.SkipLast(1), curve[^1] with { Value = reading.Value }] };
        return new(state, finding.Gradient, reading.Value, reading.Error);
    }

    private long EventsFor(long learnerRuns) => learnerRuns * EndlessRun.Stretch * EndlessChoice.SpeedUpOn(System);

    private long RunsFor(int aim, EndlessMemory memory, long learnerRuns) =>
        Aims[aim].Objective.Kind == ObjectiveKind.Average
            ? Math.Max(1, EventsFor(learnerRuns) / EndlessRun.Stretch)
            : Trial.RunsIn(EventsFor(learnerRuns), Aims[aim].Objective, memory);

    /// <summary>An aim's value under a state's scheduler, which is NaN if the runs were too long to give one.</summary>
    private Reading Read(int aim, LearningState state, long learnerRuns, Seed seed)
    {
        var sampler = brief[aim];
        var runs = RunsFor(aim, (EndlessMemory)state.Memory, learnerRuns);
        if (sampler.Problem.Objective.Kind != ObjectiveKind.Average)
        {
            var found = Estimator.ByRuns(sampler, state.Scheduler, runs, seed, Calibration.Confidence);
            return new(found.Value, (found.Upper - found.Lower) / ErrorsPerWidth, found.Events);
        }

        // Paths of a fixed length have a value even while the scheduler is unstable.
        var units = 1 + (EventsFor(learnerRuns) / Frame.Lanes / LongPaths.LengthUnit);
        var start = sampler.Paths(state.Scheduler, WatchedVariables.Of(sampler.Problem), runs);
        using var paths = new LongPaths(sampler, start, new Block(seed, 0, Frame.Lanes), units * LongPaths.LengthUnit);
        var rates = Tally.Of([.. paths.Paths.Select(path => path.Rate).Where(double.IsFinite).DefaultIfEmpty()]);
        return new(rates.Mean, rates.StandardError, paths.Events);
    }

    private readonly record struct Reading(double Value, double Error, long Events);
}
