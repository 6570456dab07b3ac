using Ctmdp.Engine;

namespace Ctmdp.Sparse;

/// <summary>
/// The method for large models: an event updates only the rates and conditions that it touches, and the next transition
/// is found in a tree of sums, so the cost grows with the logarithm of the model's size.
/// </summary>
internal sealed class SparseModel
{
    // Costs are measured in the time that the vector code takes for one node of an expression.
    private const double SparseCostPerEvent = 700;
    private const double SparseCostPerGate = 10;
    private const double DenseCostPerTransition = 6;
    private const double DenseCostPerUpdate = 2;

    /// <summary>Each group is visited twice in an event: to look, and to wait.</summary>
    private const int GatesPerGroup = 2;

    /// <summary>Hardly any event takes fewer gates, so with no more to spend the circuit is not even built.</summary>
    private const double FewestGatesPerEvent = 10;

    /// <summary>A budget that no model reaches.</summary>
    private const double UnlimitedGatesPerEvent = 1e9;

    /// <summary>The programs of all transitions together stop here, to bound their memory.</summary>
    private const double MostGates = 2e7;

    /// <summary>About what it takes to test whether a control may have one of its values.</summary>
    private const int GatesPerOption = 5;

    private readonly double gatesPerEvent;

    private SparseModel(Timetable timetable, Objective objective, double mostGates)
    {
        var model = timetable.Model;
        var circuit = new Circuit(model);
        var evaluator = new Evaluator(model);
        Timetable = timetable;
        Rules = new ModelRules(model);
        ChoosesInTimedStates = model.ChoosesInTimedStates;
        Groups = AddGroups(model, circuit);
        SoundCell = circuit.CellOf(Expr.Join(Op.And, model.Invariants.Select(invariant => invariant.Holds)));
        EnabledCells = timetable.HasPauses ? [.. TransitionTerms.EnabledActions(model).Select(circuit.CellOf)] : [];
        var judge = new Judge(model, objective, expr => Reading(circuit.CellOf(expr)));
        Walkers = new WalkerKit(() => new SparseWalker(this), judge, timetable);
        Clock = timetable.Thins ? new ClockCells(model, circuit) : null;

        // The circuit is complete from here on.
        Initial = InitialCells(model, circuit);
        Steps = new ConstantSteps(model);
        AfterChoice = circuit.Downstream(circuit.ActionReaders);
        var programs = ProgramsWithin(mostGates, ChangedCells(model, evaluator), circuit).ToList();
        AfterTransition = [.. programs.Take(model.Transitions.Count)];
        AfterControl = [.. programs.Skip(model.Transitions.Count)];
        gatesPerEvent = Gates(programs) > mostGates ? double.PositiveInfinity : GatesPerEvent();
    }

    public Timetable Timetable { get; }

    public WalkerKit Walkers { get; }

    public ModelRules Rules { get; }

    public bool ChoosesInTimedStates { get; }

    public Group[] Groups { get; }

    /// <summary>The cell that says whether all invariants hold.</summary>
    public int SoundCell { get; }

    /// <summary>In a model with pauses, the cell that says of each action whether it is enabled.</summary>
    public int[] EnabledCells { get; }

    /// <summary>The cells of thinning, if a rate reads time.</summary>
    public ClockCells? Clock { get; }

    /// <summary>All cells, in the initial state.</summary>
    public double[] Initial { get; }

    public ConstantSteps Steps { get; }

    /// <summary>The gates to compute again once an action is chosen.</summary>
    public Circuit.Gate[] AfterChoice { get; }

    /// <summary>For each transition, the gates to compute again once it has fired.</summary>
    public Circuit.Gate[][] AfterTransition { get; }

    /// <summary>For each control, the gates to compute again once its value has changed.</summary>
    public Circuit.Gate[][] AfterControl { get; }

    /// <summary>
    /// The model made ready, if this method should beat the vector code. The choice never depends on the processor.
    /// </summary>
    public static SparseModel? IfFaster(Timetable timetable, Objective objective, bool isForced = false)
    {
        var model = timetable.Model;
        var breakEven = (DenseCost(model, objective) - SparseCostPerEvent) / SparseCostPerGate;
        var allowed = isForced ? UnlimitedGatesPerEvent : breakEven;
        if (allowed <= FewestGatesPerEvent || model.Transitions.Count == 0)
        {
            return null;
        }

        var sparse = new SparseModel(timetable, objective, Math.Min(MostGates, allowed * model.Transitions.Count));
        return sparse.gatesPerEvent < allowed ? sparse : null;
    }

    private static double DenseCost(Model model, Objective objective)
    {
        var nodes = Expr.PostOrder(model.Expressions.Concat(objective.Expressions)).Count;
        var updates = model.Transitions.Sum(transition => transition.Updates.Count());
        return nodes + (DenseCostPerTransition * model.Transitions.Count) + (DenseCostPerUpdate * updates);
    }

    private static Formula Reading(int cell) => cells => cells[cell];

    /// <summary>The cells that each transition changes, and then the cell of each control.</summary>
    private static IEnumerable<int[]> ChangedCells(Model model, Evaluator evaluator) =>
        model
            .Transitions.Select(transition => transition.Updates.Select(update => evaluator.SlotOf(update.Variable)))
            .Select(slots => slots.ToArray())
            .Concat(model.Controls.Select((_, control) => new[] { model.Variables.Count + control }));

    private static double Gates(IEnumerable<Circuit.Gate[]> programs) =>
        programs.Sum(program => (double)program.Length);

    /// <summary>The program after each change, up to the one with which they pass the limit.</summary>
    private static IEnumerable<Circuit.Gate[]> ProgramsWithin(
        double mostGates,
        IEnumerable<int[]> changes,
        Circuit circuit
    )
    {
        var gates = 0.0;
        foreach (var changed in changes)
        {
            var program = circuit.Downstream(changed);
            yield return program;
            gates += program.Length;
            if (gates > mostGates)
            {
                yield break;
            }
        }
    }

    private double GatesPerEvent()
    {
        var inRace = (Gates(AfterTransition) / AfterTransition.Length) + (GatesPerGroup * Groups.Length);
        var values = Rules.Model.Controls.Sum(control => control.Values.Count);
        var inControls = Timetable.IsPeriodic ? 0 : Gates(AfterControl) + (GatesPerOption * values);
        var inThinning = Clock is null ? 0 : Gates([Clock.AfterTime, Clock.AfterWindow]);
        return inRace + AfterChoice.Length + inControls + inThinning;
    }

    private Group[] AddGroups(Model model, Circuit circuit)
    {
        var groups = new List<Group>();
        var racing = model.Transitions.Index().Where(pair => pair.Item.Timing is null);
        foreach (var members in racing.GroupBy(pair => (pair.Item.IsInstant, pair.Item.Actions)))
        {
            var first = members.First().Index;
            var levels = circuit.SumTree(members.Select(pair => TransitionTerms.GuardedRate(pair.Item)));
            groups.Add(new Group(first, members.Count(), members.Key.IsInstant, Rules.ActionsOf[first], levels));
        }

        return [.. groups];
    }

    private static double[] InitialCells(Model model, Circuit circuit)
    {
        var cells = new double[circuit.Count + 2];
        Array.Copy(model.NewState(), cells, model.Variables.Count + model.Controls.Count);
        cells[^1] = model.Actions.Count;
        foreach (var (cell, value) in circuit.Constants)
        {
            cells[cell] = value;
        }

        Circuit.Compute(circuit.Downstream(Enumerable.Range(0, circuit.Count)), cells);
        return cells;
    }

    /// <summary>
    /// Transitions that belong to the same actions, and so race together, with the levels of their tree of sums.
    /// </summary>
    public sealed record Group(int FirstTransition, int Count, bool IsInstant, int[] Actions, int[] Levels)
    {
        public int Root { get; } = Levels[0];
    }
}
