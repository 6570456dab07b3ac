using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// Looks for a long-run average. It doubles the length of some independent paths until they have settled, are seen to
/// escape, or reach their limit.
/// </summary>
internal sealed class AverageSearch
{
    /// <summary>So many runs fill one frame of paths. Beyond that, their number and length grow alike.</summary>
    private const double RunsPerFrame = 25_000;

    private const int MostFrames = 64;

    /// <summary>A bound on the memory: the paths under way, times their variables.</summary>
    private const int MostValues = 1_000_000;

    public const long MostPaths = 4_000_000;
    private const long ShortestPath = 2048;
    private const int PathsForScale = 16;

    /// <summary>With more transitions it takes too long to look for frozen variables.</summary>
    private const int MostTransitions = 1000;

    /// <summary>Paths must look settled at so many lengths in a row, since a short one can do so by luck.</summary>
    private const int Confirmations = 2;

    /// <summary>Paths may always grow to this many times the length that is asked for.</summary>
    private const int LeastLeeway = 4;

    /// <summary>No shorter paths are taken to escape, or to differ for good without a proof.</summary>
    private const long ConvincingLength = 500_000;

    private readonly Sampler sampler;
    private readonly Scheduler scheduler;
    private readonly long runs;
    private readonly Seed seed;
    private readonly Action<long, double> progress;
    private readonly WatchedVariables watched;
    private readonly Func<Block, ILanePaths> start;
    private readonly ClosedClasses? classes;
    private readonly int mostFrames;
    private long events;
    private RuleCount rule;

    /// <summary>Gets ready. The progress is told the runs done, and the value so far.</summary>
    public AverageSearch(Sampler sampler, Scheduler scheduler, long runs, Seed seed, Action<long, double> progress)
    {
        this.sampler = sampler;
        this.scheduler = scheduler;
        this.runs = runs;
        this.seed = seed;
        this.progress = progress;
        watched = WatchedVariables.Of(Problem);
        start = sampler.Paths(scheduler, watched, runs);
        classes = ClosedClasses.Of(Problem, scheduler);
        mostFrames = Math.Clamp(MostValues / Frame.Lanes / (Problem.System.Variables.Count + 1), 2, MostFrames);
    }

    private Problem Problem => sampler.Problem;

    private long Budget => runs * EndlessRun.Stretch;

    public AverageEvidence Run()
    {
        var count = Frame.Lanes * (int)Math.Min(Math.Ceiling(Math.Sqrt(runs / RunsPerFrame)), mostFrames);
        var asked = Budget / count;
        var limit = Math.Max(LeastLeeway * asked, sampler.Options.MaxEvents);
        var standings = new Stack<Standing>();
        var found = Settle(new Block(seed, 0, count), asked, limit, paths => JudgeFirst(paths, asked, standings));
        if (found.Standing == Standing.Apart)
        {
            found = WithMorePaths(found, limit * (double)count);
        }

        var work = new PathWork(Math.Max(runs, events / EndlessRun.Stretch), events, rule);
        return new(Problem, scheduler, found, work, classes, new Lazy<double>(EarlyScale));
    }

    /// <summary>The first of the lengths that double up to just under the one that is asked for.</summary>
    private static long FirstLength(long asked)
    {
        var length = Math.Max(asked, ShortestPath);
        while (length >= 2 * ShortestPath)
        {
            length /= 2;
        }

        return length - (length % LongPaths.LengthUnit);
    }

    /// <summary>
    /// Where paths differ for good, only their number narrows the interval. So the runs go to many, no longer than they
    /// need to be.
    /// </summary>
    private PathFindings WithMorePaths(PathFindings few, double mostEvents)
    {
        var wanted = Math.Min(MostPaths, Budget / few.Length) / Frame.Lanes * Frame.Lanes;
        var worths = new List<double>(few.Worths);
        while (worths.Count < wanted)
        {
            var count = (int)Math.Min(wanted - worths.Count, mostFrames * Frame.Lanes);
            var limit = Math.Max(
                LeastLeeway * few.Length,
                (long)Math.Min(mostEvents / count, sampler.Options.MaxEvents)
            );
            var more = Settle(new Block(seed, worths.Count, count), few.Length, limit, paths =>
                JudgeMore(paths, few.Length)
            );
            if (more.Standing == Standing.Moving)
            {
                return more;
            }

            worths.AddRange(more.Worths);
        }

        return few with
        {
            Worths = [.. worths],
        };
    }

    /// <summary>Simulates a block of paths until a judge has something to say about them, or up to a limit.</summary>
    private PathFindings Settle(Block block, long asked, long limit, Func<LongPaths, PathFindings?> judge)
    {
        using var paths = new LongPaths(sampler, start, block, FirstLength(asked));
        var found = Judge();
        while (found is null && paths.Length <= Math.Max(limit / 2, ShortestPath * Confirmations))
        {
            paths.Lengthen();
            found = Judge();
        }

        events += paths.Events;
        rule += paths.Rule;
        return found ?? Unsettled(paths);

        PathFindings? Judge()
        {
            progress((events + paths.Events) / EndlessRun.Stretch, paths.Paths.Average(path => path.Rate));
            var areAllHeld = Array.TrueForAll(paths.Paths, path => path.Late.IsHeld);
            var needed = Math.Max(EndlessRun.Stretch, paths.Events / block.Count);
            return areAllHeld ? PathFindings.Apart(paths, needed) : judge(paths);
        }
    }

    /// <summary>Judges the first paths, given how they stood at each earlier length.</summary>
    private PathFindings? JudgeFirst(LongPaths paths, long asked, Stack<Standing> standings)
    {
        var standing = new Settling(paths).Judge(watched, classes, HasTakenOneWayStep(paths.Paths[0]));
        standings.Push(standing);
        var spare = standings.TakeWhile(own => own == standing).Count() - Confirmations;
        var isAsLongAsAsked = 2 * paths.Length > asked;
        if (standing == Standing.Together && spare >= 0 && isAsLongAsAsked)
        {
            return PathFindings.Together(paths);
        }

        var isConvincing = isAsLongAsAsked && paths.Length >= ConvincingLength;
        if (standing == Standing.Apart && spare >= 0 && (isConvincing || classes is not null))
        {
            return PathFindings.Apart(paths, length: paths.Length >> spare);
        }

        var escape = new Escape(Problem, watched, paths);
        if (!(isConvincing || escape.IsNearOverflow) || !escape.IsSteady)
        {
            return null;
        }

        var growing = escape.Confirmed(scheduler, seed);
        return growing.Count > 0 ? PathFindings.Unstable(paths, growing) : null;
    }

    /// <summary>Judges further paths of a system whose first ones were apart.</summary>
    private PathFindings? JudgeMore(LongPaths paths, long asked) =>
        2 * paths.Length > asked
        && new Settling(paths).Judge(watched, classes, suspectsSeveral: true) != Standing.Moving
            ? PathFindings.Apart(paths, asked)
            : null;

    /// <summary>
    /// Whether a variable has become frozen along a path of a model whose classes are not known. It might have frozen
    /// at another value in a path too rare to be among the first.
    /// </summary>
    private bool HasTakenOneWayStep(LongPath path)
    {
        if (
            classes is not null
            || path.Late.IsHeld
            || Problem.System is not Model { Transitions.Count: <= MostTransitions } model
        )
        {
            return false;
        }

        var frozen = Frozen(path.Late.State);
        return frozen > 0 && frozen > Frozen(model.NewState());

        int Frozen(double[] state) => Freeze.WithoutVerdict(model, Problem.Objective, state)?.Values.Length ?? 0;
    }

    private PathFindings Unsettled(LongPaths paths)
    {
        var rising = new Escape(Problem, watched, paths).Rising.Select(own => Problem.System.Variables[own].Name);
        return PathFindings.Unsettled(paths, [.. rising], isTransient: classes is not null && !classes.Hold(paths));
    }

    /// <summary>The greatest size of the reward per unit of time in the first events of a few paths.</summary>
    private double EarlyScale()
    {
        var simulator = new OneRunSimulator(Problem.System, Problem.Objective, scheduler, sampler.Options)
        {
            LastEvent = EndlessRun.Stretch,
        };
        var scale = 0.0;
        for (var path = 0; path < PathsForScale; path++)
        {
            simulator.Walk(seed, path, (walker, _, _, _) => scale = Math.Max(scale, Math.Abs(walker.Income.PerTime)));
        }

        return scale;
    }
}
