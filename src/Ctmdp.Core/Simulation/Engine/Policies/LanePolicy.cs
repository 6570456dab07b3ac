using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>A scheduler at work in a frame. This base is the constant and the uniform scheduler.</summary>
/// <param name="frame">The engine's frame.</param>
/// <param name="rows">Its rows.</param>
/// <param name="preferred">The action to take where it is enabled, or <see cref="NoPreference"/>.</param>
internal unsafe class LanePolicy<T>(Frame frame, Rows rows, int preferred) : IDisposable
    where T : unmanaged, ILanes<T>
{
    protected const int Lanes = Frame.Lanes;
    protected const int NoPreference = -1;

    /// <summary>How a rule has fared so far.</summary>
    public RuleCount Count { get; protected set; }

    protected Frame Frame { get; } = frame;

    protected Rows Rows { get; } = rows;

    /// <summary>Whether the scheduler is asked even in a round in which no lane has several options.</summary>
    protected virtual bool WeighsSingleOptions => false;

    /// <summary>
    /// Prepares a scheduler once, for use in any number of frames. The number of runs says how much preparing pays.
    /// </summary>
    public static Func<Frame, LanePolicy<T>> Factory(
        Scheduler scheduler,
        ControlledSystem system,
        long runs,
        Func<KernelScheduler, KernelPlan> planOf
    )
    {
        var rows = Rows.For(system);
        var policies = scheduler.BindChoices(system);
        switch (scheduler)
        {
            case ConstantScheduler constant:
                return frame => new LanePolicy<T>(frame, rows, constant.IndexIn(system));
            case KernelScheduler kernels:
                var plan = planOf(kernels);
                var table = system is Model ? TableOf(kernels, plan, runs) : null;
                return frame => new KernelPolicy<T>(frame, rows, plan, table);
            case Rule when !Wish.CallsFunctions(scheduler):
                var wishes = Array.ConvertAll(Wish.Of(scheduler, system), Compile);
                return frame => new RulePolicy<T>(frame, rows, system, policies, wishes);
            default:
                return frame => new CallbackPolicy<T>(frame, rows, system, policies);
        }

        CompiledWish? Compile(Wish? wish) =>
            wish is null ? null : new(wish, new FrameLeaves(system, rows), wide: typeof(T) == typeof(Wide));
    }

    private static IScoreTable? TableOf(KernelScheduler scheduler, KernelPlan plan, long runs) =>
        (IScoreTable?)ScoreTable.IfFaster<T>(scheduler, plan, runs) ?? GridScores.IfFaster<T>(plan, runs);

    /// <summary>
    /// Fills the rows of weights, and draws an action by them: the number of actions where none is enabled.
    /// </summary>
    /// <returns>
    /// The preferred action if every lane can take it, and the rows of weights are then not filled; otherwise <see
    /// cref="Dynamics.NoCommonAction"/>.
    /// </returns>
    [MethodImpl(Jit.Hot)]
    public int Choose(ulong live)
    {
        if (preferred >= 0 && !Rows.HasPauses && TakePreferred())
        {
            return preferred;
        }

        var deciding = live & LaneMath<T>.BitsOfRow(Frame[Rows.Decides(0)]);
        if (deciding != 0)
        {
            Prepare(deciding);
        }

        if (deciding != 0 || WeighsSingleOptions)
        {
            Weigh(0, live);
        }
        else
        {
            WeighEvenly(0);
        }

        Draw(0);
        return Dynamics.NoCommonAction;
    }

    /// <summary>Sets each control in turn, in the lanes that make a decision.</summary>
    [MethodImpl(Jit.Hot)]
    public void SetControls(ulong fresh, Dynamics dynamics)
    {
        Prepare(fresh);
        for (var control = 0; control < Rows.Choices; control++)
        {
            dynamics.FindAllowed(control, fresh);
            Weigh(control, fresh);
            Draw(control);
        }
    }

    /// <summary>Puts the preferred action in all lanes, and returns whether all of them have it enabled.</summary>
    [MethodImpl(Jit.Inline)]
    public bool TakePreferred()
    {
        var enabled = Frame[Rows.Enabled(preferred)];
        var action = Frame[Rows.Action];
        var all = LaneMath<T>.Raw(-1);
        var chosen = T.Of(preferred);
        for (nint i = 0; i < Lanes; i += T.Count)
        {
            all &= T.Load(enabled + i);
            chosen.Store(action + i);
        }

        return T.Bits(all) == (1UL << T.Count) - 1;
    }

    public virtual void Dispose() { }

    /// <summary>
    /// Does what all choices share, once in a round in which any lane decides. The observations are in their rows. So
    /// are the enabled actions, but not yet the allowed values of controls.
    /// </summary>
    protected virtual void Prepare(ulong deciding) { }

    /// <summary>
    /// Fills the rows of weights of one choice, after <see cref="Prepare"/>, the earlier choices, and its own rows of
    /// enabled options. A live lane with one enabled option needs a positive weight on it too.
    /// </summary>
    protected virtual void Weigh(int choice, ulong live) => WeighEvenly(choice);

    /// <summary>Gives all weight to the preferred action where it is enabled, and is uniform elsewhere.</summary>
    [MethodImpl(Jit.Hot)]
    protected void WeighEvenly(int choice)
    {
        var (_, first, count) = Rows.Choice(choice);
        var favourite = Frame[Rows.Enabled(Math.Max(preferred, 0))];
        for (var option = first; option < first + count; option++)
        {
            var enabled = Frame[Rows.Enabled(option)];
            var weight = Frame[Rows.Weight(option)];
            var yields = LaneMath<T>.Raw(preferred >= 0 && option != preferred ? -1 : 0);
            for (var i = 0; i < Lanes; i += T.Count)
            {
                var isOpen = T.AndNot(T.Load(enabled + i), yields & T.Load(favourite + i));
                (isOpen & T.Of(1)).Store(weight + i);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Draw(int choice)
    {
        var (_, first, count) = Rows.Choice(choice);
        var chosen = Frame[Rows.Chosen(choice)];
        var drawn = Rows.HasPauses ? Frame[Rows.Drawn] : chosen;
        LaneChoice<T>.Draw(
            weights: Frame[Rows.Weight(first)],
            count,
            uniforms: Frame[Rows.Draw(choice)],
            choices: drawn,
            totals: Frame[Rows.TotalWeight(choice)]
        );

        // A lane that makes no decision keeps the one in force.
        for (var i = 0; drawn != chosen && i < Lanes; i += T.Count)
        {
            T.Select(T.Load(Frame[Rows.Fresh] + i), T.Load(drawn + i), T.Load(chosen + i)).Store(chosen + i);
        }
    }
}
