namespace Ctmdp.Scouting;

/// <summary>A black box shows only what happens, so its outlook is that one outcome, with the chance 1.</summary>
internal sealed class BlackBoxScout(Walker walker, Judge judge, int variables) : Scout(walker, judge)
{
    private readonly int[] slots = [.. Enumerable.Range(0, variables)];
    private readonly double[] before = new double[walker.State.Length];
    private readonly double[] next = new double[walker.State.Length];

    protected override void LookAhead(double fadeRate, ref RandomStream stream)
    {
        var state = Walker.State;
        var untilFading = -Math.Log(stream.Next()) / fadeRate;
        Walker.Wait(Clock, exponential: 0, uniform: 0);
        var fades = Walker.Delay > untilFading;
        var time = Math.Min(Walker.Delay, untilFading);
        Outlook.Begin(time, fading: fades ? 1 : 0, isStuck: double.IsInfinity(Walker.Delay));
        Outlook.Earn(time * Judge.RewardRate(state));
        if (fades)
        {
            return;
        }

        Outlook.Earn(Judge.EventReward(Walker.Transition, state));

        // The box itself moves on now. What it reports follows when the move is taken.
        state.CopyTo(before, 0);
        Walker.Jump();
        state.CopyTo(next, 0);
        before.CopyTo(state, 0);
        AddStep(1, slots, next);
    }
}
