namespace Ctmdp.Formats;

/// <summary>
/// What a property asks: a number or a condition, made from the results of some problems. A plain property is the
/// result of one problem, as it is.
/// </summary>
public sealed record Query
{
    private const double FinestPrecision = 1e-12;
    private const int MostRefinements = 3;
    private const long FirstPilotRuns = 1_000;
    private const int PilotGrowth = 4;
    private const long MostRunsWithoutBound = 4_000_000;

    internal Query(ValueList<Problem> problems, Expr formula)
    {
        Problems = problems;
        Formula = formula;
    }

    /// <summary>The distinct problems whose results it needs.</summary>
    public ValueList<Problem> Problems { get; }

    /// <summary>
    /// Whether the value of an answer is that of its one problem, as for <c>P=?</c> and <c>P&gt;=0.5</c>.
    /// </summary>
    public bool IsDirect => Problems.Count == 1 && Quantity is Variable;

    /// <summary>An expression whose variables stand for the problems' results.</summary>
    internal Expr Formula { get; }

    /// <summary>The one problem of a plain property, or else null.</summary>
    internal Problem? Plain => Formula is Variable result ? ProblemOf(result) : null;

    /// <summary>
    /// What an answer gives as its value: the side of a comparison that is not constant, or else the formula.
    /// </summary>
    private Expr Quantity
    {
        get
        {
            var comparison = Formula.Op == Op.Not ? Formula.Operands[0] : Formula;
            var sides = Array.FindAll(comparison.Operands, side => !side.IsConstant);
            return comparison.Op is Op.Less or Op.LessOrEqual && sides.Length == 1 ? sides[0] : Formula;
        }
    }

    /// <summary>The answer from the optimum of each problem. Each may have a scheduler of its own.</summary>
    public Answer<Solution> Solve(SolveOptions? settings = null, RunOptions? options = null) =>
        Refined(settings ?? new(), (problem, finer) => Solver.Solve(problem, finer, options));

    /// <summary>The answer under one scheduler, from the solver.</summary>
    public Answer<Solution> Evaluate(Scheduler scheduler, SolveOptions? settings = null, RunOptions? options = null) =>
        Refined(settings ?? new(), (problem, finer) => Solver.Evaluate(problem, scheduler, finer, options));

    /// <summary>
    /// The answer under one scheduler, from this many runs for each problem. The confidence is that of the whole.
    /// </summary>
    public Answer<Estimate> ByRuns(
        Scheduler scheduler,
        long runs,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        // The problems share the risk equally (Bonferroni), which holds however their runs depend on each other.
        var risk = 1 - Require.Confidence(confidence);
        var each = Problems.Count > 1 ? 1 - (risk / Problems.Count) : confidence;
        return Combine(Problems.Select(problem => Estimator.ByRuns(problem, scheduler, runs, seed, each, options)));
    }

    /// <summary>As <see cref="ByRuns"/>, with enough runs that the whole interval is no wider than this.</summary>
    public Answer<Estimate> ByWidth(
        Scheduler scheduler,
        double width,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        Require.Positive(width);
        Require.That(
            !Quantity.IsCondition,
            "This property is true or false, so it has no width. Give a number of runs."
        );
        if (IsDirect)
        {
            return Combine([Estimator.ByWidth(Problems[0], scheduler, width, seed, confidence, options)]);
        }

        // Stopping as soon as the interval is narrow would spoil its coverage, so separate runs fix the number first.
        var (runs, last) = RunsFor(width, pilot =>
            ByRuns(scheduler, pilot, seed.For(SeedUse.Sizing, pilot), confidence, options)
        );
        var answer = CannotNarrow(last, width) ? last : ByRuns(scheduler, runs, seed, confidence, options);
        for (var attempt = 1; answer.Upper - answer.Lower > width && !CannotNarrow(answer, width); attempt++)
        {
            answer = ByRuns(scheduler, runs << attempt, seed.For(SeedUse.Sizing, attempt), confidence, options);
        }

        return CannotNarrow(answer, width)
            ? answer with
            {
                Caveat = Invariant($"The width {width} is out of reach."),
            }
            : answer;
    }

    /// <summary>
    /// As <see cref="Estimator.ByRelative"/>: half the interval of the whole is at most this share of its value. For
    /// a condition that compares several results, that holds of each.
    /// </summary>
    public Answer<Estimate> ByRelative(
        Scheduler scheduler,
        double relative,
        Seed seed,
        double confidence = 0.95,
        RunOptions? options = null
    )
    {
        const double Margin = 1.25;
        const double MostGain = 10;
        var aim = new Rare.Aim(relative, confidence);
        var finer = relative;
        for (var attempt = 0; ; attempt++)
        {
            var each = IsDirect ? confidence : 1 - (aim.RiskOf(attempt) / Problems.Count);
            var own = attempt == 0 ? seed : seed.For(SeedUse.Narrowing, attempt);
            var answer = Combine(
                Problems.Select(problem => Estimator.ByRelative(problem, scheduler, finer, own, each, options))
            );
            if (IsDirect || Quantity.IsCondition || aim.IsMetBy(answer))
            {
                return answer;
            }

            var reached = answer.Parts.Max(aim.Excess) * relative;
            var gain = Margin * aim.Excess(answer);
            if (attempt == MostRefinements || !(gain <= MostGain) || answer.Parts.Any(part => part.Warning is not null))
            {
                const string Advice =
                    "If the arithmetic takes nearly equal numbers apart, ask for the rare event itself.";
                return answer with { Caveat = Invariant($"The relative error {relative} is out of reach. {Advice}") };
            }

            finer = Math.Max(Rare.Aim.Finest, reached / gain);
        }
    }

    /// <summary>The answer from results that you have, one for each problem.</summary>
    public Answer<T> Combine<T>(IEnumerable<T> results)
        where T : IValue
    {
        var parts = results.ToValueList();
        Require.That(
            parts.Count == Problems.Count,
            Invariant($"The query needs {Problems.Count} results, but has {parts.Count}.")
        );
        Enclosure Read(Variable result) => Enclosure.Of(parts[result.Initial]);
        return new Answer<T>(Enclosure.Of(Quantity, Read), Judge(Read), parts);
    }

    /// <summary>
    /// The answer from the value of a learned scheduler, for a query of one problem. A better scheduler may exist, so
    /// the verdict is sure only where that could not change it.
    /// </summary>
    public Answer<Estimate> OfLearned(Estimate estimate)
    {
        var answer = Combine([estimate]);
        var problem = Problems[0];
        var optimum = Enclosure.Of(estimate);
        if (problem.System.Actions.Count > 1)
        {
            var isProbability = problem.Objective.IsProbability;
            var least = isProbability ? 0 : double.NegativeInfinity;
            var most = isProbability ? 1 : double.PositiveInfinity;
            var maximises = problem.Direction == Direction.Maximise;
            var lower = maximises ? optimum.Lower : least;
            var upper = maximises ? most : optimum.Upper;
            optimum = new Enclosure(optimum.Value, lower, upper);
        }

        return answer with
        {
            Verdict = Judge(_ => optimum),
        };
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        var results = Problems.Select((problem, index) => $"{Result(index).Name} is {problem}");
        return Plain?.ToString() ?? string.Join(", where ", [$"{Formula}", .. results]);
    }

    /// <summary>The variable that stands for a problem's result. Its initial value is the problem's index.</summary>
    internal static Variable Result(int index) => new(Invariant($"result{index + 1}"), initial: index);

    internal static Query Of(Problem problem) => new([problem], Result(0));

    internal Problem ProblemOf(Variable result) => Problems[result.Initial];

    /// <summary>Whether an answer is too wide, with a part that has no finite value or has undecided runs.</summary>
    private static bool CannotNarrow(Answer<Estimate> answer, double width) =>
        !(answer.Upper - answer.Lower <= width) && answer.Parts.Any(part => part.Warning is not null);

    /// <summary>The runs that a width needs, from pilots that grow until they are large enough to say.</summary>
    private static (long Runs, Answer<Estimate> LastPilot) RunsFor(double width, Func<long, Answer<Estimate>> simulate)
    {
        const double Margin = 1.3;
        const double FarthestGuess = 50;
        for (var runs = FirstPilotRuns; ; runs *= PilotGrowth)
        {
            var pilot = simulate(runs);
            var needed = Margin * runs * Math.Pow((pilot.Upper - pilot.Lower) / width, 2);
            if (needed <= FarthestGuess * runs || CannotNarrow(pilot, width))
            {
                return (Math.Max(runs, (long)needed), pilot);
            }

            Require.That(
                needed <= Limits.Runs || runs < MostRunsWithoutBound,
                Invariant(
                    $"A width of {width} is out of reach: {runs:N0} runs give [{pilot.Lower:G6}, {pilot.Upper:G6}]."
                )
            );
        }
    }

    private Verdict? Judge(Func<Variable, Enclosure> read)
    {
        if (!Formula.IsCondition)
        {
            return null;
        }

        return Enclosure.Of(Formula, read) switch
        {
            { Lower: 1 } => Verdict.True,
            { Upper: 0 } => Verdict.False,
            _ => Verdict.Unsure,
        };
    }

    /// <summary>Solves more finely where the arithmetic magnifies the errors, as a small divisor does.</summary>
    private Answer<Solution> Refined(SolveOptions settings, Func<Problem, SolveOptions, Solution> solve)
    {
        const double LeastGain = 10;
        const double GainWithoutBound = 1e3;
        var answer = Combine(Problems.Select(problem => solve(problem, settings)));
        if (IsDirect || Quantity.IsCondition)
        {
            return answer;
        }

        var finer = settings;
        for (var round = 0; round < MostRefinements && finer.Precision > FinestPrecision; round++)
        {
            var excess = Excess(answer, settings.Precision);
            if (excess <= 1)
            {
                break;
            }

            var gain = double.IsFinite(excess) ? LeastGain * excess : GainWithoutBound;
            finer = finer with { Precision = Math.Max(FinestPrecision, finer.Precision / gain) };
            try
            {
                // A proved bound is not traded for a narrower one that is only estimated.
                var parts = answer.Parts.Zip(Problems, (old, problem) => (Old: old, New: solve(problem, finer)));
                answer = Combine(parts.Select(part => part.Old.IsProved && !part.New.IsProved ? part.Old : part.New));
            }
            catch (ModelException)
            {
                // The finer precision is past the solver's limits. The wider interval still holds.
                break;
            }
        }

        if (Excess(answer, settings.Precision) <= 1)
        {
            return answer;
        }

        var cause = double.IsFinite(answer.Upper - answer.Lower)
            ? "the arithmetic magnifies the errors of its parts"
            : "the arithmetic may have no value, as when a divisor is 0 or infinite results cancel";
        return answer with { Caveat = Invariant($"The precision {settings.Precision} was not reached: {cause}.") };
    }

    /// <summary>
    /// The error over the one allowed, which is relative, except for a value below 1 made from probabilities.
    /// </summary>
    private double Excess(Answer<Solution> answer, double precision)
    {
        // An infinite value can be exact, though its distance from itself is no number.
        if (answer.Lower == answer.Upper)
        {
            return 0;
        }

        var floor = Problems.All(problem => problem.Objective.IsProbability) ? 1.0 : 0.0;
        var error = Math.Max(answer.Upper - answer.Value, answer.Value - answer.Lower);
        return error == 0 ? 0 : error / (precision * Math.Max(floor, Math.Abs(answer.Value)));
    }
}
