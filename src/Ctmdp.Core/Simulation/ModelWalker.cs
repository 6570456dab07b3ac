namespace Ctmdp;

/// <summary>The definition: the transitions that the decision allows race.</summary>
internal class ModelWalker(ModelWalker.Definition definition, int? cells = null)
    : RacingWalker(definition.Timetable, definition.Rules, cells)
{
    private readonly double[] initial = definition.Rules.Model.NewState();
    private readonly double[] rates = new double[definition.Rules.Model.Transitions.Count];

    /// <summary>The actions that the rates would enable now. Only those at the decision count.</summary>
    private readonly bool[] enabledSince = new bool[definition.Rules.Model.Actions.Count];

    /// <summary>Makes walkers that share the compiled model.</summary>
    public static Func<Walker> Factory(Timetable timetable)
    {
        var shared = new Definition(timetable);
        return () => new ModelWalker(shared);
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

    protected sealed override void Reset()
    {
        initial.AsSpan(..^2).CopyTo(State);
        Time = 0;
        Action = NoAction;
    }

    protected sealed override bool IsUrgent() => definition.IsUrgent(State) != 0;

    protected sealed override double Ceiling(double from, double to) => definition.Ceiling.Over(State, from, to);

    protected override double TotalAt(double time)
    {
        if (!KnowsRatesEarly)
        {
            Time = time;
            FindRates();
        }

        return AllowedTotal();
    }

    protected override double[] RacingRates() => rates;

    protected override int WinnerAt(double point) => WeightedChoice.At(rates, point);

    protected override void Fire(int transition) => Rules.Fire(transition, State);

    protected void FindRates() => IsInstant = Rules.Look(State, rates, enabledSince);

    /// <summary>Takes the transitions of other actions out of the race.</summary>
    protected double AllowedTotal()
    {
        var action = Action;
        for (var i = 0; i < rates.Length; i++)
        {
            rates[i] = Rules.Allows(i, action) ? rates[i] : 0;
        }

        return Rules.CheckTotal(WeightedChoice.Total(rates), State);
    }

    /// <summary>What the walkers of one model share.</summary>
    internal sealed class Definition
    {
        public Definition(Timetable timetable)
        {
            var model = timetable.Model;
            var evaluator = new Evaluator(model);
            Timetable = timetable;
            Rules = new ModelRules(model);
            IsUrgent = evaluator.CompileAsWritten(timetable.HasPauses ? TransitionTerms.IsUrgent(model) : Expr.False);
            var highest = timetable.Thins ? Thinning.Ceiling(model, WindowFormula.From, WindowFormula.To) : 0;
            Ceiling = new WindowFormula(highest, evaluator);
        }

        public Timetable Timetable { get; }

        public ModelRules Rules { get; }

        public Formula IsUrgent { get; }

        public WindowFormula Ceiling { get; }
    }
}
