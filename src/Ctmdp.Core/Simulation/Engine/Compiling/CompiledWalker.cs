using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The definition's runs, bit for bit, from compiled rates. States that take no time or have a fault are left to the
/// definition.
/// </summary>
internal sealed class CompiledWalker(ModelWalker.Definition definition, OneRunProgram program, Logarithm logarithm)
    : ModelWalker(definition, program.Cells)
{
    private readonly int transitions = definition.Rules.Model.Transitions.Count;
    private readonly DrawsAhead draws = new(logarithm);

    /// <summary>Whether the program found the last total.</summary>
    private bool hasSums;

    public override bool CanSprint => program.CanSprint;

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

    [MethodImpl(Jit.Hot)]
    public override Milestone Sprint(Milestone from, double until, long mostEvents, ref RandomStream stream)
    {
        for (var batch = DrawsAhead.Fewest; ; batch = Math.Min(2 * batch, DrawsAhead.Most))
        {
            var after = draws.Fill(batch, stream);
            var reached = Spend(from, until, (int)Math.Min(batch, mostEvents - from.Events));
            if (reached.Events - from.Events < batch)
            {
                DrawsAhead.Skip((int)(reached.Events - from.Events), ref stream);
                return reached;
            }

            stream = after;
            from = reached;
        }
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
        hasSums = transitions > 0 && program.TryFindSums(State);
        var total = hasSums ? State[program.FirstSum + transitions - 1] : double.NaN;
        return double.IsFinite(total) ? total : ByDefinition();
    }

    protected override double[] RacingRates()
    {
        ByDefinition();
        return base.RacingRates();
    }

    [MethodImpl(Jit.Hot)]
    protected override int WinnerAt(double point) => hasSums ? CountSumsUpTo(point) : base.WinnerAt(point);

    [MethodImpl(Jit.Hot)]
    protected override void Fire(int transition)
    {
        if (!program.Steps.TryFire(transition, State))
        {
            base.Fire(transition);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static bool IsWinner(int guess, ReadOnlySpan<double> sums, double point)
    {
        // The first transition has no sum before it. Taking it times 0 needs no branch, which would be unforeseeable.
        var isLater = guess > 0 ? 1 : 0;
        return point >= isLater * sums[guess - isLater] && point < sums[guess];
    }

    /// <summary>Takes up to so many events with the numbers that have been drawn.</summary>
    [MethodImpl(Jit.Hot)]
    private Milestone Spend(Milestone from, double until, int most)
    {
        var (time, _, earned) = from;
        var cells = State;
        var (stops, end) = program.StretchFrom(time);
        var limit = Math.Min(until, end);
        var taken = 0;
        for (; taken < most; taken++)
        {
            cells[program.Uniform] = draws.Uniforms[taken];
            if (!program.TryFindSums(cells) || Frame.IsSet(cells[stops]))
            {
                break;
            }

            var sums = cells.AsSpan(program.FirstSum, transitions);
            var total = sums[^1];
            var winner = program.GuessIn(cells);
            var delay = draws.Exponentials[taken] / total;
            var next = time + delay;
            var isInTime = next > time && next < limit;
            if (
                !isInTime
                || !IsWinner(winner, sums, draws.Uniforms[taken] * total)
                || !program.Steps.TryFire(winner, cells)
            )
            {
                break;
            }

            earned += cells[program.PerTime] * delay;
            time = next;
        }

        return new(time, from.Events + taken, earned);
    }

    /// <summary>It counts instead of branching, since the outcome is random.</summary>
    [MethodImpl(Jit.Inline)]
    private int CountSumsUpTo(double point)
    {
        var count = 0;
        foreach (var sum in State.AsSpan(program.FirstSum, transitions))
        {
            count += point >= sum ? 1 : 0;
        }

        return count;
    }

    private double ByDefinition()
    {
        hasSums = false;
        FindRates();
        return AllowedTotal();
    }
}
