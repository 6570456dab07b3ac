using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>
/// The learner's last step. Exploring is over, so it tries firmer versions of its recent average, on common runs, and
/// keeps the best.
/// </summary>
internal static class Sharpening
{
    /// <summary>The most runs for the trials: as with a batch, it bounds the work that a kill can lose.</summary>
    public const long MostTrialRuns = Batch.MostRuns;

    /// <summary>Scales the average until it is all but deterministic, as an optimal scheduler is.</summary>
    private const double FirmFactor = 32;

    /// <summary>Leaves some mixing, for where the kernels cannot draw the best boundary.</summary>
    private const double SoftFactor = 3;

    /// <summary>The trials take one run in this many, since learning gains more from a run than choosing.</summary>
    private const long RunsPerTrialRun = 25;

    /// <summary>A trial needs this many runs to have a standard error.</summary>
    private const int LeastRunsPerTrial = 2;

    /// <summary>The firmest is usually best, so another must beat it by this many standard errors.</summary>
    private const double WinningMargin = 2.5;

    /// <summary>The first step only measures and the second moves, so the third is the first to see a change.</summary>
    private const int LeastUsefulSteps = 3;

    /// <summary>The part of a budget to keep for this step.</summary>
    public static long Reserve(long budget) => Math.Min(MostTrialRuns, budget / RunsPerTrialRun);

    public static LearningState Finish(
        Sampler sampler,
        Seed seed,
        LearningState state,
        AutoMemory memory,
        KernelScheduler? start,
        long runs
    )
    {
        var problem = sampler.Problem;
        var candidates = Candidates(problem.System, state, memory, start);
        var runsEach = runs / candidates.Count;
        var chosen = candidates[0];
        if (runsEach >= LeastRunsPerTrial)
        {
            var toBeat = double.MinValue;
            foreach (var candidate in candidates)
            {
                var trial = Tally.Simulate(sampler, candidate, runsEach, seed.For(SeedUse.Selection));
                state = state.Spending(trial);
                var score = problem.Sign * trial.Mean;
                if (score > toBeat)
                {
                    chosen = candidate;
                    toBeat = score + (WinningMargin * trial.StandardError);
                }
            }
        }

        return state with
        {
            Scheduler = chosen,
            Best = chosen,
            IsFinished = true,
            Advice = AdviceFor(problem, state, memory),
        };
    }

    /// <summary>The schedulers to try, in the order of preference.</summary>
    private static List<KernelScheduler> Candidates(
        ControlledSystem system,
        LearningState state,
        AutoMemory memory,
        KernelScheduler? start
    )
    {
        List<KernelScheduler> candidates = [AverageTimes(FirmFactor), AverageTimes(SoftFactor), state.Best];
        if (start is not null)
        {
            candidates.Add(KernelScheduler.For(system, start.Basis, start.Flatten(system.Options)));
        }

        if (memory.FittedStart.Count > 0)
        {
            candidates.Add(KernelScheduler.For(system, state.Scheduler.Basis, memory.FittedStart));
        }

        return candidates;

        KernelScheduler AverageTimes(double factor) =>
            KernelScheduler.For(system, state.Scheduler.Basis, Vectors.Scaled(factor, memory.AverageWeights.Span));
    }

    private static string? AdviceFor(Problem problem, LearningState state, AutoMemory memory)
    {
        if (state.Iteration < LeastUsefulSteps)
        {
            return "Nothing could be learned from so few runs. Give it some tens of thousands.";
        }

        if (memory.Recorded == 0)
        {
            return "Nothing could be learned: no run met a choice between actions before its verdict. "
                + "Check the guards and the time window.";
        }

        var firstValue = state.Curve[0].Value;
        if (memory.Variance > 0 || state.Curve.Any(point => point.Value != firstValue))
        {
            return null;
        }

        var allFailed = problem.Objective.IsProbability && (firstValue == 0) == (problem.Sign > 0);
        if (allFailed)
        {
            return "Nothing could be learned: no run succeeded, even when guided by the distance to the goal. "
                + "Check that the goal can be reached, or learn an easier goal or a longer horizon first and start "
                + "from that scheduler.";
        }

        return "Nothing could be learned: every run had the same value, so no action looked better than another. "
            + "Try a harder goal or a shorter horizon.";
    }
}
