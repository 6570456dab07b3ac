namespace Ctmdp.Rare;

/// <summary>A way to group states into cells: those with the same features, which are whole numbers.</summary>
internal sealed class View(Formula[] features)
{
    /// <summary>A distance is measured in so many steps from the start at least, since it need not be whole.</summary>
    private const double FewestSteps = 64;

    private const double MostSteps = 2048;

    /// <summary>The values of a control, which need not be whole, are told apart to one part in so many.</summary>
    private const double ControlSteps = 1024;

    /// <summary>So many guards count one by one. More are added up.</summary>
    private const int MostGuards = 3;

    public int Size => features.Length;

    /// <summary>The views worth trying, from the states themselves down to the distance from a verdict alone.</summary>
    public static List<View> Candidates(Course course, double[] start)
    {
        var system = course.Problem.System;
        var objective = course.Objective;
        var evaluator = new Evaluator(system);
        Expr[] conditions = [objective.Wins, objective.Loses];
        var read = VariablesIn(conditions);
        var gaps = conditions.Where(each => !each.IsConstant).Select(each => Distances.Of(each).ToTrue);
        Formula[] progress =
        [
            Verdict,
            .. gaps.Concat(GuardGaps(system, read)).Select(gap => InSteps(evaluator.CompileAsWritten(gap), start)),
        ];

        int[] all = [.. Enumerable.Range(0, system.Variables.Count)];
        int[] near = [.. Neighbours(system, read).Select(evaluator.SlotOf).Order()];
        List<View> views = [new([.. all.Select(Exactly), .. HeldDecision(course)])];
        if (near.Length < all.Length)
        {
            views.Add(new([.. progress, .. near.Select(Exactly)]));
        }

        views.Add(new([.. progress, .. all.Select(Roughly)]));
        views.Add(new([.. progress, Displacement]));
        views.Add(new(progress));
        return views;

        double Verdict(double[] state) => course.Kit.Judge.Verdict(state, objective.Window.Start) ?? -1;

        double Displacement(double[] state)
        {
            var sum = 0.0;
            foreach (var slot in all)
            {
                sum += Math.Abs(state[slot] - start[slot]);
            }

            return Whole(sum);
        }

        Formula Roughly(int slot) => state => Magnitude(state[slot] - start[slot]);
    }

    public void Read(double[] state, Span<double> cell)
    {
        for (var i = 0; i < features.Length; i++)
        {
            cell[i] = features[i](state);
        }
    }

    private static Formula Exactly(int slot) => state => state[slot];

    /// <summary>The sign and the number of binary digits.</summary>
    private static double Magnitude(double change) => change == 0 ? 0 : Math.Sign(change) * (1 + Math.ILogB(change));

    private static double Whole(double number) =>
        double.IsNaN(number) ? 0 : Math.Ceiling(Math.Clamp(number, -int.MaxValue, int.MaxValue));

    private static Formula InSteps(Formula distance, double[] start)
    {
        var first = distance(start);
        var scale = first > 0 && double.IsFinite(first) ? Math.Clamp(first, FewestSteps, MostSteps) / first : 1;
        return state => Whole(scale * distance(state));
    }

    /// <summary>A periodic decision outlasts the state in which it was made.</summary>
    private static Formula[] HeldDecision(Course course)
    {
        if (course.Kit.Timetable is not { IsPeriodic: true })
        {
            return [];
        }

        var system = course.Problem.System;
        var slots = Enumerable.Range(system.Variables.Count, system.Controls.Count);
        return [state => state[^1], .. slots.Select<int, Formula>(slot => state => Whole(ControlSteps * state[slot]))];
    }

    /// <summary>A flag gives no hint of progress, but the guards of the transitions that set it may.</summary>
    private static Expr[] GuardGaps(ControlledSystem system, HashSet<Variable> read)
    {
        var flags = read.Where(variable => variable.IsBoolean || variable.Greatest - variable.Least <= 2).ToHashSet();
        var guards = Writers(system, flags).Select(transition => transition.Guard).Distinct();
        var steady = guards.Where(guard => !guard.IsConstant && !guard.ReadsTime && !guard.ReadsControls);
        Expr[] gaps = [.. steady.Select(guard => Distances.Of(guard).ToTrue)];
        return gaps.Length <= MostGuards ? gaps : [Expr.Join(Op.Add, gaps)];
    }

    /// <summary>Some variables, and all that the transitions which change them read or change.</summary>
    private static HashSet<Variable> Neighbours(ControlledSystem system, HashSet<Variable> read)
    {
        var parts = Writers(system, read).SelectMany(transition => Model.Parts(transition).Append(transition.Possible));
        return [.. read, .. VariablesIn(parts)];
    }

    private static IEnumerable<Transition> Writers(ControlledSystem system, HashSet<Variable> variables) =>
        ((system as Model)?.Transitions ?? []).Where(transition =>
            transition.Updates.Any(update => variables.Contains(update.Variable))
        );

    private static HashSet<Variable> VariablesIn(IEnumerable<Expr> expressions) =>
        [.. Expr.PostOrder(expressions).OfType<Variable>()];
}
