using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// The runs for an estimate under a time limit, from ever larger pilots. Stopping the estimate itself by the clock
/// would favour short runs, whose values differ from those of long ones.
/// </summary>
internal sealed class EvaluationSize(
    Problem problem,
    List<Scheduler> schedulers,
    Seed seed,
    double confidence,
    RunOptions options
)
{
    private const long UsualRuns = 100_000;

    /// <summary>For a long-run average, half the interval should be this share of the value.</summary>
    private const double RelativeError = 0.003;

    /// <summary>
    /// A pilot's width is itself uncertain, so an average gets this many times the runs that it suggests.
    /// </summary>
    private const double WidthMargin = 1.5;

    /// <summary>However narrow a pilot's interval, an average gets runs enough to forget its start.</summary>
    private const long FewestAverageRuns = 10_000;

    /// <summary>Few, since a run of a black box can take seconds.</summary>
    private const long FirstPilot = 4;

    private const double LeastGrowth = 2;
    private const double MostGrowth = 8;

    /// <summary>A pilot is trusted to size an estimate of up to this many times its own runs.</summary>
    private const double PilotReach = 30;

    /// <summary>A pilot that takes this share of the time left is the last.</summary>
    private const double PilotShare = 0.06;

    /// <summary>The first also pays for compiling, so it is the last only if it takes this share.</summary>
    private const double FirstPilotShare = 0.5;

    /// <summary>The share of the time left to plan for. The rest allows for a change of pace.</summary>
    private const double PlannedShare = 0.8;

    private readonly Sampler sampler = new(problem, options with { Progress = null });

    public long Within(TimeLimit limit)
    {
        var runs = FirstPilot;
        var before = limit.Read(options);
        while (true)
        {
            var wanted = RunsWanted(Fly(runs));
            var after = limit.Read(options);
            var left = Math.Max(0, after.Left);
            var seconds = after.Elapsed - before.Elapsed;
            var pilotsThatFit = seconds > 0 ? left / seconds : double.PositiveInfinity;
            var affordable = Math.Max(runs, PlannedShare * pilotsThatFit * runs);
            var mostShare = runs == FirstPilot ? FirstPilotShare : PilotShare;
            var isTrusted = wanted <= Math.Min(affordable, PilotReach * runs);
            if (isTrusted || seconds >= mostShare * left)
            {
                return (long)Math.Min(wanted, affordable);
            }

            runs = (long)(runs * Math.Clamp(LeastGrowth * PilotShare * pilotsThatFit, LeastGrowth, MostGrowth));
            before = after;
        }
    }

    /// <summary>Runs each scheduler, and returns the first one's estimate.</summary>
    private Estimate Fly(long runs)
    {
        // The index is negative, since estimates by width size themselves with the positive ones.
        var pilotSeed = seed.For(SeedUse.Sizing, -runs);
        return schedulers.ConvertAll(each => Estimator.ByRuns(sampler, each, runs, pilotSeed, confidence))[0];
    }

    private double RunsWanted(Estimate pilot)
    {
        if (problem.Objective.Kind != ObjectiveKind.Average)
        {
            return UsualRuns;
        }

        var error = (pilot.Upper - pilot.Lower) / 2;
        var excess = error == 0 ? 0 : error / (RelativeError * Math.Abs(pilot.Value));
        var needed = WidthMargin * excess * excess * pilot.Runs;
        return double.IsNaN(needed) ? Limits.Runs : Math.Clamp(needed, FewestAverageRuns, Limits.Runs);
    }
}
