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

    /// <summary>Paths must look settled at so many lengths in a row, since a short one can do so by luck.</summary>
    private const int Confirmations = 2;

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
        var limit = Math.Max(asked, sampler.Options.MaxEvents);
        var found = Settle(new Block(seed, 0, count), asked, limit, areKnownApart: false);
        return Evidence(found.Standing == Standing.Apart ? WithMorePaths(found, limit * (double)count) : found);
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
            var limit = (long)Math.Min(mostEvents / count, sampler.Options.MaxEvents);
            var more = Settle(new Block(seed, worths.Count, count), few.Length, limit, areKnownApart: true);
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

    private PathFindings Settle(Block block, long asked, long limit, bool areKnownApart)
    {
        using var paths = new LongPaths(sampler, start, block, FirstLength(asked));
        var found = Lengthen(paths, asked, limit, areKnownApart);
        events += paths.Events;
        rule += paths.Rule;
        return found;
    }

    private PathFindings Lengthen(LongPaths paths, long asked, long limit, bool areKnownApart)
    {
        var standings = new List<Standing>();
        for (; ; paths.Lengthen())
        {
            progress((events + paths.Events) / EndlessRun.Stretch, paths.Paths.Average(path => path.Rate));
            if (Array.TrueForAll(paths.Paths, path => path.Late.IsHeld))
            {
                return PathFindings.Apart(
                    paths,
                    length: Math.Max(EndlessRun.Stretch, paths.Events / paths.Paths.Length)
                );
            }

            var standing = new Settling(paths).Judge(watched, classes);
            standings.Add(areKnownApart && standing == Standing.Together ? Standing.Apart : standing);
            var streak = standings.AsEnumerable().Reverse().TakeWhile(own => own == standings[^1]).Count();
            var isAsLongAsAsked = 2 * paths.Length > asked;
            var isConvincing = isAsLongAsAsked && paths.Length >= ConvincingLength;
            switch (standings[^1])
            {
                case Standing.Together when streak >= Confirmations && isAsLongAsAsked:
                    return PathFindings.Together(paths);
                case Standing.Apart when areKnownApart && isAsLongAsAsked:
                case Standing.Apart
                    when streak >= Confirmations && !areKnownApart && (isConvincing || classes is not null):
                    return PathFindings.Apart(paths, length: paths.Length >> Math.Max(0, streak - Confirmations));
            }

            var escape = new Escape(Problem, watched, paths);
            var mayConclude = isConvincing || escape.IsNearOverflow;
            if (mayConclude && escape.IsSteady && escape.Confirmed(scheduler, seed) is { Count: > 0 } growing)
            {
                return PathFindings.Unstable(paths, growing);
            }

            if (paths.Length > Math.Max(limit / 2, ShortestPath * Confirmations))
            {
                return PathFindings.Unsettled(
                    paths,
                    [.. escape.Rising.Select(own => Problem.System.Variables[own].Name)]
                );
            }
        }
    }

    private AverageEvidence Evidence(PathFindings found) =>
        new(
            Problem,
            scheduler,
            found,
            new(Math.Max(runs, events / EndlessRun.Stretch), events, rule),
            classes is not null
        );
}
