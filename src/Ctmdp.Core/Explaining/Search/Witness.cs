namespace Ctmdp.Explaining;

/// <summary>
/// Follows runs under any scheduler, and notes what the one that is explained would do at their decisions.
/// </summary>
internal sealed class Witness(Problem problem, Scheduler original, RunOptions options)
{
    /// <summary>Runs go on until they have had so many events, or there are that many runs.</summary>
    private const long Events = 300_000;
    private const int MostRuns = 6_000;

    private const int FewestRuns = 32;

    /// <summary>A run without a deadline is followed for so many events.</summary>
    private const long EndlessEvents = 2_000;

    private readonly ControlledSystem system = problem.System;
    private readonly Policy[] policies = original.BindChoices(problem.System);
    private readonly WalkerKit kit = WalkerKit.Plain(problem.System, problem.Objective);

    /// <summary>An even sample of up to so many decisions, whose weights add up to 1.</summary>
    public List<Case> Follow(Scheduler driver, int most, double effort, Seed seed)
    {
        var simulator = new OneRunSimulator(system, kit, driver, options)
        {
            LastEvent = problem.Objective.Window.IsEndless ? EndlessEvents : options.MaxEvents,
        };
        var sample = new List<(Case Case, int Run)>();
        var worths = new List<double>();
        var stream = new RandomStream(seed.For(SeedUse.Sampling), 0);
        var decisions = 0L;
        var events = 0L;
        while (worths.Count < MostRuns && (events < effort * Events || IsTooFew(worths.Count, events)))
        {
            worths.Add(problem.Sign * simulator.Walk(seed, worths.Count, Note));
        }

        var ranks = MathNet.Numerics.Statistics.Statistics.Ranks(worths.Select(x => double.IsNaN(x) ? 0 : x));
        var total = sample.Sum(each => each.Case.Weight);
        return sample.ConvertAll(each =>
            Judged(each.Case) with
            {
                Weight = each.Case.Weight / total,
                Rank = ranks[each.Run] / worths.Count,
                IsOriginal = driver == original,
            }
        );

        void Note(Walker walker, double entered, double left, bool isLast)
        {
            events++;
            var endsAtOnce = isLast && (entered == left || entered == problem.Horizon);
            if (endsAtOnce || !IsOpen(walker))
            {
                return;
            }

            // Reservoir sampling.
            var place = ++decisions <= most ? sample.Count : (long)(stream.Next() * decisions);
            if (place < most)
            {
                SetOrAdd(sample, (int)place, (CaseAt(walker, entered, left), worths.Count));
            }
        }
    }

    /// <summary>Long runs may take some times the usual events, so that not all cases come from a handful.</summary>
    private static bool IsTooFew(int runs, long events)
    {
        const int Patience = 10;
        return runs < FewestRuns && events < Patience * Events;
    }

    private static void SetOrAdd<T>(List<T> list, int place, T item)
    {
        if (place == list.Count)
        {
            list.Add(item);
        }
        else
        {
            list[place] = item;
        }
    }

    private bool IsOpen(Walker walker) => walker.Enabled.AsSpan().Count(true) > system.Choices.Count;

    private Case CaseAt(Walker walker, double entered, double left)
    {
        double[] state = [.. walker.State];
        state[^2] = entered;
        var end = Math.Min(left, EndlessRun.EndOf(problem.Objective));
        var stay = (system as Model)?.DecisionPeriod
            ?? (double.IsFinite(left) || !problem.Objective.Window.IsEndless ? end - entered : 0);
        return new(state, [.. walker.Enabled], Odds: [], stay)
        {
            Weight = Math.Exp(-problem.Objective.Discount * entered),
        };
    }

    private Case Judged(Case met)
    {
        var odds = new double[met.Enabled.Length];
        foreach (var (index, choice) in system.Choices.Index())
        {
            var own = choice.PartOf(odds);
            policies[index](met.State, met.State[^2], choice.PartOf(met.Enabled), own);
            Scheduler.Normalise(own);
        }

        return met with
        {
            Odds = odds,
        };
    }
}
