namespace Ctmdp.Reports;

/// <summary>Looks for the best of the schedulers that always choose the same.</summary>
/// <param name="problem">The problem.</param>
/// <param name="screen">Finds a rough value, given how many schedulers share the work that is left.</param>
internal sealed class ConstantSearch(Problem problem, Func<Contender, int, Contender> screen)
{
    /// <summary>Each trial of controls compiles a rule.</summary>
    private const int MostTrials = 48;

    private const int MostActions = 256;

    /// <summary>In a search, a control with more values is tried at so many, evenly spread.</summary>
    private const int MostValues = 7;

    private const int FewestSharing = 3;

    private readonly Dictionary<string, Contender> tried = [];

    /// <summary>How many constant schedulers the model has.</summary>
    public double Count => problem.System.Choices.Aggregate(1.0, (product, choice) => product * choice.Count);

    public int Tried => tried.Values.Count(each => each.Found is not null);

    private ValueList<Control> Controls => problem.System.Controls;

    private int Trials => (int)Math.Min(Count, Controls.Count == 0 ? MostActions : MostTrials);

    /// <summary>
    /// So many of the best, without their rough values. If there are no more than that, none is tried.
    /// </summary>
    public IEnumerable<Contender> Best(int wanted)
    {
        if (Count <= wanted)
        {
            return All();
        }

        if (Controls.Count > 0 && Count > MostTrials)
        {
            Climb();
        }
        else
        {
            All().Take(Trials).ToList().ForEach(each => Try(each));
        }

        var best = Contender.BestFirst(tried.Values, problem).Where(each => each.Found is not null).Take(wanted);
        return best.Select(each => new Contender(each.Name, each.Scheduler, Origin.Constant));
    }

    private static IEnumerable<double> Spread(Control control)
    {
        var count = Math.Min(control.Values.Count, MostValues);
        var last = control.Values.Count - 1;
        return Enumerable.Range(0, count).Select(step => control.Values[step * last / Math.Max(1, count - 1)]);
    }

    /// <summary>A value that many controls share is said once.</summary>
    private static string NameOf(List<(string Control, string Value)> settings)
    {
        var commonest = settings.CountBy(each => each.Value).MaxBy(value => value.Value);
        var isShared = commonest.Value >= FewestSharing;
        var listed = settings.FindAll(each => !isShared || each.Value != commonest.Key);
        var names = string.Join(", ", listed.Select(each => $"{each.Control} = {each.Value}"));
        if (listed.Count == 0)
        {
            return $"all controls always {commonest.Key}";
        }

        return isShared ? $"always {names}, all else {commonest.Key}" : $"always {names}";
    }

    private IEnumerable<Contender> All()
    {
        if (Controls.Count == 0)
        {
            var actions = problem.System.Actions;
            return actions.Select(name => new Contender($"always {name}", Scheduler.Constant(name), Origin.Constant));
        }

        IEnumerable<ImmutableArray<double>> settings =
        [
            [],
        ];
        foreach (var control in Controls)
        {
            settings = settings.SelectMany(earlier => control.Values.Select(earlier.Add));
        }

        return settings.Select(Fixing);
    }

    /// <summary>From the best of all low, all middling and all high, changes one control at a time.</summary>
    private void Climb()
    {
        double[] levels = [0, 0.5, 1];
        var best = BestOf(levels.Select(AllAt));
        var before = 0;
        while (tried.Count > before)
        {
            before = tried.Count;
            foreach (var (index, control) in Controls.Index())
            {
                best = BestOf([best, .. Spread(control).Select(value => best.SetItem(index, value))]);
            }
        }

        ImmutableArray<double> AllAt(double level) =>
            [.. Controls.Select(control => control.Values[(int)(level * (control.Values.Count - 1))])];
    }

    private ImmutableArray<double> BestOf(IEnumerable<ImmutableArray<double>> settings)
    {
        var results = settings.Select(values => (Values: values, Result: Try(Fixing(values)))).ToList();
        var winner = Contender.BestFirst(results.Select(each => each.Result), problem)[0];
        return results.Find(each => each.Result.Name == winner.Name).Values;
    }

    private Contender Try(Contender contender)
    {
        if (tried.Count < Trials && !tried.ContainsKey(contender.Name))
        {
            tried[contender.Name] = screen(contender, Trials - tried.Count);
        }

        return tried.GetValueOrDefault(contender.Name, contender);
    }

    private Contender Fixing(ImmutableArray<double> values)
    {
        var settings = Controls.Zip(values, (control, value) => (Control: control, Value: value)).ToList();
        var rule = settings.Aggregate(new Rule("constant"), (before, each) => before.Setting(each.Control, each.Value));
        return new(
            NameOf([.. settings.Select(each => (each.Control.Name, each.Control.Show(each.Value)))]),
            rule,
            Origin.Constant
        );
    }
}
