namespace Ctmdp.Exact;

/// <summary>
/// Solves a problem without a deadline. Where variables have no bound, a frontier moves out. For a probability the
/// worst and the best beyond it must agree. For a reward it reflects, and its effect is estimated from its last move
/// and from the pressure on it.
/// </summary>
internal sealed class EndlessTruncation(
    Problem problem,
    Scheduler? scheduler,
    SolveOptions settings,
    RunOptions options
)
{
    /// <summary>
    /// A frontier that shows no hope is given up before the work would pass this, about a quarter of a minute. It grows
    /// with a raised limit on states.
    /// </summary>
    private const double Patience = 1e10;

    /// <summary>About what it costs to find a state and make it a node.</summary>
    private const double WorkPerState = 2000;

    private readonly Objective objective = problem.Objective;
    private readonly Workload workload = new(
        options,
        Math.Max(problem.Objective.Window.Start, double.Epsilon),
        settings.MaxWork
    );

    /// <summary>The last interval that was found.</summary>
    private Enclosure? latest;

    /// <summary>For a reward, the pressures that came with it.</summary>
    private WallPlan? plan;

    /// <summary>A wall whose last move hardly eased its pressure.</summary>
    private Wall? runaway;
    private InnerChoices? choices;

    public Solution Solve()
    {
        CheckSteady();
        try
        {
            return Widen();
        }
        catch (TooLargeException error) when (latest is not null)
        {
            if (runaway is not null)
            {
                // The value within the walls then says nothing of the true one.
                throw new TooLargeException(
                    Invariant($"Runs go ever further in {runaway.Variable.Name}, past {runaway.Limit:N0}: ")
                        + "the system may be unstable, and the value infinite. Leave out a variable that only counts "
                        + "events, and raise --max-states for one that settles further out."
                );
            }

            if (plan is not null && latest.Width > Math.Abs(latest.Value) / 2)
            {
                throw new TooLargeException($"The cut-off is still too close for any estimate. {error.Cause}");
            }

            var kind = objective.IsProbability ? "" : ", by an estimate";
            throw new TooLargeException($"{Shortfall(latest)}{kind}. {error.Cause}");
        }
    }

    private Solution Widen()
    {
        var explored =
            objective.Window.Start > 0
                ? new Problem(problem.System, objective.AtOpening(), problem.Direction)
                : problem;
        var source = new SpaceSource(explored, scheduler, settings.MaxStates, workload);
        var space = source.First();
        while (true)
        {
            workload.Spend(WorkPerState * space.States.Count);
            if (SolveWithin(space) is { } solution)
            {
                return solution;
            }

            space = source.Within(plan?.Next() ?? Moved(space));
        }
    }

    /// <summary>Null if the frontier must move.</summary>
    private Solution? SolveWithin(StateSpace space)
    {
        var task = new EndlessTask(objective, scheduler, settings, workload);
        var isEstimate = space.IsTruncated && !objective.IsProbability;
        var refinement = new EndlessRefinement(space, task, reflects: isEstimate);
        if (refinement.StartsBeyond)
        {
            return null;
        }

        var found = refinement.Run(choices).ClampedFor(objective);
        if (isEstimate && double.IsInfinity(found.Value))
        {
            // The walls may be what keeps runs from the goal. If it is missed though they count as goals, it is proved.
            refinement = new EndlessRefinement(space, task, reflects: false);
            found = refinement.Run(choices);
            isEstimate = double.IsFinite(found.Value);
        }

        choices = refinement.Choices;
        workload.LatestValue = found.Value;
        var isDone = isEstimate ? Estimate(space, refinement, found) : Prove(space, refinement, found);
        return isDone ? Solution.From(latest!, Caveat(isEstimate), space, scheduler) : null;
    }

    /// <summary>Takes an interval that is proved, and says whether it is narrow enough.</summary>
    private bool Prove(StateSpace space, EndlessRefinement refinement, Enclosure found)
    {
        var before = latest;
        latest = found;
        if (refinement.IsPrecise(found))
        {
            return true;
        }

        if (!space.IsTruncated)
        {
            throw new ModelException($"{Shortfall(found)}. Rounding leaves no narrower interval. Ask for less.");
        }

        if (IsOutOfPatience(space) && found.Width > before?.Width / 2)
        {
            throw new TooLargeException("Runs go ever further in a variable that has no bound.");
        }

        return false;
    }

    /// <summary>
    /// The same for one within walls. What is left of their effect is taken to be at most what their last move did,
    /// plus their pressure times what is at stake.
    /// </summary>
    private bool Estimate(StateSpace space, EndlessRefinement refinement, Enclosure found)
    {
        var before = plan;
        plan = refinement.Pressures(found);
        var change = Math.Abs(found.Value - (latest ?? found).Value);
        var doubt = change + (plan.Pressures.Sum() * refinement.Stake());
        latest = (found with { Lower = found.Lower - doubt, Upper = found.Upper + doubt }).ClampedFor(objective);
        if (before is null)
        {
            return false;
        }

        if (refinement.IsPrecise(latest))
        {
            latest = refinement.WithSoundEdges(latest).ClampedFor(objective);
            return true;
        }

        runaway = plan.RunawayAfter(before);
        var needed = space.States.Count * plan.GrowthAfter(before, refinement.AllowedWidth(found) / latest.Width);
        if (IsOutOfPatience(space) && (runaway is not null || needed > settings.MaxStates))
        {
            throw new TooLargeException(
                Invariant($"It would take about {needed:0e0} states. Ask for less, or raise --max-states.")
            );
        }

        return false;
    }

    private bool IsOutOfPatience(StateSpace space)
    {
        var growth = Math.Pow(WallPlan.LongestStride, space.Frontier.Walls.Length);
        var allowance = Math.Max(1, (double)settings.MaxStates / new SolveOptions().MaxStates);
        return workload.Spent * growth > Patience * allowance;
    }

    private static Frontier Moved(StateSpace space)
    {
        var beyond = Enumerable.Range(0, space.States.Count).Where(state => space.Is(state, Traits.CutOff));
        var states = beyond.Select(state => space.Read(state)).ToList();
        var walls = space.Frontier.Walls;
        return new([
            .. walls.Select(wall => states.Exists(wall.IsPassedBy) ? wall.Moved(WallPlan.LongestStride) : wall),
        ]);
    }

    private string? Caveat(bool isEstimate)
    {
        if (isEstimate)
        {
            return "A variable without a bound is cut off, and the effect of that is estimated from moving the cut.";
        }

        var isFunction = scheduler is not (null or ConstantScheduler or StandaloneScheduler or Rule);
        return isFunction ? "The scheduler is a function, which is taken not to depend on the time." : null;
    }

    private void CheckSteady()
    {
        var start = objective.Window.Start;
        var readsTime = scheduler switch
        {
            Rule rule => rule.ReadsTime,
            KernelScheduler kernels => SchedulerOdds.TimeAxes(kernels).Any(),
            TableScheduler table => table.LastSwitch > start,
            _ => false,
        };
        Require.That(
            !readsTime,
            "Without a deadline, only a scheduler that does not depend on the time has an exact value."
        );
    }

    private string Shortfall(Enclosure found) =>
        Invariant($"The precision {settings.Precision} cannot be reached: {found}");
}
