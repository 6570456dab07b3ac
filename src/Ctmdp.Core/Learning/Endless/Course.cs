using Ctmdp.Scouting;

namespace Ctmdp.Endless;

/// <summary>A problem and a basis, made ready for treks on any number of threads.</summary>
internal sealed class Course
{
    /// <summary>Only variables with more values than this can be far from where they started.</summary>
    private const double WideRange = 32;

    private readonly int[] wideSlots;

    public Course(Problem problem, Basis basis)
    {
        var evaluator = new Evaluator(problem.System);
        Problem = problem;
        Basis = basis;
        NewScout = Scout.Factory(problem);
        Require.That(
            basis.Grids.All(grid => grid.All(axis => axis.Variable is not null)),
            "Without a deadline, the kernels cannot have an axis for the time."
        );
        Scorer = new Scorer(System, basis);
        Form = new ValueForm(System);
        Observers = [.. System.Observations.Select(evaluator.Observe)];
        wideSlots = [.. System.Variables.Index().Where(pair => IsWide(pair.Item)).Select(pair => pair.Index)];

        static bool IsWide(Variable variable) => variable.Greatest - variable.Least > WideRange;
    }

    public Problem Problem { get; }

    public ControlledSystem System => Problem.System;

    public Basis Basis { get; }

    public Func<Scout> NewScout { get; }

    public Scorer Scorer { get; }

    public ValueForm Form { get; }

    public Formula[] Observers { get; }

    /// <summary>How far a state is from the initial one.</summary>
    public double Distance(double[] state)
    {
        var distance = 0.0;
        foreach (var slot in wideSlots)
        {
            distance += Math.Abs(state[slot] - Form.Initial[slot]);
        }

        return distance;
    }
}
