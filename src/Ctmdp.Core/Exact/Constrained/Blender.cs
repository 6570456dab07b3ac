namespace Ctmdp.Exact;

/// <summary>
/// Looks for one table that does as well as a mixture of tables. A mixture is drawn from once, and the run must
/// remember the draw. A table draws at each decision, so the same odds give other values. But tables that are best at
/// the same prices stay so in any blend, and it remains to find the odds that just meet the limits: by Newton's method.
/// </summary>
internal sealed class Blender(Problem problem, Effort effort)
{
    private const int MostSteps = 40;
    private const int MostHalvings = 12;

    /// <summary>A slope is taken over this share of a table's odds, where odds below it count as this much.</summary>
    private const double Nudge = 1e-3;

    /// <summary>A step must gain more than passing a limit could: this many times its price.</summary>
    private const double Fine = 2;

    /// <summary>
    /// A cross of two tables changes from one to the other after so many states in which they differ.
    /// </summary>
    private static readonly int[] Stretches = [1, 2];

    private List<TableScheduler> tables = [];
    private Candidate? best;

    private double Precision => effort.Settings.Precision;

    /// <summary>
    /// The best table that it finds with no limit broken, or null. It stops at a cost that is good enough.
    /// </summary>
    public Candidate? Blend(List<Candidate> candidates, double goodEnough)
    {
        candidates.ForEach(Consider);
        if (IsDone(goodEnough) || candidates.Count == 0)
        {
            return best;
        }

        var mixture = Simplex.Cheapest(
            candidates.ConvertAll(each => each.Outcome.Cost),
            candidates.ConvertAll(each => each.Outcome.Excesses(Precision))
        );
        tables = [.. candidates.Where((_, index) => mixture.Shares[index] > 0).Select(each => each.Scheduler)];
        double[] odds = [.. mixture.Shares.Where(share => share > 0)];
        odds = Tuned(odds, goodEnough);
        if (!IsDone(goodEnough) && problem.Constraints.Count > 1)
        {
            // With several limits, the same odds in every state may not reach all that a mixture does.
            List<TableScheduler> crosses = [.. Crosses().Except(tables)];
            tables.AddRange(crosses);
            Tuned([.. odds, .. new double[crosses.Count]], goodEnough);
        }

        return best;
    }

    private bool IsDone(double goodEnough) => best is { Outcome.Met: Met.Yes } && best.Outcome.Cost <= goodEnough;

    /// <summary>The odds at which Newton's method ends.</summary>
    private double[] Tuned(double[] odds, double goodEnough)
    {
        var at = Try(odds);
        for (var step = 0; step < MostSteps && at is not null && !IsDone(goodEnough); step++)
        {
            odds = at.Odds;
            at = Improved(at);
        }

        return odds;
    }

    /// <summary>
    /// For each two tables, some that follow one in half of the states where they differ, and else the other.
    /// </summary>
    private IEnumerable<TableScheduler> Crosses() =>
        from first in tables
        from second in tables
        where !ReferenceEquals(first, second)
        from stretch in Stretches
        select Cross(first, second, stretch);

    private TableScheduler Cross(TableScheduler first, TableScheduler second, int stretch)
    {
        var others = second.Entries.ToDictionary(entry => entry.Variables.ToValueList());
        var entries = new List<TableEntry>();
        var differences = 0;
        foreach (var own in first.Entries)
        {
            var other = others.GetValueOrDefault(own.Variables.ToValueList(), own);
            differences += own.DecidesLike(other) ? 0 : 1;
            entries.Add(int.IsEvenInteger(differences / stretch) ? own : other);
        }

        return TableScheduler.For(problem.System, entries) with
        {
            Extends = first.Extends,
        };
    }

    /// <summary>Better odds, or null if there are none nearby.</summary>
    private Point? Improved(Point at)
    {
        var tangents = Enumerable.Range(0, tables.Count).Select(table => Tangent(at, table)).OfType<Point>().ToList();
        if (tables.Count == 1 || tangents.Count < tables.Count)
        {
            return null;
        }

        // The slopes are not exact, so the plane through the tangents is moved to pass through the present point.
        var misses = at.Excesses.Select(
            (own, limit) => own - tangents.Zip(at.Odds, (each, odds) => odds * each.Excesses[limit]).Sum()
        );
        var excesses = tangents.ConvertAll(each => each.Excesses.Zip(misses, (own, miss) => own + miss).ToArray());
        var target = Simplex.Cheapest(tangents.ConvertAll(each => each.Cost), excesses);
        var fine = Fine * target.Prices.Sum();
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            var next = Try(Between(at.Odds, target.Shares, Math.ScaleB(1, -halvings)));
            if (next is not null && (next.Excess < at.Excess || Merit(next) < Merit(at)))
            {
                return next;
            }
        }

        return null;

        double Merit(Point point) => point.Cost + (fine * point.Excess);
    }

    /// <summary>Where one table alone would be, if the values went on as they begin to on the way there.</summary>
    private Point? Tangent(Point at, int table)
    {
        var alone = new double[tables.Count];
        alone[table] = 1;
        var share = Nudge * Math.Max(Nudge, at.Odds[table]);
        if (Try(Between(at.Odds, alone, share)) is not { } near)
        {
            return null;
        }

        return new(alone, at.Cost + ((near.Cost - at.Cost) / share), Between(at.Excesses, near.Excesses, 1 / share));
    }

    private static double[] Between(double[] from, double[] to, double share) =>
        [.. from.Zip(to, (start, end) => start + (share * (end - start)))];

    /// <summary>Null if a value is infinite under these odds.</summary>
    private Point? Try(double[] odds)
    {
        var entries = tables
            .Zip(odds)
            .Where(pair => pair.Second > 0)
            .SelectMany(pair => pair.First.Entries, (pair, entry) => (Entry: entry, Weight: pair.Second))
            .GroupBy(part => part.Entry.Variables.ToValueList())
            .Select(same => TableEntry.Mixed([.. same]));
        var blend = TableScheduler.For(problem.System, entries) with
        {
            Extends = tables.Exists(table => table.Extends),
        };
        var candidate = Candidate.Of(problem, blend, effort);
        Consider(candidate);
        var outcome = candidate.Outcome;
        return outcome.IsFinite ? new Point(odds, outcome.Cost, outcome.Excesses(Precision)) : null;
    }

    private void Consider(Candidate candidate)
    {
        var outcome = candidate.Outcome;
        if (outcome.Met != Met.No && (best is null || Rank(outcome).CompareTo(Rank(best.Outcome)) < 0))
        {
            best = candidate;
        }

        static (bool IsUnsure, double Cost) Rank(Outcome each) => (each.Met == Met.Unsure, each.Cost);
    }

    /// <summary>The odds of each table, and what comes of them.</summary>
    private sealed record Point(double[] Odds, double Cost, double[] Excesses)
    {
        public double Excess => Math.Max(0, Excesses.Max());
    }
}
