namespace Ctmdp.Exact;

/// <summary>What is to be solved without a deadline, whatever the frontier. Without a scheduler, the optimum.</summary>
internal sealed record EndlessTask(Objective Objective, Scheduler? Scheduler, SolveOptions Settings, Workload Workload);

/// <summary>
/// Solves an objective without a deadline on one state space, with an ever smaller bonus until it is precise.
/// </summary>
internal sealed class EndlessRefinement
{
    /// <summary>The first bonus, as a share of the precision: enough for runs of some thousand jumps.</summary>
    private const double FirstBonus = 1e-4;

    /// <summary>
    /// The least bonus, as a share of what a jump earns: a little more than the rounding of a DoubleDouble.
    /// </summary>
    private const double LeastBonus = 1e-27;

    /// <summary>The most that one round cuts the bonus, and what it does after one that proved nothing.</summary>
    private const double GreatestCut = 1e-6;
    private const double Safety = 0.1;

    /// <summary>The work, about a third of a second, that may go to more digits of a small probability.</summary>
    private const double SpareWork = 1e9;

    /// <summary>The graph's weights and constants are rounded about so often for each node.</summary>
    private const int RoundingsPerNode = 4;

    /// <summary>A reward that may be 0 is measured against this share of what a jump earns.</summary>
    private const double ShareOfScale = 1e-9;

    private const int MostPasses = 6;

    /// <summary>A pressure is found to this share of the one that the precision allows.</summary>
    private const double PressureDigits = 1e-4;

    /// <summary>The shares of the walls' reach within which decisions may be trusted, the safest first.</summary>
    private const double ShallowDepth = 0.75;
    private static readonly double[] Depths = [0.5, ShallowDepth];

    private readonly StateSpace space;
    private readonly Objective objective;
    private readonly Scheduler? scheduler;
    private readonly SolveOptions settings;
    private readonly Workload workload;
    private readonly bool reflects;
    private readonly StateGraph nodes;
    private readonly EndlessSolver solver;
    private EndlessValues? latest;

    /// <summary>A frontier that does not reflect ends the runs that pass it.</summary>
    public EndlessRefinement(StateSpace space, EndlessTask task, bool reflects)
    {
        this.space = space;
        this.reflects = reflects;
        objective = task.Objective;
        scheduler = task.Scheduler;
        settings = task.Settings;
        workload = task.Workload;
        nodes = new StateGraph(space, scheduler, reflects);
        solver = new EndlessSolver(space, objective, nodes.Graph, workload);
    }

    /// <summary>Whether the frontier is so close that runs pass it before any time does.</summary>
    public bool StartsBeyond => nodes.StartsBeyond;

    /// <summary>
    /// What the last run's optimum says about a wider space. A given scheduler leaves nothing to say.
    /// </summary>
    public InnerChoices? Choices => scheduler is null && latest is not null ? new(space, latest, ShallowDepth) : null;

    /// <summary>The narrowest interval that it can prove.</summary>
    public Enclosure Run(InnerChoices? earlier)
    {
        solver.Hints = earlier?.Rows(space, nodes.Graph);
        var values = Narrowest(solver) ?? throw Unsolved();
        latest = values;
        return objective.Window.Start > 0 ? BeforeWindow(values) : Enclose(values) with { Log = Log(values) };
    }

    /// <summary>
    /// Gives the last run's scheduler the <see cref="InnerChoices"/> near the walls, so that it does not drive runs
    /// past them. The interval grows to hold that scheduler's value, and nothing changes if it would grow too wide.
    /// </summary>
    public Enclosure WithSoundEdges(Enclosure found)
    {
        foreach (var depth in found.Log is null ? [] : Depths)
        {
            var inner = new InnerChoices(space, latest!, depth).Rows(space, nodes.Graph);
            int[] picks = [.. inner.Zip(latest!.Picks, (row, own) => row >= 0 ? row : own)];
            if (picks.SequenceEqual(latest.Picks))
            {
                break;
            }

            if (Narrowest(new EndlessSolver(space, objective, nodes.Graph.Under(picks), workload)) is not { } values)
            {
                continue;
            }

            var own = Enclose(values);
            var both = found with
            {
                Lower = Math.Min(found.Lower, own.Lower),
                Upper = Math.Max(found.Upper, own.Upper),
            };
            if (IsPrecise(both))
            {
                return both with { Log = Log(values) };
            }
        }

        return found;
    }

    public bool IsPrecise(Enclosure found) => double.IsInfinity(found.Value) || found.Width <= AllowedWidth(found);

    /// <summary>About the most that a run beyond the frontier could add to the last run's value.</summary>
    public double Stake()
    {
        var sizes =
            objective.Kind == ObjectiveKind.Average
                ? nodes.Graph.Rows.Select(row => row.Constant)
                : latest!.Achieved.Where(double.IsFinite);
        var earns = nodes.Graph.Rows.Exists(row => row.Constant != 0);
        return earns ? sizes.Max(Math.Abs) : 1;
    }

    /// <summary>The pressure on each wall under the scheduler of the last run, which found a finite reward.</summary>
    public WallPlan Pressures(Enclosure found)
    {
        var bearable = AllowedWidth(found) / Stake();
        var jumps = objective.Kind == ObjectiveKind.Average ? 1 : Math.Max(1, Stake() / solver.Scale);
        var tolerance = Math.Max(LeastBonus, PressureDigits * bearable / jumps);

        // The greatest reward until a goal is infinite if any scheduler can get away, whatever it earns.
        var mayEscape = !reflects && space.Problem.Sign > 0;
        var picks = (mayEscape ? solver.Escaping(tolerance) : null) ?? latest!.Picks;
        var pressure = new WallPressure(nodes.Graph, picks, tolerance, workload);
        return new(space.Frontier, [.. nodes.Near.Select(near => near.Count > 0 ? pressure.On(near) : 0)], bearable);
    }

    public double AllowedWidth(Enclosure found)
    {
        if (objective.IsProbability)
        {
            return settings.Precision;
        }

        var mayBeZero = found.Lower <= 0 && found.Upper >= 0;
        return settings.Precision * (mayBeZero ? ShareOfScale * solver.Scale : Math.Abs(found.Value));
    }

    private TooLargeException Unsolved()
    {
        const string Cause = "No bound could be proved: under some scheduler, runs linger for too many jumps.";
        return new(space.IsTruncated ? Cause + " The system may be unstable, and the value infinite." : Cause);
    }

    private EndlessValues? Narrowest(EndlessSolver used)
    {
        EndlessValues? narrowest = null;
        var width = double.PositiveInfinity;
        for (var bonus = FirstBonus * settings.Precision; bonus >= LeastBonus; )
        {
            if (used.Solve(bonus * used.Scale) is not { } values)
            {
                bonus *= GreatestCut;
                if (narrowest is not null)
                {
                    break;
                }

                continue;
            }

            // What the cut-off or rounding adds to the width stays, however small the bonus.
            var found = Enclose(values);
            var hasStalled = WidthOf(values) > width / 2;
            narrowest = WidthOf(values) <= width ? values : narrowest;
            width = WidthOf(values);
            var desired = settings.Precision * Math.Abs(found.Value);
            if (
                hasStalled
                || width <= desired
                || (width <= found.Width && IsPrecise(found) && workload.Spent > SpareWork)
            )
            {
                break;
            }

            bonus *= Math.Max(GreatestCut, Safety * desired / width);
        }

        return narrowest;
    }

    /// <summary>Before a late window a run can go anywhere, so every state's width counts.</summary>
    private double WidthOf(EndlessValues values) => objective.Window.Start > 0 ? values.Widest : Enclose(values).Width;

    private static Enclosure Enclose(EndlessValues values)
    {
        var achieved = values.Achieved[0];
        var optimistic = values.Optimistic[0];
        if (achieved == optimistic)
        {
            return new(achieved, achieved, achieved, Math.Abs(achieved), CanCancel: false, Log: null);
        }

        var middle = achieved + ((optimistic - achieved) / 2);
        var rounding = RoundingsPerNode * (double)values.Graph.Nodes * Track.UnitRoundoff * Math.Abs(middle);
        var lower = Math.Min(achieved, optimistic) - rounding;
        return new(
            lower,
            Math.Max(achieved, optimistic) + rounding,
            middle,
            Math.Abs(middle),
            CanCancel: false,
            Log: null
        );
    }

    private SwitchLog? Log(EndlessValues values)
    {
        if (scheduler is not null || settings.Late || !settings.WantsScheduler)
        {
            return null;
        }

        var log = new SwitchLog(space) { End = double.PositiveInfinity };
        for (var state = 0; state < space.States.Count; state++)
        {
            if (nodes.Graph.RowsOf(state).Count > 1)
            {
                var row = values.Graph.Rows[values.Picks[state]].Origin;
                log.Note(state, space.Actions[row], until: double.PositiveInfinity);
            }
        }

        return log;
    }

    private Enclosure BeforeWindow(EndlessValues values)
    {
        var best = space.Problem.Sign > 0 ? 1 : 0;
        var achieved = new SequelPayoff(space, values.Achieved) { BeyondFrontier = 1 - best };
        var optimistic = new SequelPayoff(space, values.Optimistic) { BeyondFrontier = best };
        var pass = new BackwardPass(space, scheduler, settings, workload) { NewLog = () => Log(values) };
        var found = pass.Run(achieved, optimistic, settings.Precision / 2);
        for (var passes = 1; passes < MostPasses && !IsPrecise(found); passes++)
        {
            // Finer steps do not help where the width comes from the frontier.
            if (space.IsTruncated && found.Width > 2 * pass.Run(achieved, achieved, settings.Precision / 2).Width)
            {
                break;
            }

            pass.Tighten(settings.Precision / 4 / found.Width);
            found = pass.Run(achieved, optimistic, settings.Precision / 2);
        }

        return found;
    }
}
