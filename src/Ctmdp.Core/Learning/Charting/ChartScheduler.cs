namespace Ctmdp.Charting;

/// <summary>Writes a chart's best routes as kernels: one grid, with a centre at each value that occurs.</summary>
internal static class ChartScheduler
{
    /// <summary>The score of the option to take. The odds of any other round to 0.</summary>
    private const double Firm = 1000;

    /// <summary>Most of the grid's weights are 0, and still take room in a file.</summary>
    private const double MostWeights = 500_000;

    /// <summary>The scheduler, or null if its grid would be too large.</summary>
    public static KernelScheduler? For(ControlledSystem system, Chart chart, Route[] best)
    {
        var open = Enumerable.Range(0, best.Length).Where(state => chart.Routes[state].Count > 1).ToList();
        var slots = SlotsThatMatter(system, chart, best, open);
        var centres = slots.ConvertAll(slot =>
            open.Select(state => (double)chart.States.Read(state, slot)).Distinct().Order().ToList()
        );
        var size = centres.Aggregate(1.0, (product, own) => product * own.Count);
        if (size * system.Options.Count > MostWeights || centres.Exists(own => own.Count > Limits.KernelsPerLinearAxis))
        {
            return null;
        }

        var basis = Basis.Grid(slots.Zip(centres, (slot, own) => Axis.Linear(system.VariableNames[slot], own)));
        var weights = new double[basis.Size * system.Options.Count];
        foreach (var state in open)
        {
            var kernel = basis
                .Terms(name => chart.States.Read(state, system.VariableNames.IndexOf(name)), 0)
                .All[0]
                .Kernel;
            foreach (var (choice, option) in system.Choices.Zip(best[state].Options))
            {
                weights[((choice.First + option) * basis.Size) + kernel] = Firm;
            }
        }

        return KernelScheduler.For(system, basis, weights);
    }

    /// <summary>Leaves out each variable without which the others still tell the routes apart.</summary>
    private static List<int> SlotsThatMatter(ControlledSystem system, Chart chart, Route[] best, List<int> open)
    {
        var slots = Enumerable.Range(0, system.Variables.Count).ToList();
        for (var slot = slots.Count - 1; slot >= 0; slot--)
        {
            var others = slots.FindAll(other => other != slot);
            slots = Settle(others) ? others : slots;
        }

        return slots;

        bool Settle(List<int> kept)
        {
            var cells = new StateIndex(kept.Count);
            var decisions = new List<int[]>();
            foreach (var state in open)
            {
                var cell = cells.Add([.. kept.Select(slot => (double)chart.States.Read(state, slot))]);
                if (cell == decisions.Count)
                {
                    decisions.Add(best[state].Options);
                }
                else if (!decisions[cell].SequenceEqual(best[state].Options))
                {
                    return false;
                }
            }

            return true;
        }
    }
}
