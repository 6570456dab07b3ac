using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Ctmdp.Engine.LaneExpr;

namespace Ctmdp.Engine;

/// <summary>
/// A model's rates, compiled for one run at a time. Its cells are a walker's state, with room for the results between
/// the controls and the time.
/// </summary>
internal sealed class OneRunProgram
{
    private readonly Model model;
    private readonly Window window;
    private readonly Evaluator evaluator;
    private readonly LaneProgram race;
    private readonly LaneProgram? actions;

    // The program must know its cells before their number is known, so it reads copies of the last two.
    private readonly int time;
    private readonly int action;
    private readonly int isUnusual;
    private readonly int stopsEarly;
    private readonly int stopsInWindow;

    public OneRunProgram(Timetable timetable, Objective objective)
    {
        model = timetable.Model;
        window = objective.Window;
        evaluator = new Evaluator(model);
        time = StepTable.WidthFor(model.Variables.Count + model.Controls.Count);
        action = time + 1;
        isUnusual = action + 1;
        stopsEarly = isUnusual + 1;
        stopsInWindow = stopsEarly + 1;
        PerTime = stopsInWindow + 1;
        FirstSum = PerTime + 1;
        FirstEnabled = FirstSum + StepTable.WidthFor(model.Transitions.Count);
        var firstSpare = FirstEnabled + model.Actions.Count;

        var unusual = (isUnusual, Lower(Unusual()));
        var computed = new ComputedObjective(model, objective);
        var isPlainChain = model.Choices.Count == 0 && model.Transitions.Count > 0 && !timetable.HasPauses;
        CanSprint = isPlainChain && !window.IsEndless && !computed.RateReadsTime && computed.Counted.Count == 0;
        Expr[] rates = [.. model.Transitions.Select(RateOf)];
        (int, Expr)[] forSprints = CanSprint ? Accounts(computed) : [];
        race = LaneProgram.ForOneRun([.. forSprints, unusual, .. Sums(rates)], firstSpare);
        if (model.Actions.Count > 0)
        {
            var enabled = TransitionTerms
                .EnabledActions(model)
                .Select((holds, own) => (FirstEnabled + own, Lower(holds)));
            actions = LaneProgram.ForOneRun([unusual, .. enabled], firstSpare);
        }

        const int TimeAndAction = 2;
        Cells = Math.Max(race.RowsNeeded, actions?.RowsNeeded ?? 0) + TimeAndAction;
        Steps = new StepTable(new ConstantSteps(model), model.Transitions.Count, model.Variables.Count);
    }

    public int Cells { get; }

    /// <summary>From this cell on, for each transition, the sum of its rate and the earlier ones.</summary>
    private int FirstSum { get; }

    /// <summary>From this cell on, a mask for each action.</summary>
    public int FirstEnabled { get; }

    public StepTable Steps { get; }

    /// <summary>Whether nothing happens between events, so that the cells below tell all about the objective.</summary>
    public bool CanSprint { get; }

    /// <summary>The cell of what is earned per unit of time.</summary>
    public int PerTime { get; }

    /// <summary>
    /// The cell that says whether a state needs a judge, and the time at which another cell takes over.
    /// </summary>
    public (int Stops, double End) StretchFrom(double now) =>
        now < window.Start ? (stopsEarly, window.Start) : (stopsInWindow, window.End);

    /// <summary>The total of the rates, once the sums have been found.</summary>
    [MethodImpl(Jit.Inline)]
    public double TotalIn(double[] cells) => cells[FirstEnabled - 1];

    /// <summary>
    /// The transition in whose rate a point falls. It counts instead of branching, since that is random.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public int WinnerAt(double point, double[] cells)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(cells.AsSpan(FirstSum, FirstEnabled - FirstSum));
        var passed = Vector<long>.Zero;
        foreach (var part in sums)
        {
            passed -= Vector.LessThanOrEqual(part, Vector.Create(point));
        }

        return (int)Vector.Sum(passed);
    }

    /// <summary>Finds the sums under the decision in force. False if the state has a fault, or takes no time.</summary>
    [MethodImpl(Jit.Inline)]
    public bool TryFindSums(double[] cells) => TryRun(race, cells);

    /// <summary>The same for the enabled actions, if the model has actions.</summary>
    [MethodImpl(Jit.Inline)]
    public bool TryFindEnabled(double[] cells) => actions is null || TryRun(actions, cells);

    [MethodImpl(Jit.Inline)]
    private bool TryRun(LaneProgram program, double[] cells)
    {
        cells[time] = cells[^2];
        cells[action] = cells[^1];
        program.Run(cells);
        return !Frame.IsSet(cells[isUnusual]);
    }

    private Expr Unusual()
    {
        var doubtful = model.Transitions.Where(each => each.Timing is null && !RateShortcuts.IsAlwaysValid(each));
        var badRates = doubtful.Select(each => IsBadRate(TransitionTerms.GuardedRate(each)));
        var broken = model.Invariants.Select(invariant => Not(invariant.Holds));
        return Any([TransitionTerms.IsUrgent(model), .. badRates, .. broken]);
    }

    private (int Cell, Expr Value)[] Accounts(ComputedObjective objective)
    {
        var perTime = objective.IsCumulative ? objective.MeanPerTime : 0;
        var isFinite = Less(Expr.Build(Op.Abs, perTime), double.PositiveInfinity);
        var hasFault = Any([objective.IsUndefined, Not(isFinite)]);
        return
        [
            (PerTime, Lower(perTime)),
            (stopsEarly, Lower(Any([hasFault, objective.LosesEarly]))),
            (stopsInWindow, Lower(Any([hasFault, objective.Wins, objective.Loses]))),
        ];
    }

    private Expr RateOf(Transition transition) =>
        transition is { Timing: null, IsInstant: false }
            ? Lower(If(TransitionTerms.IsChosen(transition), TransitionTerms.GuardedRate(transition), 0))
            : 0;

    private IEnumerable<(int Cell, Expr Value)> Sums(Expr[] rates)
    {
        var total = Expr.Of(0);
        for (var index = 0; index < FirstEnabled - FirstSum; index++)
        {
            // The last sum is repeated to fill a vector.
            total = Expr.Build(Op.Add, total, rates.ElementAtOrDefault(index) ?? 0);
            yield return (FirstSum + index, total);
        }
    }

    private Expr Lower(Expr expr) => Replace(expr, CellOf);

    private Expr CellOf(Expr leaf) =>
        leaf switch
        {
            Variable variable => Expr.Row(evaluator.SlotOf(variable)),
            Control control => Expr.Row(model.Variables.Count + model.Controls.IndexOf(control)),
            { Op: Op.Time } => Expr.Row(time),
            { Op: Op.Action, Tag: string name } => Expr.Row(action).EqualTo(model.Actions.IndexOf(name)),
            _ => leaf,
        };
}
