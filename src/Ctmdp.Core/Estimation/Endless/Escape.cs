namespace Ctmdp;

/// <summary>Finds the variables that grow along some long paths.</summary>
internal sealed class Escape(Problem problem, WatchedVariables watched, LongPaths paths)
{
    /// <summary>
    /// From the second quarter of a path to its second half, steady growth doubles a variable's distance from its
    /// start. A random walk without a drift takes it only to the square root of 2 times as far.
    /// </summary>
    private const double SteadyFactor = 1.8;

    /// <summary>A variable that has gone this many times as far is still rising.</summary>
    private const double RisingFactor = 1.2;

    /// <summary>A variable with this share of all the distance is named, even if it grows in swings.</summary>
    private const double NotableShare = 0.05;

    /// <summary>
    /// The far states lie this many times as far out as the paths have come, or else at the farthest.
    /// </summary>
    private const double FarFactor = 1000;

    private const double Farthest = 1e9;
    private const int FarStates = 8;
    private const int EventsFromFarState = 8192;

    private readonly LongPath[] moving = Array.FindAll(paths.Paths, path => !path.Late.IsHeld);

    /// <summary>Whether a path is so far out that a longer one might overflow.</summary>
    public bool IsNearOverflow =>
        Array.Exists(moving, path => watched.Unbounded.Any(own => Math.Abs(path.Late.State[own]) > Farthest / 2));

    /// <summary>
    /// Whether the variables without a bound grow in proportion to the events: in all, or along one path.
    /// </summary>
    public bool IsSteady => Rises(watched.Unbounded, SteadyFactor) || Array.Exists(moving, ClimbsThroughout);

    /// <summary>The variables that rise beyond doubt, steadily or not.</summary>
    public int[] Rising => Array.FindAll(watched.Unbounded, variable => Rises([variable], RisingFactor));

    /// <summary>
    /// How steady growth is shared among the variables, the fastest first. Empty if the model turns back farther out,
    /// as a queue does whose guard sets a large limit.
    /// </summary>
    public ValueList<Growth> Confirmed(Scheduler scheduler, Seed seed)
    {
        var total = Distance(watched.Unbounded, path => path.Late);
        var notable = watched.Unbounded.Where(variable =>
            Distance([variable], path => path.Late) >= NotableShare * total
        );
        var steady = watched.Unbounded.Where(variable => Rises([variable], SteadyFactor));
        int[] growing =
        [
            .. steady.Union(notable).DefaultIfEmpty(watched.Unbounded.MaxBy(own => Math.Abs(RateOf(own)))),
        ];
        if (problem.System is Model && TurnsBack(growing, scheduler, seed.For(SeedUse.FarState, paths.Length)))
        {
            return [];
        }

        var growth = growing.Select(variable => new Growth(problem.System.Variables[variable].Name, RateOf(variable)));
        return [.. growth.OrderByDescending(own => Math.Abs(own.Rate))];
    }

    /// <summary>Whether each leg adds at least half of what a leg adds on average.</summary>
    private static bool ClimbsThroughout(LongPath path)
    {
        double[] steps = [.. path.Legs.Skip(1).Zip(path.Legs, (after, before) => after.Size - before.Size)];
        return steps.Min() >= Math.Max(1, steps.Average() / 2) && steps[^1] >= steps[0] / SteadyFactor;
    }

    private double RateOf(int variable)
    {
        var start = problem.System is Model ? problem.System.Variables[variable].Initial : 0;
        return moving.Average(path => (path.Late.State[variable] - start) / path.Late.Clock);
    }

    /// <summary>How far some variables are beyond their start in a stage, on average over the paths.</summary>
    private double Distance(int[] variables, Func<LongPath, PathStage> stage)
    {
        var start =
            problem.System is Model ? variables.Sum(own => Math.Abs((double)problem.System.Variables[own].Initial)) : 0;
        return moving.Average(path => variables.Sum(own => stage(path).Means[own])) - start;
    }

    private bool Rises(int[] variables, double factor)
    {
        var changes = Array.ConvertAll(moving, path =>
            variables.Sum(own => path.Late.Means[own] - path.Early.Means[own])
        );
        return Settling.IsSignificant(changes, tolerance: 1)
            && changes.Sum() > 0
            && Distance(variables, path => path.Late) >= factor * Distance(variables, path => path.Early);
    }

    /// <summary>Whether none of some variables grows in short runs that start much farther out.</summary>
    private bool TurnsBack(int[] growing, Scheduler scheduler, Seed seed)
    {
        var walker = WalkerKit.Plain(problem.System, problem.Objective).NewWalker();
        var decider = new Decider(problem.System, scheduler);
        var weights = decider.NewWeights();
        var gains = new double[growing.Length];
        foreach (var (run, path) in moving.OrderByDescending(path => path.Legs[^1].Size).Take(FarStates).Index())
        {
            walker.Start(seed, run);
            path.Late.State.CopyTo(walker.State, 0);
            Array.ForEach(growing, variable => walker.State[variable] = Far(variable, walker.State[variable]));
            AddSizes(-1);
            try
            {
                Walk(new RandomStream(seed, run), path.Late.Clock);
            }
            catch (ModelException)
            {
                // Such a state may be one that no run can reach.
                return false;
            }

            AddSizes(1);
        }

        return Array.TrueForAll(gains, gain => gain <= 0);

        void AddSizes(int sign)
        {
            foreach (var (index, variable) in growing.Index())
            {
                gains[index] += sign * Math.Abs(walker.State[variable]);
            }
        }

        void Walk(RandomStream stream, double time)
        {
            for (var step = 0; step < EventsFromFarState && double.IsFinite(time); step++)
            {
                decider.Decide(walker, time, weights, ref stream);
                walker.Wait(time, -Math.Log(stream.Next()), stream.Next());
                walker.Jump();
                time = walker.Until;
            }
        }
    }

    private double Far(int index, double value)
    {
        var variable = problem.System.Variables[index];
        return Math.Clamp(Math.Clamp(FarFactor * value, -Farthest, Farthest), variable.Least, variable.Greatest);
    }
}
