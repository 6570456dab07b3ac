namespace Ctmdp;

/// <summary>The definition: the transitions that the decision allows race.</summary>
internal sealed class ModelWalker(Timetable timetable, ModelRules rules, Formula isUrgent, WindowFormula ceiling)
    : RacingWalker(timetable, rules)
{
    private readonly double[] initial = rules.Model.NewState();
    private readonly double[] rates = new double[rules.Model.Transitions.Count];

    /// <summary>The actions that the rates would enable now. Only those at the decision count.</summary>
    private readonly bool[] enabledSince = new bool[rules.Model.Actions.Count];

    /// <summary>Makes walkers that share the compiled model.</summary>
    public static Func<Walker> Factory(Timetable timetable)
    {
        var model = timetable.Model;
        var rules = new ModelRules(model);
        var evaluator = new Evaluator(model);
        var isUrgent = evaluator.CompileAsWritten(timetable.HasPauses ? TransitionTerms.IsUrgent(model) : Expr.False);
        var highest = timetable.Thins ? Thinning.Ceiling(model, WindowFormula.From, WindowFormula.To) : 0;
        var ceiling = new WindowFormula(highest, evaluator);
        return () => new ModelWalker(timetable, rules, isUrgent, ceiling);
    }

    public override void Look()
    {
        if (KnowsRatesEarly)
        {
            IsInstant = Rules.Look(State, rates, Enabled);
        }
        else if (NoAction > 0)
        {
            Rules.FindEnabled(State, Enabled);
        }
    }

    protected override void Reset() => initial.CopyTo(State, 0);

    protected override bool IsUrgent() => isUrgent(State) != 0;

    protected override double Ceiling(double from, double to) => ceiling.Over(State, from, to);

    protected override double TotalAt(double time)
    {
        if (!KnowsRatesEarly)
        {
            Time = time;
            IsInstant = Rules.Look(State, rates, enabledSince);
        }

        var action = Action;
        for (var i = 0; i < rates.Length; i++)
        {
            rates[i] = Rules.Allows(i, action) ? rates[i] : 0;
        }

        return Rules.CheckTotal(WeightedChoice.Total(rates), State);
    }

    protected override double[] RacingRates() => rates;

    protected override int WinnerAt(double point) => WeightedChoice.At(rates, point);

    protected override void Fire(int transition) => Rules.Fire(transition, State);
}
