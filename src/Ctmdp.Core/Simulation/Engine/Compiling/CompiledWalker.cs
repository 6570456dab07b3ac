using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The definition's runs, bit for bit, from compiled rates. States that take no time or have a fault are left to the
/// definition.
/// </summary>
internal sealed class CompiledWalker(ModelWalker.Definition definition, OneRunProgram program, Logarithm logarithm)
    : ModelWalker(definition, program.Cells)
{
    /// <summary>The table of steps has an entry for each transition and variable.</summary>
    private const long MostEntries = 1_000_000;

    private readonly DrawsAhead draws = new(logarithm);

    /// <summary>Whether the program found the last total.</summary>
    private bool hasSums;

    public override bool CanSprint => program.CanSprint;

    private Sprinter Sprinter => field ??= new(program, State, draws);

    public static bool Suits(Model model) => (long)model.Transitions.Count * model.Variables.Count <= MostEntries;

    public static WalkerKit Kit(Timetable timetable, Objective objective, Logarithm logarithm)
    {
        var shared = new Definition(timetable);
        var compiled = new OneRunProgram(timetable, objective);
        return new(
            () => new CompiledWalker(shared, compiled, logarithm),
            new Judge(timetable.Model, objective),
            timetable
        );
    }

    public override double Exponential(double uniform) => draws.Exponential(uniform);

    public override Milestone Sprint(Milestone from, double until, long mostEvents)
    {
        Sprinter.Begin(from, until, mostEvents);
        Sprinter.Run();
        return Sprinter.End();
    }

    public override (Milestone Own, Milestone Other) SprintBeside(
        Walker other,
        Milestone own,
        Milestone theirs,
        long mostEvents
    )
    {
        var second = ((CompiledWalker)other).Sprinter;
        Sprinter.Begin(own, double.PositiveInfinity, mostEvents);
        second.Begin(theirs, double.PositiveInfinity, mostEvents);
        Sprinter.RunBoth(Sprinter, second);
        return (Sprinter.End(), second.End());
    }

    [MethodImpl(Jit.Hot)]
    public override void Look()
    {
        if (!program.TryFindEnabled(State))
        {
            base.Look();
            return;
        }

        for (var action = 0; action < NoAction; action++)
        {
            Enabled[action] = Frame.IsSet(State[program.FirstEnabled + action]);
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override double TotalAt(double time)
    {
        Time = time;
        IsInstant = false;
        hasSums = program.TryFindSums(State);
        var total = hasSums ? program.TotalIn(State) : double.NaN;
        return double.IsFinite(total) ? total : ByDefinition();
    }

    protected override double[] RacingRates()
    {
        ByDefinition();
        return base.RacingRates();
    }

    [MethodImpl(Jit.Hot)]
    protected override int WinnerAt(double point) => hasSums ? program.WinnerAt(point, State) : base.WinnerAt(point);

    [MethodImpl(Jit.Hot)]
    protected override void Fire(int transition)
    {
        if (!program.Steps.TryFire(transition, State))
        {
            base.Fire(transition);
        }
    }

    private double ByDefinition()
    {
        hasSums = false;
        FindRates();
        return AllowedTotal();
    }
}
