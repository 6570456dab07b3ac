namespace Ctmdp;

/// <summary>Asks the user's code for each step, and checks what it answers.</summary>
internal sealed class BlackBoxWalker(BlackBox box) : Walker(box)
{
    private BlackBox.IRun? current;

    public override void Start(Seed seed, long run)
    {
        current = box.Begin(new StreamRandom(seed.For(SeedUse.BlackBox), run));
        Observe();
    }

    public override void CopyFrom(Walker other, Seed seed, long run)
    {
        base.CopyFrom(other, seed, run);
        current = ((BlackBoxWalker)other).current!.Fork(new StreamRandom(seed.For(SeedUse.BlackBox), run));
    }

    public override void Look()
    {
        for (var a = 0; a < Enabled.Length; a++)
        {
            Enabled[a] = current!.IsEnabled(box.Actions[a]);
        }
    }

    public override void Wait(double time, double exponential, double uniform)
    {
        End = WaitEnd.Race;
        Delay = Action == NoAction ? double.PositiveInfinity : Draw(time, box.Actions[Action]);
        Until = time + Delay;
    }

    public override void Jump()
    {
        current!.Commit();
        Observe();
    }

    private double Draw(double time, string action)
    {
        var (delay, transition) = current!.Draw(time, action);
        if (double.IsNaN(delay) || delay < 0)
        {
            throw BadDelay(delay, action);
        }

        Transition = transition;
        return delay;
    }

    private void Observe()
    {
        var count = 0;
        foreach (var value in current!.Observe())
        {
            if (count < box.Variables.Count)
            {
                CheckRange(box.Variables[count], value);
                State[count] = value;
            }

            count++;
        }

        if (count != box.Variables.Count)
        {
            throw new ModelException(
                Invariant($"The black box reported {count} values for the variables {box.VariableNames}.")
            );
        }
    }

    private static void CheckRange(Variable variable, int value)
    {
        if (!variable.Allows(value))
        {
            throw new ModelException(
                Invariant($"The black box reported {variable.Name}={value}, outside the range {variable.RangeText}.")
            );
        }
    }

    private ModelException BadDelay(double delay, string action)
    {
        var state = box.Describe(State);
        var place = Invariant($"under '{action}' in the state {state}");
        return new(Invariant($"The black box gave the delay {delay} {place}, but a delay must be 0 or more."));
    }
}
