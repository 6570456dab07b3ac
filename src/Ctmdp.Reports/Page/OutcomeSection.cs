namespace Ctmdp.Reports;

/// <summary>The part of a report that shows how far single runs differ from the mean.</summary>
internal sealed class OutcomeSection(Report report, Sample sample, Cast cast)
{
    private const string Title = "The spread of the outcome";
    private const int UsualBins = 50;

    /// <summary>A far tail would squeeze the rest, so this share at each end is drawn in the outermost bars.</summary>
    private const double Tail = 0.005;

    private static readonly double[] RoundSteps = [1, 2, 5, 10];

    private readonly Wording wording = new(report.Problem.Objective, report.Terms);

    private Objective Objective => report.Problem.Objective;

    public string ToHtml() => Objective.IsProbability ? Verdicts() : Earnings();

    private static string Count(Performance runs) => Invariant($"{runs.Outcomes.Length:N0}");

    private static double ShareOf(Performance runs, Func<double, bool> holds) =>
        (double)runs.Outcomes.Count(holds) / runs.Outcomes.Length;

    private static Histogram Bars(string name, List<Performance> shown)
    {
        var finite = shown
            .Select(runs => runs.Outcomes.Where(double.IsFinite).ToArray())
            .Where(each => each.Length > 0)
            .ToList();
        var low = finite.Select(each => RunsSection.Quantile(each, Tail)).DefaultIfEmpty().Min();
        var high = finite.Select(each => RunsSection.Quantile(each, 1 - Tail)).DefaultIfEmpty().Max();
        var isWhole = finite.SelectMany(each => each).All(double.IsInteger);
        var step = Math.Max(
            RoundStep(high > low ? (high - low) / UsualBins : Math.Abs(low) / UsualBins),
            isWhole ? 1 : 0
        );
        var first = Math.Floor(low / step);
        var count = (int)(Math.Floor(high / step) - first) + 1;
        var start = (first * step) - (isWhole ? 0.5 : 0);
        return new(name, start, step, isWhole, [.. shown.Select(Shares)]);

        double[] Shares(Performance runs)
        {
            var bins = runs.Outcomes.Where(double.IsFinite).Select(BinOf).CountBy(bin => bin).ToDictionary();
            return
            [
                .. Enumerable.Range(0, count).Select(bin => (double)bins.GetValueOrDefault(bin) / runs.Outcomes.Length),
            ];
        }

        int BinOf(double outcome) => (int)Math.Clamp(Math.Floor(outcome / step) - first, 0, count - 1);
    }

    private static double RoundStep(double least)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return unit > 0 ? unit * RoundSteps.First(step => step * unit >= least) : 1;
    }

    private string Verdicts()
    {
        var text =
            "A run either succeeds or fails, so the spread is in when that is settled. "
            + "These are plain runs, which do not show a rare event.";
        var chart = RunsSection.Shares(sample, cast, $"share of runs that have {wording.Decided()}", (runs, moment) =>
            ShareOf(runs, time => time <= sample.TimeOf(moment) || IsLast(moment, time))
        );
        string[] heading = ["Scheduler", "Runs", $"Share that {wording.Decided()}", "Half of those by time"];
        return Layout(text, chart, Html.Table(heading, cast.All.Select(Cells)));

        // The last moment can be a rounding error short of the horizon.
        bool IsLast(int moment, double time) => moment == Sample.Moments - 1 && time <= sample.Problem.Horizon;

        static string[] Cells(Performance runs)
        {
            var times = runs.Outcomes.Where(double.IsFinite).ToArray();
            var median = times.Length == 0 ? "" : Numbers.Short(RunsSection.Quantile(times, 0.5), digits: 3);
            return [runs.Name, Count(runs), Numbers.Percent(ShareOf(runs, double.IsFinite)), median];
        }
    }

    private string Earnings()
    {
        var text = "The value is a mean, and a single run can be far from it. The outermost bars hold all beyond them.";
        if (Objective.Kind is ObjectiveKind.Average or ObjectiveKind.Discounted)
        {
            text += Invariant($" Each run counts from its start up to time {sample.Problem.Horizon:G6}.");
        }

        // The reader sees one other scheduler at a time, and each pair has the bars that suit it.
        var own = cast.All[0];
        var pairs = cast.All.Select((other, place) => Bars(other.Name, place == 0 ? [own] : [own, other])).ToList();
        var chart = new Chart("histogram", pairs) { Up = "share of runs", Across = wording.Earnings().TrimEnd(',') };
        string[] heading = ["Scheduler", "Runs", "1 in 20 below", "Median", "1 in 20 above"];
        return Layout(text, chart.ToHtml(), Html.Table(heading, cast.All.Select(Cells)))
            + string.Concat(cast.All.Where(runs => !runs.Outcomes.All(double.IsFinite)).Select(Unfinished));

        static string[] Cells(Performance runs) =>
            [runs.Name, Count(runs), At(runs, 0.05), At(runs, 0.5), At(runs, 0.95)];

        static string At(Performance runs, double level)
        {
            var outcome = RunsSection.Quantile(runs.Outcomes, level);
            return double.IsFinite(outcome) ? Numbers.Short(outcome) : "unfinished";
        }

        static string Unfinished(Performance runs) =>
            Html.Note(
                $"{runs.Name}: {Numbers.Percent(1 - ShareOf(runs, double.IsFinite))} of the runs have no bar. "
                    + Invariant(
                        $"They were stuck, failed, or had not reached the goal in {Outcomes.LongestRun:N0} events."
                    )
            );
    }

    private string Layout(string text, string chart, string table) =>
        Html.Section(Title, text) + cast.Legend("outcome") + Html.Panels([chart, table]);

    /// <summary>The share of runs in each bar, for the report's scheduler and then for the one of this name.</summary>
    private sealed record Histogram(string Name, double Start, double Step, bool IsWhole, List<double[]> Shares);
}
