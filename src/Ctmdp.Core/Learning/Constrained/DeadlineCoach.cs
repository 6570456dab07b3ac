using Ctmdp.Auto;
using Ctmdp.Engine;

namespace Ctmdp.Constrained;

/// <summary>Where every aim has a deadline: a batch for each, on common runs.</summary>
internal sealed class DeadlineCoach : Coach
{
    /// <summary>The pilots take at most one run in this many.</summary>
    private const long RunsPerPilotRun = 10;

    private readonly List<Sampler> samplers;

    /// <summary>The aim whose runs can last longest. The kernels in time must reach that far.</summary>
    private readonly Problem longest;

    public DeadlineCoach(Problem problem, RunOptions options)
        : base(problem)
    {
        samplers = Aims.ConvertAll(aim => new Sampler(Earnings.ForLearning(aim), options with { Progress = null }));
        longest = Aims.MaxBy(aim => aim.Horizon)!;
    }

    public override Outset Begin(LearningMethod method, Seed seed)
    {
        var pilotRuns = (method.Runs ?? long.MaxValue) / RunsPerPilotRun / Aims.Count;
        var pilots = samplers.ConvertAll(sampler => Pilot.Fly(sampler, seed, method.Start.Rule, pilotRuns));
        var joined = Joined(pilots);

        // Fitting a rule is dear, so it gets no more states than one pilot has.
        var examples = joined with { Sights = [.. joined.Sights.Take(pilots.Max(pilot => pilot.Sights.Count))] };
        var start = method.Start.Build(System, () => method.Basis ?? BasisChoice.For(longest, joined), examples, seed);
        var weights = Softening.WeightsOf(start, longest, joined);
        var first = new LearningState(SchedulerOf(start.Basis, weights));
        return new(start, [.. samplers.Zip(pilots, StateOf)]);

        LearningState StateOf(Sampler sampler, Pilot pilot) =>
            first.Spending(pilot.Cost) with
            {
                Memory = AutoMemory.Begin(sampler.Problem, start.Basis, [], pilot.Cost),
            };
    }

    public override Round Observe(LearningMethod method, Seed seed, List<LearningState> states, long runsLeft)
    {
        var scheduler = states[0].Scheduler;
        var runs = AutoMethod.BatchSize(states[0], runsLeft / Aims.Count);
        var batchSeed = seed.For(SeedUse.Learning, states[0].Iteration);
        var batches = new List<Batch>();
        var findings = new List<Finding>();
        foreach (var (sampler, state) in samplers.Zip(states))
        {
            var memory = (AutoMemory)state.Memory;
            var scoring = Scoring.For(sampler.Problem, state, memory, runs, method.Runs / Aims.Count);
            batches.Add(Batch.Simulate(sampler, state.Scheduler, scoring, runs, batchSeed));
            findings.Add(FindingOf(sampler, state, batches[^1], scoring.Spread));
        }

        var rows = SampleRows.For(samplers[0].PlanOf(scheduler).Layout, System.Options.Count);
        var decisions = Thinned(batches.SelectMany(batch => batch.Sample.Chunk(rows.Count)));
        List<double> sample = [.. decisions.SelectMany(numbers => numbers)];
        return new(findings, StepFor, AutoMethod.DecayFor(runs), Total(batches.Select(batch => batch.Values)));

        double[] StepFor(double[] gradient) => NaturalStep.Along(samplers[0], scheduler, sample, gradient);
    }

    public override bool IsDone(
        LearningMethod method,
        List<LearningState> states,
        double[] factors,
        ValueList<CurvePoint> merit
    )
    {
        var memories = states.ConvertAll(state => (AutoMemory)state.Memory);
        var joint = memories[0] with
        {
            Variance = memories.Zip(factors, (memory, factor) => factor * factor * memory.Variance).Sum(),
            Recorded = memories.Sum(memory => memory.Recorded),
        };
        var whole = states[0] with { Curve = merit, Events = states.Sum(state => state.Events) };
        return Stopping.IsDue(Aims[0], whole, joint, method.HasTimeLimit);
    }

    public override long EstimateRuns(int aim, Account account, long learnerRuns) => learnerRuns;

    public override Estimate Estimate(int aim, Account account, Scheduler scheduler, long learnerRuns, Seed seed) =>
        Estimator.ByRuns(samplers[aim], scheduler, learnerRuns, seed, Calibration.Confidence);

    public override double[] WeightsOf(KernelScheduler scheduler) => scheduler.Flatten(System.Options);

    public override KernelScheduler SchedulerOf(Basis basis, double[] weights) =>
        KernelScheduler.For(System, basis, weights);

    private static Finding FindingOf(Sampler sampler, LearningState state, Batch batch, double spread)
    {
        var memory = (AutoMemory)state.Memory;
        var baseline = memory.Baseline.Span.ToArray();

        // The first batch only finds out what scores to expect.
        var hasGradient = state.Iteration > 0 && batch.HasSignal;
        if (hasGradient)
        {
            NaturalStep.Refit(sampler, state.Scheduler, batch, baseline);
        }

        var next = state.Spending(batch.Values).Measured(batch.Values, sampler.Problem.Sign) with
        {
            Memory = memory.After(sampler.Problem, state, batch) with { Baseline = new(baseline) },
        };
        var gradient = Vectors.Scaled(hasGradient ? spread / batch.Values.Runs : 0, batch.Gradient);
        return new(next, gradient, batch.Values.Mean, batch.Values.StandardError);
    }
}
