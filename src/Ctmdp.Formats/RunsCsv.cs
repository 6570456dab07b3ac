using Ctmdp.Engine;

namespace Ctmdp.Formats;

/// <summary>
/// Runs as CSV, numbered from 0. Named values are shown by name. A variable or a control with the name of another
/// column gets the prefix <c>var:</c> or <c>control:</c>.
/// </summary>
public static class RunsCsv
{
    private static readonly string[] OwnColumns = ["run", "time", "action", "transition"];
    private static readonly string[] Statistics = ["mean", "sd", "q05", "q50", "q95"];

    /// <summary>
    /// Writes a row for each state entered, with the action or the controls in force and the transition that left it.
    /// </summary>
    public static void Write(TextWriter writer, ControlledSystem system, IEnumerable<IEnumerable<Visit>> runs)
    {
        var rows = new VisitRows(Begin(writer, [.. Headings(system), "transition"]), system);
        foreach (var (index, run) in runs.Index())
        {
            foreach (var visit in run)
            {
                rows.WriteStay(index, visit);
            }
        }
    }

    /// <summary>
    /// The same for the first runs of <see cref="Simulator.Paths"/>, as they are simulated. Memory does not grow with
    /// their length.
    /// </summary>
    public static void WritePaths(
        TextWriter writer,
        ControlledSystem system,
        Scheduler scheduler,
        double until,
        long runs,
        Seed seed,
        RunOptions? options = null
    )
    {
        Require.InRange(runs, 0, Limits.Runs);
        var simulator = Sampler.ForPaths(system, until, scheduler, options ?? new());
        var rows = new VisitRows(Begin(writer, [.. Headings(system), "transition"]), system);
        for (var run = 0L; run < runs; run++)
        {
            simulator.Stream(seed, run, visit => rows.WriteStay(run, visit));
        }
    }

    /// <summary>Writes a row for each run at each time of a grid. The runs must reach the grid's end.</summary>
    public static void WriteAt(
        TextWriter writer,
        ControlledSystem system,
        TimeGrid grid,
        IEnumerable<IEnumerable<Visit>> runs
    )
    {
        WriteSamples(writer, system, runs.Select(run => grid.Sample([.. run]).AsEnumerable()));
    }

    /// <summary>The same for the first runs of <see cref="Simulator.Paths"/>, without a record of each event.</summary>
    public static void WritePathsAt(
        TextWriter writer,
        ControlledSystem system,
        Scheduler scheduler,
        TimeGrid grid,
        long runs,
        Seed seed,
        RunOptions? options = null
    )
    {
        Require.InRange(runs, 0, Limits.Runs);
        var simulator = Sampler.ForPaths(system, grid.Until, scheduler, options ?? new());
        var indices = Enumerable.InfiniteSequence(0L, 1L).TakeWhile(run => run < runs);
        WriteSamples(writer, system, indices.Select(run => grid.Follow(simulator, seed, run)));
    }

    /// <summary>
    /// Writes a row for each time, with <c>X-mean</c>, <c>X-sd</c>, <c>X-q05</c>, <c>X-q50</c> and <c>X-q95</c> for
    /// each variable, and after them <c>X=name</c>, the share of the runs, for each of its named values.
    /// </summary>
    public static void WriteSummary(TextWriter writer, ControlledSystem system, IEnumerable<Snapshot> snapshots)
    {
        var shown = system.Shown.SelectMany(each => Statistics, (each, statistic) => $"{each.Name}-{statistic}");
        var row = Begin(writer, ["time", .. system.Variables.SelectMany(SummaryHeadings), .. shown]);
        foreach (var snapshot in snapshots)
        {
            double[] numbers = [snapshot.Time, .. snapshot.Variables.SelectMany(Numbers)];
            Array.ForEach(numbers, row.Add);
            row.End();
        }
    }

    private static IEnumerable<string> SummaryHeadings(Variable variable)
    {
        var shares = variable.IsBoolean ? [] : variable.ValueNames.Select(name => $"{variable.Name}={name}");
        return Statistics.Select(statistic => $"{variable.Name}-{statistic}").Concat(shares);
    }

    private static IEnumerable<double> Numbers(Spread spread) =>
        [spread.Mean, spread.StandardDeviation, spread.Low, spread.Median, spread.High, .. spread.Shares];

    private static IEnumerable<string> Headings(ControlledSystem system)
    {
        var variables = system.VariableNames.Select(name => Heading("var:", name));
        var controls = system.Controls.Select(control => Heading("control:", control.Name));
        var shown = system.Shown.Select(each => Heading("var:", each.Name));
        return ["run", "time", .. variables, .. shown, .. controls.DefaultIfEmpty("action")];
    }

    private static string Heading(string prefix, string name) => OwnColumns.Contains(name) ? prefix + name : name;

    private static CsvRow Begin(TextWriter writer, IEnumerable<string> headings)
    {
        var row = new CsvRow(writer);
        foreach (var heading in headings)
        {
            row.AddName(heading);
        }

        row.End();
        return row;
    }

    private static void WriteSamples(TextWriter writer, ControlledSystem system, IEnumerable<IEnumerable<Visit>> runs)
    {
        var rows = new VisitRows(Begin(writer, Headings(system)), system);
        foreach (var (index, run) in runs.Index())
        {
            foreach (var visit in run)
            {
                rows.WriteMoment(index, visit);
            }
        }
    }
}
