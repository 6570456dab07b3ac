namespace Ctmdp.Reports;

/// <summary>One scheduler's runs: the state at even times, and the <see cref="Reports.Outcomes"/>.</summary>
internal sealed record Performance(string Name, List<double[][]> Paths, double[] Outcomes);

/// <summary>The runs of the report's scheduler, and of the few others that the reader can set beside it.</summary>
internal sealed class Cast
{
    private const int MostOthers = 4;
    private const int MostRules = 2;

    /// <summary>The share of a time limit for the outcomes of the report's own scheduler.</summary>
    private const double OwnShare = 0.4;

    public Cast(Report report, Sample sample, Standings standings, RunOptions options, TimeLimit? limit)
    {
        var measured = standings.Others.FindAll(other => other.Found is not null);
        var rules = measured.Where(other => other.Origin == Origin.UsersRule).Take(MostRules);
        var others = rules.Concat(measured.Where(other => other.Origin != Origin.UsersRule)).Take(MostOthers).ToList();
        All = [new("this scheduler", sample.Paths, OutcomesOf(report.Scheduler, limit?.Part(OwnShare)))];
        foreach (var (index, other) in others.Index().TakeWhile(_ => limit?.Left != TimeSpan.Zero))
        {
            var part = limit?.Part(1.0 / (others.Count - index));
            try
            {
                var paths = sample.PathsUnder(other.Scheduler, part?.Part(0.5));
                All.Add(new(other.Name, paths, OutcomesOf(other.Scheduler, part)));
            }
            catch (ModelException)
            {
                Missing.Add(other.Name);
            }
        }

        double[] OutcomesOf(Scheduler scheduler, TimeLimit? part) =>
            Outcomes.Of(report.Problem, sample.Problem.Horizon, scheduler, report.Seed, options, part);
    }

    /// <summary>The report's own comes first.</summary>
    public List<Performance> All { get; }

    /// <summary>Those whose runs are too long to draw, or fail.</summary>
    public List<string> Missing { get; } = [];

    /// <summary>
    /// The legend, in which the reader picks the other scheduler. Its name must be the only one on the page.
    /// </summary>
    public string Legend(string name)
    {
        if (All.Count == 1)
        {
            return "";
        }

        var buttons = All.Skip(1).Select((other, index) => Button(index + 1, other.Name)).Append(Button(0, "none"));
        var choice = Html.Box("div", "rivals", Chart.Key("other", "beside it:") + string.Concat(buttons));
        return Chart.Legend([Chart.Key("own", All[0].Name), choice]);

        string Button(int place, string label) =>
            Invariant(
                $"<label><input type=\"radio\" name=\"{name}\" value=\"{place}\"{(place == 1 ? " checked" : "")}>"
            ) + $"{Html.Text(label)}</label>";
    }
}
