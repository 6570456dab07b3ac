namespace Ctmdp.Reports;

/// <summary>The scheduler's value and limits, and those of the best rules and simple schedulers.</summary>
internal sealed class Standings
{
    private const int MostConstants = 3;
    private const int MostRules = 12;
    private const int LongestName = 44;

    // Each is a share of what is left of a time limit when its turn comes.
    private const double ChecksShare = 0.3;
    private const double OwnShare = 0.4;
    private const double RulesShare = 0.5;
    private const double SearchShare = 0.4;

    private readonly Report report;
    private readonly RunOptions options;

    public Standings(Report report, RunOptions options)
    {
        this.report = report;
        this.options = options;
        var rivals = new Rivals(report, options);
        Checks = rivals.Checks(ChecksShare);
        Own = rivals.Own(OwnShare);
        if (!HasChoice)
        {
            return;
        }

        var rules = Measured(BestRules(), RulesShare);
        var simple = Measured([new("uniform", Scheduler.Uniform, Origin.Uniform), .. BestConstants()], share: 1);
        Others = [.. Contender.BestFirst(rules, Problem), .. Contender.BestFirst(simple, Problem)];
    }

    public IValue Own { get; }

    public ValueList<ConstraintCheck> Checks { get; }

    /// <summary>The user's rules and then the simple schedulers, each with the best first.</summary>
    public List<Contender> Others { get; } = [];

    /// <summary>How the others were picked, where there were too many to show.</summary>
    public List<string> Selection { get; } = [];

    public bool HasChoice => Problem.System.Choices.Any(choice => choice.Count > 1);

    private Problem Problem => report.Problem;

    private List<Contender> Measured(List<Contender> contenders, double share, bool isRough = false)
    {
        var rivals = RivalsWithin(share);
        rivals = isRough ? rivals.Rough() : rivals;
        var others = contenders.FindAll(each => each.Scheduler != report.Scheduler);
        return [.. others.Select((each, index) => rivals.Measure(each, Own, 1.0 / (others.Count - index)))];
    }

    private Rivals RivalsWithin(double share) =>
        new(report with { TimeLimit = report.TimeLimit?.Part(share) }, options);

    private List<Contender> BestRules()
    {
        var rules = report.Rules.Select(rule => new Contender($"rule {rule.Name}", rule, Origin.UsersRule)).ToList();
        if (rules.Count <= MostRules)
        {
            return rules;
        }

        Selection.Add(Invariant($"Of {rules.Count} rules, the best {MostRules} in short trials are shown."));
        var best = Contender.BestFirst(Measured(rules, SearchShare, isRough: true), Problem).Take(MostRules);
        return [.. best.Select(each => new Contender(each.Name, each.Scheduler, each.Origin))];
    }

    private List<Contender> BestConstants()
    {
        var rough = RivalsWithin(SearchShare).Rough();
        var search = new ConstantSearch(Problem, (each, sharing) => rough.Measure(each, Own, 1.0 / sharing));
        var best = search.Best(MostConstants).ToList();
        if (search.Count > MostConstants)
        {
            var count = Numbers.Short(search.Count);
            Selection.Add(
                Invariant($"Of {count} schedulers that always choose the same, {search.Tried} had a short trial, ")
                    + "and the best are shown with fresh runs."
            );
        }

        return [.. best.Select(Abbreviated)];
    }

    /// <summary>A name that would fill the tables is spelled out once, in a note.</summary>
    private Contender Abbreviated(Contender constant, int place)
    {
        if (constant.Name.Length <= LongestName)
        {
            return constant;
        }

        var name = $"fixed setting {(char)('A' + place)}";
        Selection.Add($"{name}: {constant.Name}.");
        return constant with { Name = name };
    }
}
