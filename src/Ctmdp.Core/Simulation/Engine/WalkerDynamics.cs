using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// Steps each lane on its own, for systems that cannot be compiled. Random numbers, the scheduler and the verdicts
/// still go in vectors.
/// </summary>
internal sealed unsafe class WalkerDynamics(Frame frame, Rows rows, WalkerDynamics.Kit kit) : Dynamics
{
    private readonly Walker[] walkers = new Walker[Frame.Lanes];
    private readonly Judge judge = kit.Walkers.Judge;
    private readonly RemoteParty? party = kit.Walkers.NewParty?.Invoke();
    private readonly int entered = rows.Entered;

    public override void Start(int lane, Seed seed, long run)
    {
        walkers[lane] ??= party?.NewWalker() ?? kit.Walkers.NewWalker();
        walkers[lane].Start(seed, run);
    }

    [MethodImpl(Jit.Hot)]
    public override void Look(ulong lanes)
    {
        party?.Exchange();
        while (lanes != 0)
        {
            var lane = Frame.Pop(ref lanes);
            var walker = walkers[lane];
            var settled = judge.Verdict(walker.State, frame[entered][lane]);
            var inWindow = settled ?? judge.Verdict(walker.State, judge.Objective.Window.Start);
            frame[Rows.Settled][lane] = Frame.Mask(settled is not null);
            frame[Rows.Decisive][lane] = Frame.Mask(inWindow is not null);
            frame[Rows.Wins][lane] = Frame.Mask(inWindow == 1);
            for (var i = 0; i < rows.Variables; i++)
            {
                frame[rows.Variable(i)][lane] = walker.State[i];
            }

            if (Decides(lane))
            {
                walker.Time = frame[Rows.Time][lane];
                walker.Look();
                Observe(lane);
            }

            if (rows.HasActions)
            {
                ShowEnabled(0, lane);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void FindAllowed(int control, ulong lanes)
    {
        var choice = rows.Choice(control);
        while (lanes != 0)
        {
            var lane = Frame.Pop(ref lanes);
            if (Decides(lane))
            {
                if (control > 0)
                {
                    TakeChoice(control - 1, lane);
                }

                walkers[lane].FindAllowed(control, walkers[lane].Enabled.AsSpan(choice.First, choice.Count));
            }

            ShowEnabled(control, lane);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Wait(ulong lanes, int common)
    {
        Announce(party is null ? 0 : lanes);
        while (lanes != 0)
        {
            var lane = Frame.Pop(ref lanes);
            var time = frame[Rows.Time][lane];
            if (Frame.IsSet(frame[Rows.Settled][lane]) || Frame.IsSet(frame[Rows.Held][lane]))
            {
                StandStill(lane, time);
                continue;
            }

            if (rows.Choices > 0 && Decides(lane))
            {
                TakeChoice(rows.Choices - 1, lane);
            }

            var walker = walkers[lane];
            walker.Wait(time, frame[Rows.Exponential][lane], frame[Rows.TransitionDraw][lane]);
            var income = kit.Payroll.Expected(walker, time, frame[Rows.MomentDraw][lane]);
            var isLast = walker.Until > judge.Objective.Window.End;
            frame[Rows.Delay][lane] = walker.Delay;
            frame[Rows.Until][lane] = walker.Until;
            frame[Rows.RewardRate][lane] = income.PerTime;
            frame[isLast ? Rows.EndReward : Rows.EventReward][lane] = income.OnLeaving;
            if (rows.HasPauses)
            {
                frame[Rows.Fires][lane] = Frame.Mask(walker.Fires);
                frame[Rows.Summons][lane] = Frame.Mask(walker.End == WaitEnd.Decision);
                frame[Rows.Crawls][lane] = Frame.Mask(walker.Crawls);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Jump(ulong lanes)
    {
        while (lanes != 0)
        {
            walkers[Frame.Pop(ref lanes)].Jump();
        }
    }

    public override void Release() => party?.Dispose();

    /// <summary>All lanes ask another program for their steps before the first needs its answer.</summary>
    private void Announce(ulong lanes)
    {
        while (lanes != 0)
        {
            var lane = Frame.Pop(ref lanes);
            if (Decides(lane))
            {
                if (rows.Choices > 0)
                {
                    TakeChoice(rows.Choices - 1, lane);
                }

                ((RemoteWalker)walkers[lane]).Announce(frame[Rows.Time][lane]);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private bool Decides(int lane) => Frame.IsSet(frame[Rows.Fresh][lane]) && !Frame.IsSet(frame[Rows.Settled][lane]);

    [MethodImpl(Jit.Inline)]
    private void TakeChoice(int choice, int lane) =>
        walkers[lane].Choose(choice, (int)frame[rows.Chosen(choice)][lane]);

    [MethodImpl(Jit.Inline)]
    private void Observe(int lane)
    {
        foreach (var (row, value) in kit.Observations)
        {
            frame[row][lane] = value(walkers[lane].State);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void ShowEnabled(int choice, int lane)
    {
        var (_, first, count) = rows.Choice(choice);
        var enabled = walkers[lane].Enabled;
        var open = 0;
        for (var option = first; option < first + count; option++)
        {
            frame[Rows.Enabled(option)][lane] = Frame.Mask(enabled[option]);
            open += enabled[option] ? 1 : 0;
        }

        frame[rows.Decides(choice)][lane] = Frame.Mask(open > 1 && Decides(lane));
    }

    private void StandStill(int lane, double time)
    {
        frame[Rows.Until][lane] = time;
        foreach (
            var row in (ReadOnlySpan<int>)[Rows.Delay, Rows.RewardRate, Rows.EventReward, Rows.Fires, Rows.Summons]
        )
        {
            frame[row][lane] = 0;
        }
    }

    /// <summary>What all frames share.</summary>
    public sealed class Kit
    {
        public Kit(ControlledSystem system, Rows rows, WalkerKit walkers)
        {
            var evaluator = new Evaluator(system);
            Walkers = walkers;
            Payroll = new Payroll(system, walkers.Judge);
            Observations =
            [
                .. rows.Derived.Select(derived => (derived.Row, evaluator.CompileAsWritten(derived.Value))),
            ];
        }

        public WalkerKit Walkers { get; }

        public Payroll Payroll { get; }

        public (int Row, Formula Value)[] Observations { get; }
    }
}
