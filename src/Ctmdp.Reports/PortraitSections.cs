using System.Text;

namespace Ctmdp.Reports;

/// <summary>The parts of a report that show the scheduler at work.</summary>
internal sealed class PortraitSections(Portrait portrait)
{
    private const int MostPanels = 12;
    private const int MostPairs = 4;
    private const int MostControls = 8;
    private const int PanelsInRow = 3;
    private const string MapsText =
        "Cells are averaged over what is not drawn, and rarely visited ones are faded. The palest were never visited, "
        + "so what they show hardly affects the value. White cells have no choice, or cannot be told.";

    private Problem Problem => portrait.Sample.Problem;

    private Periods Periods => portrait.Sample.Periods;

    public string Choices()
    {
        var hasControls = Problem.System.Controls.Count > 0;
        var subject = hasControls ? "Which values" : "Which action";
        var title = subject + (portrait.Sample.IsTimeless ? ", and where" : ", where and when");
        var met = portrait.Maps.FindAll(maps => maps.Log.Decisions.Count > 0);
        if (met.Count == 0)
        {
            return Html.Section(title, hasControls ? "No run met a choice." : "No run met a choice between actions.");
        }

        var fixedOnes = hasControls ? met.FindAll(maps => maps.OnlyOption() is not null) : [];
        var varying = met.Except(fixedOnes).ToList();
        var drawn = varying.Take(MostControls).ToList();
        var html = new StringBuilder(Html.Section(title, MapsText));
        html.AppendJoin("", drawn.Select(maps => MapsOf(maps, drawn.Count)));
        html.Append(Note("Always the same where there was a choice", fixedOnes, maps => $" = {maps.OnlyOption()}"));
        html.Append(Note("Never had a choice", portrait.Maps.Except(met), _ => ""));
        html.Append(Note("Not drawn, for lack of room", varying.Except(drawn), _ => ""));
        return html.ToString();
    }

    public string Bands()
    {
        var runs = portrait.Sample.Paths.Count;
        var text = Invariant($"The median of {runs:N0} runs, with bands that hold half and nine tenths of them.");
        if (portrait.Sample.IsExcerpt)
        {
            text += Invariant(
                $" There is no deadline: these figures and the maps show the time up to {Problem.Horizon:G6}."
            );
        }

        if (portrait.Sample.StopsAtVerdict)
        {
            text += " Each run is held at the state in which its verdict was known.";
        }

        var system = Problem.System;
        IEnumerable<Variable> shown = system.Variables;
        if (system.Variables.Count > MostPanels)
        {
            text += Invariant($" {MostPanels} variables are shown, chosen by how much they tell about the decisions.");
            var ranked = portrait.Maps.Take(1).SelectMany(maps => maps.ByInfluence());
            var telling = ranked.Select(index => system.Observations[index].Value).OfType<Variable>();
            shown = system.Variables.Intersect(telling.Union(system.Variables).Take(MostPanels));
        }

        var figures = shown.Select(variable => portrait.Bands(variable.Name));
        return Html.Section("Populations over time", text) + Html.Panels(figures);
    }

    private static string Note(string subject, IEnumerable<ChoiceMaps> controls, Func<ChoiceMaps, string> detail)
    {
        var names = string.Join(", ", controls.Select(maps => maps.Log.Control?.Name + detail(maps)));
        return names.Length == 0 ? "" : Html.Tag("p", $"{subject}: {names}.");
    }

    /// <summary>Maps without time, for about so many pairs of the most telling observations.</summary>
    private static string ByPairs(ChoiceMaps maps, List<int> ranked, int most)
    {
        var pairs =
            from later in ranked.Index()
            from earlier in ranked.Take(later.Index)
            select (Across: Math.Min(earlier, later.Item), Up: Math.Max(earlier, later.Item));

        // A single observation makes a strip.
        var shown = pairs.Take(Math.Max(PanelsInRow, most)).DefaultIfEmpty((Across: ranked[0], Up: ranked[0]));
        return Html.Panels(shown.Select(pair => maps.AtPeriod(pair.Across, pair.Up, period: 0)));
    }

    /// <summary>The maps of one choice, which shares the room on the page with so many in all.</summary>
    private string MapsOf(ChoiceMaps maps, int sharing)
    {
        var most = Math.Max(PanelsInRow, MostPanels / sharing);
        var ranked = maps.ByInfluence().Take(most).ToList();
        var pairs = Math.Max(1, MostPairs / sharing);
        var html = new StringBuilder("\n<section>");
        html.Append(maps.Log.Control is { } control ? Html.Tag("h3", control.Name) : "");
        html.Append(Html.Tag("p", maps.Key.Meaning));
        html.Append(maps.Key.Legend(PanelsInRow * ChoiceMaps.Width).Svg);
        html.Append(portrait.Sample.IsTimeless ? ByPairs(maps, ranked, most / 2) : ByTime(maps, ranked, pairs));
        return html.Append("</section>").ToString();
    }

    private string ByTime(ChoiceMaps maps, List<int> ranked, int pairs)
    {
        var html = new StringBuilder(Html.Panels(ranked.Order().Select(maps.OverTime)));
        var slider = Invariant($"<input type=\"range\" min=\"0\" max=\"{Periods.Count - 1}\" value=\"0\">");
        html.Append("<p><label>Time ").Append(slider).Append("</label> <output></output></p>");
        List<int> paired = [.. ranked.Take(2 * pairs).Order()];
        html.AppendJoin("", Enumerable.Range(0, Periods.Count).Select(period => Period(maps, paired, period)));
        return html.ToString();
    }

    /// <summary>The maps at one place of the slider.</summary>
    private string Period(ChoiceMaps maps, List<int> observations, int period)
    {
        var hidden = period > 0 ? " hidden" : "";
        var panels = Html.Panels(observations.Chunk(2).Select(MapOf));
        return $"\n<div class=\"period\" data-label=\"{Periods.Label(period)}\"{hidden}>{panels}</div>";

        // An observation that is left over is drawn against the first.
        Figure MapOf(int[] pair) => maps.AtPeriod(pair[0], pair.Length == 2 ? pair[1] : observations[0], period);
    }
}
