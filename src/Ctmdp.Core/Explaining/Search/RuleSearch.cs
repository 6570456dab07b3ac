namespace Ctmdp.Explaining;

/// <summary>The rule that was chosen, and how many fresh runs should assess it.</summary>
internal sealed record Finding(Rule Rule, string Text, int Leaves, ValueList<RuleSize> Sizes, long FreshRuns);

/// <summary>Finds a good draft of each size on the real objective, and picks the shortest that loses little.</summary>
internal sealed class RuleSearch(
    Imitations found,
    Jury jury,
    ExplainSettings settings,
    Seed seed,
    Action<long, long, double>? progress
)
{
    /// <summary>The usual work of all trials, in about nanoseconds of one core.</summary>
    private const double UsualWork = 3e10;

    // The shares of that work.
    private const double ForClimbing = 0.2;
    private const double ForTuning = 0.6;
    private const double ForShortening = 0.07;
    private const double ForChoosing = 0.13;

    /// <summary>
    /// The fresh runs of each scheduler take this much more, and are no more than an estimate's usual ones.
    /// </summary>
    private const double ForAssessing = 0.1;
    private const long MostFreshRuns = 100_000;

    /// <summary>A rule loses little if that is at most this share of the gain over uniform choices.</summary>
    private const double Little = 0.01;

    /// <summary>Where the size is given, a shorter rule is taken only if it loses next to nothing.</summary>
    private const double NextToNothing = 0.002;

    private const int Challengers = 12;
    private const int Growths = 5;
    private const int UsualTuningRaces = 32;

    private readonly int mostLeaves = found.Ladders[0].Length;
    private readonly double work = UsualWork * settings.Effort;
    private readonly Variations variations = new(found, seed);
    private double spent;

    public Finding Run()
    {
        var best = Climb();
        best[^1] = Tune(best[^1], mostLeaves, ForTuning);
        Shorten(best);

        var drafts = best.Distinct().GroupBy(draft => draft.Leaves).Select(same => same.Last()).ToList();
        drafts.Sort((first, second) => first.Leaves - second.Leaves);
        Scheduler[] entrants = [.. drafts.Select(found.Scribe.RuleOf), Scheduler.Uniform];
        var standings = jury.Hear(entrants, Spend(ForChoosing));
        var chosen = drafts[Choose(standings[..^1], uniform: standings[^1])];
        var sizes = drafts.Zip(standings, (draft, standing) => new RuleSize(draft.Leaves, standing.Value));
        var runs = Math.Min(MostFreshRuns, jury.FreshRunsFor(ForAssessing * work));
        return new(found.Scribe.RuleOf(chosen), found.Scribe.TextOf(chosen), chosen.Leaves, [.. sizes], runs);
    }

    /// <summary>For each size, the best of the imitations and of the growths of the size before.</summary>
    private Draft[] Climb()
    {
        var best = new Draft[mostLeaves];
        for (var rung = 0; rung < mostLeaves; rung++)
        {
            var imitations = found.Ladders.Select(ladder => ladder[rung]).ToList();
            List<Draft> others =
                rung == 0
                    ? variations.Near(imitations[0], leaves: 1, Growths)
                    : [best[rung - 1], .. variations.Larger(best[rung - 1], Growths)];
            best[rung] = Race([.. imitations, .. others], ForClimbing / mostLeaves);
        }

        return best;
    }

    private Draft Tune(Draft draft, int leaves, double share)
    {
        var races = (int)Math.Ceiling(UsualTuningRaces * Math.Sqrt(settings.Effort));
        for (var race = 0; race < races; race++)
        {
            draft = Race([draft, .. variations.Near(draft, leaves, Challengers)], share / races);
        }

        return draft;
    }

    /// <summary>Passes what tuning has found down to the smaller sizes.</summary>
    private void Shorten(Draft[] best)
    {
        for (var leaves = mostLeaves - 1; leaves > 0; leaves--)
        {
            var own = best[leaves - 1];
            Draft[] others = [.. variations.Smaller(best[leaves], leaves), .. variations.Near(own, leaves, Growths)];
            best[leaves - 1] = Race([own, .. others], ForShortening / mostLeaves);
        }
    }

    /// <summary>
    /// The first draft that is shown to lose little against the best, or else the last that is not beaten.
    /// </summary>
    private int Choose(Standing[] standings, Standing uniform)
    {
        var top = standings.MaxBy(standing => standing.Merit)!;
        var gain = Math.Abs(top.Value - uniform.Value);
        var scale = double.IsFinite(gain) ? Math.Min(gain, Math.Abs(top.Value) + top.Error) : Math.Abs(top.Value);
        var tolerance = scale * (settings.Leaves is null ? Little : NextToNothing);
        var shortest = Array.FindIndex(standings, own => own.Merit - own.DoubtBeside(top) >= top.Merit - tolerance);
        return shortest >= 0 ? shortest : Array.FindLastIndex(standings, own => !top.Beats(own));
    }

    private Draft Race(IEnumerable<Draft> drafts, double share)
    {
        var distinct = drafts.Distinct().ToList();
        return distinct[jury.Race(distinct.ConvertAll(found.Scribe.RuleOf), Spend(share))];
    }

    private double Spend(double share)
    {
        progress?.Invoke((long)spent, (long)work, double.NaN);
        spent += share * work;
        return share * work;
    }
}
