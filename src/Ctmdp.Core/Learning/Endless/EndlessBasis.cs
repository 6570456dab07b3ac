namespace Ctmdp.Endless;

/// <summary>
/// Chooses kernels for a scheduler that ignores the time: a constant, a linear axis for each observation, and grids
/// over pairs where there are few.
/// </summary>
internal static class EndlessBasis
{
    /// <summary>A range of no more whole numbers than this has a centre at each.</summary>
    private const int FewValues = 12;

    /// <summary>An axis without a bound reaches at least this far. Its last segment goes on from there.</summary>
    private const double LeastReach = 64;

    /// <summary>And it reaches this many times as far as the pilot did.</summary>
    private const double PilotMargin = 2;

    /// <summary>A bounded range is cut evenly into this many parts, beside the finer steps near its ends.</summary>
    private const int EvenParts = 8;

    /// <summary>
    /// Pairs are dear in every event, so they are for models where they need no more weights than this.
    /// </summary>
    private const int MostPairWeights = 4000;

    /// <summary>And for no more observations than this.</summary>
    private const int MostPaired = 8;

    /// <summary>A pair's axes are thinned until its grid has no more kernels than this.</summary>
    private const int MostPairKernels = 100;

    public static Basis For(ControlledSystem system, Pilot pilot)
    {
        var axes = Feature.AllOf(system).Select((feature, index) => AxisFor(feature, pilot.Sorted(index))).ToList();
        axes.RemoveAll(axis => axis.Centres.Count == 1);
        List<Axis[]> grids =
        [
            [],
            .. axes.Select(axis => new[] { axis }),
        ];
        var paired = axes.Count <= MostPaired ? axes : [];
        var pairs = paired
            .SelectMany((first, index) => paired.Skip(index + 1).Select(second => Pair(first, second)))
            .ToList();
        if (pairs.Sum(pair => Basis.SizeOf([.. pair])) * system.Options.Count <= MostPairWeights)
        {
            grids.AddRange(pairs);
        }

        return new Basis(grids);
    }

    private static Axis AxisFor(Feature feature, double[] seen)
    {
        if (feature.UnorderedAxis is { } unordered)
        {
            return unordered;
        }

        var (low, high, isWhole) = (feature.Limits.Low, feature.Limits.High, feature.Limits.IsWhole);
        if (isWhole && low == 0 && high == 1)
        {
            // A ramp would tie what is learned at 0 to all that happens at 1.
            return Axis.Unordered(feature.Name, 2);
        }

        var least = seen.Append(feature.Initial).Min();
        var most = seen.Append(feature.Initial).Max();
        var centres = isWhole ? WholeCentres(low, high, feature.Initial, least, most) : Even(least, most);
        return Axis.Linear(feature.Name, centres.Distinct().Order());
    }

    /// <summary>Steps double away from each bound, since most of what changes does so near one.</summary>
    private static IEnumerable<double> WholeCentres(double low, double high, double initial, double least, double most)
    {
        if (high - low < FewValues)
        {
            return Enumerable.Range(0, (int)(high - low) + 1).Select(step => low + step);
        }

        var reach = Math.Max(LeastReach, PilotMargin * (most - least));
        var first = double.IsFinite(low) ? low : least - reach;
        var last = Math.Min(high, Math.Max(first, initial) + (double.IsFinite(low) ? reach : 2 * reach));
        var origin = double.IsFinite(low) ? low : initial;
        List<double> centres = [first, last, .. Doubling(last - origin).Select(step => origin + step)];
        centres.AddRange(Doubling(origin - first).Select(step => origin - step));
        if (last == high)
        {
            centres.AddRange(Doubling((last - first) / EvenParts).Select(step => last - step));
        }

        if (last == high || initial - first > FewValues)
        {
            centres.AddRange(Even(first, last).Select(centre => Math.Round(centre)));
        }

        return centres;
    }

    /// <summary>0, 1, 2, 4 and so on, below a limit.</summary>
    private static IEnumerable<double> Doubling(double limit)
    {
        for (var step = 0.0; step < limit; step = Math.Max(1, 2 * step))
        {
            yield return step;
        }
    }

    private static IEnumerable<double> Even(double low, double high) =>
        Enumerable.Range(0, EvenParts + 1).Select(part => low + ((high - low) * part / EvenParts));

    private static Axis[] Pair(Axis first, Axis second)
    {
        while (first.Centres.Count * second.Centres.Count > MostPairKernels)
        {
            var canThinFirst = first.IsLinear && first.Centres.Count > EvenParts;
            var canThinSecond = second.IsLinear && second.Centres.Count > EvenParts;
            if (canThinFirst && (!canThinSecond || first.Centres.Count >= second.Centres.Count))
            {
                first = Thinned(first);
            }
            else if (canThinSecond)
            {
                second = Thinned(second);
            }
            else
            {
                break;
            }
        }

        return [first, second];
    }

    /// <summary>Without every second centre, but for the two at each end.</summary>
    private static Axis Thinned(Axis axis)
    {
        var count = axis.Centres.Count;
        return Axis.Linear(
            axis.Variable!,
            axis.Centres.Where((_, index) => index % 2 == 1 || index == 0 || index >= count - 2)
        );
    }
}
