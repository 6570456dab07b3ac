using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>One scheduler's runs for a probability, a total or a discounted reward without a deadline.</summary>
internal sealed class OpenEvidence : EndlessEvidence
{
    /// <summary>The looks that may go to finding out whether the goal of a total is sure to come.</summary>
    private const long LooksForProof = 20_000;

    /// <summary>Once a run is undecided, later ones are given up at this multiple of the longest decided one.</summary>
    private const long Patience = 8;

    private const long LeastPatience = 2048;

    /// <summary>Undecided runs may cost as much as so many that go to the limit on events.</summary>
    private const double WastedRuns = 2 * Frame.Lanes;

    /// <summary>The share of a probability's risk that is kept for a batch that stops early.</summary>
    private const double RiskInReserve = 0.02;

    /// <summary>No batch has more waves after which it could stop.</summary>
    private const int MostWaves = 20;

    private readonly Sampler sampler;
    private readonly long runs;
    private readonly Seed seed;
    private readonly Func<Block, long, OpenOutcome> simulate;

    /// <summary>Whether the goal of a total is sure to come; null if that is not known.</summary>
    private readonly bool? isSure;

    private RewardLimits? limits;
    private Interval? reach;
    private long mostEvents;
    private double wasted;

    public OpenEvidence(Sampler sampler, Scheduler scheduler, long runs, Seed seed)
        : base(sampler.Problem, scheduler)
    {
        this.sampler = sampler;
        this.runs = runs;
        this.seed = seed;
        var successors = EndlessRun.AwaitsVerdict(Objective)
            ? Successors.Of(Problem.System, Objective, scheduler)
            : null;
        simulate = sampler.OpenEnded(scheduler, successors, runs);
        mostEvents = sampler.Options.MaxEvents;
        if (IsTotal && successors is { AreExact: true })
        {
            isSure = successors.FromStart(LooksForProof)?.SurelyEnds();
        }
    }

    public OpenTally Tally { get; set; }

    private Objective Objective => Problem.Objective;

    private bool IsTotal => Objective.Kind == ObjectiveKind.Total;

    private bool IsInfinite => Tally.Infinite > 0 || isSure == false;

    private Moments Worths => Tally.Worths with { Rule = Tally.Rule };

    private bool IsCutShort => Worths.Runs < runs;

    private RewardLimits Limits => limits ??= new RewardLimits(Problem);

    private long Successes => PairedSample.RunsWorth(1, Worths);

    /// <summary>Whether one more wave is of use, and affordable. If so, it gets ready for it.</summary>
    public bool TakesOn(long wave, long blocks)
    {
        if (IsInfinite || (IsTotal && Tally.Undecided > 0))
        {
            return false;
        }

        if (Tally.Undecided == 0)
        {
            return true;
        }

        // While one lane goes to the limit, the others of its frame may stand idle.
        var patience = Math.Min(Math.Max(LeastPatience, Patience * Tally.Longest), sampler.Options.MaxEvents);
        var expected = (double)wave * Tally.Undecided / Worths.Runs;
        wasted += patience * Math.Max(expected, Frame.Lanes * Math.Min(blocks, expected));
        if (wasted > WastedRuns * Math.Max(sampler.Options.MaxEvents, Ctmdp.Limits.EventsPerRun))
        {
            return false;
        }

        mostEvents = patience;
        return true;
    }

    public OpenOutcome Simulate(Block block) => simulate(block, mostEvents);

    public override Estimate ToEstimate(double risk, double confidence)
    {
        if (Objective.IsProbability)
        {
            return Found((double)Successes / Worths.Runs, OfProbability(risk), confidence);
        }

        if (IsInfinite)
        {
            var infinite = new Interval(double.PositiveInfinity, double.PositiveInfinity);
            return Found(infinite.Lower, infinite, confidence) with
            {
                Warning = "A run can come to states from which the goal cannot be reached.",
            };
        }

        if (Tally.Undecided > 0)
        {
            return Found(double.NaN, OfUnfinishedTotal(risk), confidence);
        }

        if (IsTotal && Worths.Events == 0 && Problem.System is Model)
        {
            return Found(0, new Interval(0, 0), confidence);
        }

        var estimate = WithCutOff(Rewards().ToEstimate(risk, confidence), Limits, Reach);
        return IsTotal && isSure is null
            ? estimate with
            {
                Assumption = $"{estimate.Assumption} The goal is taken to be sure to come.".TrimStart(),
            }
            : estimate;
    }

    public override bool RulesOut(double width)
    {
        if (!Objective.IsProbability)
        {
            return IsInfinite || Tally.Undecided > 0;
        }

        return IsCutShort || Tally.Undecided > Worths.Runs * width / 2;
    }

    public override RunRange RunsNeeded(double width, double risk)
    {
        if (Objective.IsProbability)
        {
            var left = width - ((double)Tally.Undecided / Worths.Runs);
            return OfProbability(Worths, Successes).RunsNeeded(left, risk * (1 - RiskInReserve));
        }

        var isKnown = IsTotal && Worths.Events == 0 && Problem.System is Model;
        return isKnown ? new(1, 1) : Rewards().RunsNeeded(width - (2 * CutOff(Limits, Reach)), risk);
    }

    protected override Estimate? PairedWith(EndlessEvidence first, double risk, double confidence)
    {
        var other = (OpenEvidence)first;
        if (Tally.Undecided > 0 || other.Tally.Undecided > 0)
        {
            return null;
        }

        if (Objective.IsProbability)
        {
            return PairedSample.OfProbabilities(Tally.Differences, risk * (1 - RiskInReserve), confidence);
        }

        if (Worths.Events + other.Worths.Events == 0)
        {
            return null;
        }

        var apart = Limits.OfDifference();
        var estimate = new RewardEvidence(Tally.Differences, apart, ReachApart).ToEstimate(risk, confidence);
        return WithCutOff(estimate, apart, ReachApart);

        Interval ReachApart() => Reach().Less(other.Reach());
    }

    /// <summary>It holds the interval that the runs would give if all were followed to their end.</summary>
    private Interval OfProbability(double risk)
    {
        var ownRisk = risk * (IsCutShort ? RiskInReserve / MostWaves : 1 - RiskInReserve);
        var sure = Successes - (Objective.Undecided * Tally.Undecided);
        return new(
            Intervals.ClopperPearson(sure, Worths.Runs, ownRisk).Lower,
            Intervals.ClopperPearson(sure + Tally.Undecided, Worths.Runs, ownRisk).Upper
        );
    }

    /// <summary>If nothing earns less than 0, what the runs have earned so far sets a lower end.</summary>
    private Interval OfUnfinishedTotal(double risk)
    {
        if (Limits.Range.Lower < 0 || Worths.Runs < 2)
        {
            return Limits.Range with { Upper = double.PositiveInfinity };
        }

        var soFar = Intervals.Student(Worths, new Interval(0, Worths.Greatest.Value), risk);
        return new(Math.Max(0, soFar.Lower), double.PositiveInfinity, "The lower end assumes a nearly normal mean.");
    }

    private RewardEvidence Rewards() => new(Worths, Limits, Reach);

    private Interval Reach() => reach ??= Limits.Reach(Worths, Sighting.Of(sampler, Scheduler, Worths, seed));

    /// <summary>The most that a discounted run can have left to earn when it is cut off, or is assumed to.</summary>
    private double CutOff(RewardLimits within, Func<Interval> findReach) =>
        IsTotal ? 0 : EndlessRun.LastWeight * (within.IsBounded ? within.Range : findReach()).Magnitude;

    private Estimate WithCutOff(Estimate estimate, RewardLimits within, Func<Interval> findReach)
    {
        var room = CutOff(within, findReach);
        var interval = new Interval(estimate.Lower - room, estimate.Upper + room).Within(within.Range);
        return estimate with { Lower = interval.Lower, Upper = interval.Upper };
    }

    private Estimate Found(double value, Interval interval, double confidence) =>
        new(value, interval, confidence, Worths.Runs, Worths.Events, Tally.Rule)
        {
            Undecided = Tally.Undecided,
            Warning = Tally.Undecided > 0 ? AboutUndecided() : null,
        };

    private string AboutUndecided()
    {
        var count = Invariant($"{Tally.Undecided:N0} of {Worths.Runs:N0} runs are undecided");
        var length = Invariant($"they had no verdict after {mostEvents:N0} events or more");
        var effect = IsTotal
            ? "The value may be infinite."
            : Invariant($"The value counts them as {Objective.Undecided}, and the interval holds either way.");
        var stop = IsCutShort ? Invariant($" The rest of the {runs:N0} runs were not made.") : "";
        return $"{count}: {length}. {effect}{stop}";
    }
}
