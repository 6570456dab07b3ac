namespace Ctmdp.Reports;

/// <summary>A point of a sweep: its place on the level axis, its value, and whether its limits are met.</summary>
internal readonly record struct SweepMark(double At, IValue Found, Met Met);

/// <summary>
/// A sweep as lines against the constant that has the most values, with one for each combination of the others.
/// </summary>
internal sealed class SweepCurves
{
    private const int MostLinesInPanel = 6;

    public SweepCurves(Sweep sweep, IEnumerable<IValue> values, IEnumerable<Met> limitsMet)
    {
        var found = values.ToList();
        var verdicts = limitsMet.ToList();
        Require.That(verdicts.Count == sweep.Points.Count, "Each point of the sweep needs a verdict on its limits.");
        Require.That(sweep.Names.Count > 0, "The sweep has no constant to draw against.");
        Require.That(
            found.Count == sweep.Points.Count,
            Invariant($"The sweep has {sweep.Points.Count} points, but there are {found.Count} values.")
        );
        var across = sweep.Names.Index().MaxBy(name => sweep.Points.DistinctBy(point => point[name.Index]).Count());
        Across = across.Item;
        Marks =
        [
            .. sweep.Points.Select((point, at) => new SweepMark(point[across.Index].Value, found[at], verdicts[at])),
        ];
        var lines = sweep.Points.Zip(Marks).GroupBy(pair => Others(pair.First), pair => pair.Second);
        Panels = [.. lines.Chunk(MostLinesInPanel)];
    }

    /// <summary>The constant on the level axis.</summary>
    public string Across { get; }

    public List<SweepMark> Marks { get; }

    /// <summary>The lines of each panel, named by the values of the other constants.</summary>
    public List<IGrouping<string, SweepMark>[]> Panels { get; }

    private string Others(ValueList<(string Name, double Value)> point) =>
        string.Join(
            ", ",
            point.Where(each => each.Name != Across).Select(each => Invariant($"{each.Name}={each.Value}"))
        );
}
