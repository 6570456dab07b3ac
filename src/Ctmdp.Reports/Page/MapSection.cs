namespace Ctmdp.Reports;

/// <summary>The part of a report that shows what the scheduler does, where and when.</summary>
internal sealed class MapSection(Portrait portrait)
{
    private const string Title = "What the scheduler does";
    private const int OpenControls = 3;
    private const int MostControls = 16;

    /// <summary>About the room for the decisions of all controls.</summary>
    private const int Bytes = 1_500_000;

    /// <summary>Stands for the upright axis of a strip.</summary>
    private const int NoAxis = -1;

    private const int TimeAxis = 0;

    private const string Summary =
        "Each cell shows what is chosen there, averaged over whatever is not on the axes. Point at a cell, or tap it, "
        + "for the numbers. Cells that runs hardly visit are smaller and dimmed. A dot is a cell where no sampled run "
        + "decided: it shows the likeliest choice with all else at its median.";

    private Sample Sample => portrait.Sample;

    public string ToHtml()
    {
        var hasControls = Sample.Problem.System.Controls.Count > 0;
        var met = portrait.Maps.FindAll(maps => maps.Log.Decisions.Count > 0);
        if (met.Count == 0)
        {
            return Html.Section(Title, hasControls ? "No run met a choice." : "No run met a choice between actions.");
        }

        var fixedOnes = hasControls ? met.FindAll(maps => maps.OnlyOption() is not null) : [];
        var varying = met.Except(fixedOnes).ToList();
        var drawn = varying.Take(MostControls).ToList();
        var sections = drawn.ConvertAll(maps => MapsOf(maps, drawn.Count));
        return Html.Section(Title, drawn.Count > 0 ? Summary : "No control varies.")
            + string.Concat(sections.Take(OpenControls))
            + Html.Folded(
                Invariant($"The other controls ({drawn.Count - OpenControls})"),
                string.Concat(sections.Skip(OpenControls))
            )
            + Note("Always the same where there was a choice", fixedOnes, maps => $" = {maps.OnlyOption()}")
            + Note("Never had a choice", portrait.Maps.Except(met), _ => "")
            + Note("Not drawn, for lack of room", varying.Except(drawn), _ => "");
    }

    private static string Note(string subject, IEnumerable<ChoiceMaps> controls, Func<ChoiceMaps, string> detail)
    {
        var names = string.Join(", ", controls.Select(maps => maps.Log.Control?.Name + detail(maps)));
        return names.Length == 0 ? "" : Html.Tag("p", $"{subject}: {names}.");
    }

    /// <summary>The maps of one choice, which shares the room in the file with so many in all.</summary>
    private string MapsOf(ChoiceMaps maps, int sharing)
    {
        var data = new MapData(Sample, maps, Bytes / sharing, imagined: sharing <= OpenControls ? 3 : 2);
        var heading = maps.Log.Control is { } control ? Html.Tag("h3", control.Name) : "";
        var panels = FirstAxes(data.Axes.Count - 1).Select(pair => Map(data, pair.Across, pair.Up));
        return "\n"
            + Html.Box("section", "choice", heading + Chart.Embed(data) + Chart.Legend([]) + Html.Panels(panels));
    }

    private (int Across, int Up)[] FirstAxes(int observations) =>
        (Sample.IsTimeless, observations) switch
        {
            (true, 1) => [(1, NoAxis)],
            (true, 2) => [(1, 2)],
            (true, _) => [(1, 2), (1, 3)],
            (false, 1) => [(TimeAxis, 1), (1, NoAxis)],
            _ => [(TimeAxis, 1), (2, 1)],
        };

    private string Map(MapData data, int across, int up)
    {
        var axes = data
            .Axes.Select((axis, index) => (Index: index, axis.Name))
            .Skip(Sample.IsTimeless ? 1 : 0)
            .ToList();
        var menus = Menu("Across", axes, across) + Menu("Up", [.. axes, (NoAxis, "nothing")], up);

        // The place after the last period stands for all times.
        var slider = Invariant($"<label>Time <input type=\"range\" min=\"0\" max=\"{Sample.Periods.Count}\"></label>");
        var time = Sample.IsTimeless ? "" : Html.Box("div", "time", slider + "<output></output>");
        return new Chart("map", Data: "") { Below = time + Html.Box("div", "controls", menus) }.ToHtml();
    }

    private static string Menu(string label, List<(int Index, string Name)> axes, int chosen)
    {
        var entries = axes.Select(axis =>
        {
            var mark = axis.Index == chosen ? " selected" : "";
            return Invariant($"<option value=\"{axis.Index}\"{mark}>{Html.Text(axis.Name)}</option>");
        });
        return $"<label>{label} <select>{string.Concat(entries)}</select></label>";
    }
}
