using Ctmdp.Engine;

namespace Ctmdp;

/// <summary>
/// Simulates runs that no deadline ends, under several schedulers. It goes in waves that grow, so that runs without a
/// verdict show up before they have cost much.
/// </summary>
internal static class OpenBatch
{
    private const long FirstWave = Frame.Lanes;

    /// <summary>After a wave there are this many times the runs that there were before.</summary>
    private const long Growth = 4;

    /// <summary>Simulates runs 0 to runs - 1 of a seed, or the first of them where the rest would be no use.</summary>
    public static List<OpenEvidence> Simulate(
        Sampler sampler,
        List<Scheduler> schedulers,
        long runs,
        Seed seed,
        Action<long, long, double>? progress
    )
    {
        var all = schedulers.ConvertAll(scheduler => new OpenEvidence(sampler, scheduler, runs, seed));
        var active = all;
        for (var done = 0L; done < runs && active.Count > 0; )
        {
            var wave = Math.Min(runs, Math.Max(FirstWave, Growth * done)) - done;
            var size = Blocks.SizeFor(wave);
            active = active.FindAll(each => each.TakesOn(wave, blocks: (wave + size - 1) / size));
            var first = done;
            if (active.Count > 0)
            {
                Blocks.Fold(
                    seed,
                    wave,
                    size,
                    sampler.Options,
                    block => Summarise(block with { First = first + block.First }),
                    Merge
                );
            }

            done += wave;
        }

        return all;

        double[] Summarise(Block block)
        {
            var outcomes = active.ConvertAll(each => each.Simulate(block));
            return [.. outcomes.SelectMany(outcome => OpenTally.Of(block, outcome, outcomes[0]).ToNumbers())];
        }

        void Merge(double[] summary)
        {
            foreach (var (evidence, numbers) in active.Zip(summary.Chunk(summary.Length / active.Count)))
            {
                evidence.Tally += OpenTally.FromNumbers(numbers);
            }

            progress?.Invoke(active[0].Tally.Worths.Runs, runs, active[0].Tally.Worths.Mean);
        }
    }
}

/// <summary>What some runs without a deadline come to.</summary>
/// <param name="Worths">Their worths, with 0 for each that is infinite.</param>
/// <param name="Differences">Those less the worths under the first scheduler that made the same runs.</param>
/// <param name="Infinite">The runs that are proved never to reach the goal of a total.</param>
/// <param name="Undecided">The runs that were given up.</param>
/// <param name="Longest">The most events in any other run.</param>
/// <param name="Rule">How a rule fared.</param>
internal readonly record struct OpenTally(
    Moments Worths,
    Moments Differences,
    long Infinite,
    long Undecided,
    long Longest,
    RuleCount Rule
)
{
    public static OpenTally Of(Block block, OpenOutcome own, OpenOutcome first)
    {
        var (values, events) = own.Outcome;
        var worths = Array.ConvertAll(values, Finite);
        double[] gaps = [.. worths.Zip(first.Outcome.Values, (worth, other) => worth - Finite(other))];
        return new(
            Moments.Of(worths, block.First, events),
            Moments.Of(gaps, block.First, events),
            values.Count(double.IsInfinity),
            own.Undecided,
            own.Longest,
            own.Outcome.Rule
        );

        static double Finite(double worth) => double.IsFinite(worth) ? worth : 0;
    }

    public static OpenTally FromNumbers(double[] numbers)
    {
        var each = default(Moments).ToNumbers().Length;
        var counts = numbers[(2 * each)..];
        return new(
            Moments.FromNumbers(numbers[..each]),
            Moments.FromNumbers(numbers[each..]),
            (long)counts[0],
            (long)counts[1],
            (long)counts[2],
            RuleCount.AtEndOf(counts)
        );
    }

    public static OpenTally operator +(OpenTally a, OpenTally b) =>
        new(
            a.Worths + b.Worths,
            a.Differences + b.Differences,
            a.Infinite + b.Infinite,
            a.Undecided + b.Undecided,
            Math.Max(a.Longest, b.Longest),
            a.Rule + b.Rule
        );

    public double[] ToNumbers() =>
        [.. Worths.ToNumbers(), .. Differences.ToNumbers(), Infinite, Undecided, Longest, .. Rule.ToNumbers()];
}
