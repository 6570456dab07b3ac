namespace Ctmdp.Exact;

/// <summary>
/// The optimum under constraints, over all early schedulers, those with memory included. Prices on the limits give one
/// end of the interval, and a scheduler that is proved to meet them gives the other.
/// </summary>
internal sealed class ConstrainedSolver(Problem problem, SolveOptions settings, RunOptions options)
{
    private const string TooClose =
        "A limit is too close to the best that any scheduler can do to prove that it is met, and is taken to be met.";

    // Without a deadline, late schedulers gain nothing.
    private readonly Effort effort = new(settings with { Late = false }, options);

    private IEnumerable<Problem> Parts =>
        [problem.Unconstrained, .. problem.Constraints.Select(constraint => constraint.On(problem.System))];

    public Solution Solve()
    {
        if (problem.System is not Model model)
        {
            // This refuses a black box.
            return effort.Optimum(problem.Unconstrained, settings.Precision);
        }

        if (settings.Late && Parts.Any(part => !part.Objective.Window.IsEndless || part.Objective.Window.Start > 0))
        {
            throw SumRules.Refusal("late schedulers and a deadline");
        }

        ValueList<Solution> alone = [.. problem.Constraints.Select(BestAlone)];
        ValueList<ConstraintCheck> checks = [.. problem.Constraints.Zip(alone, ConstraintCheck.Of)];
        var found = Constraints.Overall(checks) == Met.No ? OutOfReach(checks) : Search(model, alone);
        return found with { BestAlone = alone, IsUnderFullInformation = model.HidesState };
    }

    private Solution BestAlone(Constraint constraint) =>
        effort.Optimum(constraint.On(problem.System), Outcome.PrecisionFor(constraint, settings.Precision));

    private Solution Search(Model model, ValueList<Solution> alone)
    {
        var sum = new WeightedSum(model, [.. Parts.Select(part => part.Objective)]);
        CheckSolvable(sum);
        var search = new PriceSearch(problem, sum, effort);
        var mixture = search.Run() with { Problem = problem };
        if (double.IsPositiveInfinity(search.LeastCost))
        {
            return Conflict(mixture, search);
        }

        if (!settings.WantsScheduler)
        {
            return Optimum(mixture, search);
        }

        var goodEnough = Math.Max(
            search.LeastCost + search.AllowedGap(mixture.Cost),
            (2 * mixture.Cost) - search.LeastCost
        );
        if (TableFor(search, sum.Tracked, alone, goodEnough) is not var (table, outcome))
        {
            const string Missing =
                "No scheduler without memory was found that meets the limits, so there is none to save.";
            return Remarking(Optimum(mixture, search), Missing);
        }

        var isOptimal = outcome.Cost <= goodEnough && (outcome.Met == Met.Yes || mixture.Met != Met.Yes);
        var optimum = isOptimal ? Optimum(outcome, search) : Remarking(Optimum(mixture, search), Shortfall(outcome));
        return optimum with { Scheduler = table, SchedulerValue = outcome.Aim, Checks = outcome.Checks };
    }

    private Candidate? TableFor(PriceSearch search, TrackedModel tracked, ValueList<Solution> alone, double goodEnough)
    {
        var hasVerdicts = tracked.Model.Variables.Count > problem.System.Variables.Count;
        var forgetful = search.Candidates.Select(WithoutMemory).Where(each => each.Outcome.IsFinite).ToList();
        var blender = new Blender(problem, effort);
        if (blender.Blend(forgetful, goodEnough) is { } found)
        {
            return found;
        }

        // Without their memory all may break a limit, which the best for that limit alone does not.
        var safest = alone.Select(best => Candidate.Of(problem, best.Scheduler!, effort));
        return blender.Blend([.. forgetful, .. safest.Where(each => each.Outcome.IsFinite)], goodEnough);

        Candidate WithoutMemory(Candidate candidate) =>
            hasVerdicts
                ? Candidate.Of(problem, tracked.Forgetting(candidate.Scheduler), effort)
                : candidate with
                {
                    Outcome = candidate.Outcome with { Problem = problem },
                };
    }

    /// <summary>The interval from the search's bound to an outcome that is reached.</summary>
    private Solution Optimum(Outcome reached, PriceSearch search)
    {
        if (reached.Met == Met.No && reached.Excesses(settings.Precision).Max() > settings.Precision)
        {
            throw new ModelException("The solver could neither meet the limits nor prove that they cannot be met.");
        }

        var bound = -problem.Sign * search.LeastCost;
        var lower = Math.Min(bound, reached.Aim.Lower);
        var upper = Math.Max(bound, reached.Aim.Upper);
        var isMet = reached.Met == Met.Yes;
        var caveats = reached.Values.Select(value => value.Caveat).Prepend(search.Caveat);
        var caveat = isMet ? caveats.FirstOrDefault(each => each is not null) : TooClose;
        var ends = new Enclosure(lower, upper, reached.Aim.Value, 0, CanCancel: false, Log: null).ClampedFor(
            problem.Objective
        );
        var allowed = problem.Objective.IsProbability ? settings.Precision : search.AllowedGap(reached.Cost);
        return new(ends.Value, ends.Lower, ends.Upper, caveat, search.States)
        {
            Feasible = isMet ? Met.Yes : Met.Unsure,
            Checks = reached.Checks,
            Remark = ends.Width > allowed ? Invariant($"The precision {settings.Precision} was not reached.") : null,
        };
    }

    private static string Shortfall(Outcome saved) =>
        Invariant($"The best scheduler without memory that was found has the value {saved.Aim.Value:G9}. ")
        + "For such schedulers the optimum is only a bound: it may take memory, as of whether a goal has been reached.";

    private static Solution Remarking(Solution solution, string remark) =>
        solution with
        {
            Remark = $"{solution.Remark} {remark}".TrimStart(),
        };

    private static Solution OutOfReach(ValueList<ConstraintCheck> alone)
    {
        var broken = alone.Where(check => check.Met == Met.No).ToList();
        var evidence = broken.Select(check => (Solution)check.Value).MaxBy(best => best.IsProved)!;
        return None(evidence.Caveat, evidence.States, alone, string.Join(" ", broken.Select(Sentence)));

        static string Sentence(ConstraintCheck check)
        {
            var extreme = check.Constraint.Direction == Direction.Minimise ? "least" : "most";
            var best = double.IsFinite(check.Value.Value) ? SureDigits(check.Value) : "infinite";
            return $"No scheduler meets {check.Constraint}: the {extreme} that any can get is {best}.";
        }
    }

    private static string SureDigits(IValue found)
    {
        const int Fewest = 2;
        const int Most = 6;
        var digits = Math.Floor(Math.Log10(Math.Abs(found.Value) / (found.Upper - found.Lower)));
        var shown = double.IsNaN(digits) ? Most : Math.Clamp(digits, Fewest, Most);
        return found.Value.ToString(Invariant($"G{shown}"), System.Globalization.CultureInfo.InvariantCulture);
    }

    private Solution Conflict(Outcome compromise, PriceSearch search)
    {
        var scope = problem.Objective.Kind == ObjectiveKind.Total ? " that is sure to reach the goal" : "";
        var remark = $"No scheduler{scope} meets all the limits at once. The values shown are of a compromise.";
        return None(search.Caveat, search.States, compromise.Checks, remark);
    }

    private static Solution None(string? caveat, int states, ValueList<ConstraintCheck> checks, string remark) =>
        new(double.NaN, double.NaN, double.NaN, caveat, states)
        {
            Feasible = Met.No,
            Checks = checks,
            Remark = remark,
        };

    private void CheckSolvable(WeightedSum sum)
    {
        // A sum of rewards until a goal is over the schedulers that reach it, and ends there.
        var totals = Parts.Where(part => part.Objective.Kind == ObjectiveKind.Total).ToList();
        if (totals.Exists(part => part.Sign > 0 && double.IsInfinity(Best(part).Value)))
        {
            throw SumRules.Refusal(
                "a reward until a goal that should be high, where a scheduler can keep from the goal"
            );
        }

        var hasPaths = Parts.Any(part => part.Objective.IsProbability);
        if (totals.Count > 0 && hasPaths && Best(sum.Tracked.VerdictAfter(sum.AllGoalsReached)).Upper > 0)
        {
            throw SumRules.Refusal(
                "a reward until a goal, beside a path formula that can still be decided after that goal"
            );
        }

        Solution Best(Problem part) => effort.Optimum(part, settings.Precision);
    }
}
