namespace Ctmdp;

// The short cut for a walker that can take many steps at once. It changes no run.
internal sealed partial class OneRunSimulator
{
    /// <summary>After so many events a sprint stops, so that cancelling is heard.</summary>
    private const int LongestSprint = 100_000;

    /// <summary>Simulates a block of two runs, which sprint side by side for as long as both can.</summary>
    public BlockOutcome WalkPair(Block block)
    {
        Walker[] walkers = [kit.NewWalker(), kit.NewWalker()];
        var first = Milestone.Start(block.Seed, block.First);
        var second = Milestone.Start(block.Seed, block.First + 1);
        walkers[0].Start(block.Seed, block.First);
        walkers[1].Start(block.Seed, block.First + 1);
        for (var aim = 0L; walkers[0].CanSprint && first.Events == aim && aim < options.MaxEvents; )
        {
            options.Cancellation.ThrowIfCancellationRequested();
            aim = Math.Min(options.MaxEvents, aim + LongestSprint);
            (first, second) = walkers[0].SprintBeside(walkers[1], first, second, aim);
        }

        var ofFirst = GoOn(walkers[0], first, block.First, default);
        var ofSecond = GoOn(walkers[1], second, block.First + 1, default);
        return new([ofFirst.Value, ofSecond.Value], ofFirst.Events + ofSecond.Events)
        {
            Rule = ofFirst.Rule + ofSecond.Rule,
        };
    }

    private bool TrySprint(
        Walker walker,
        Audience audience,
        ref Progress progress,
        ref RunAccount account,
        ref RandomStream stream
    )
    {
        var from = new Milestone(progress.Time, progress.Events, account.Earned, stream);
        var mostEvents = Math.Min(options.MaxEvents, progress.Events + LongestSprint);
        var until = audience.NextLook?.Invoke() ?? double.PositiveInfinity;
        var reached = walker.Sprint(from, until, mostEvents);
        if (reached.Events == from.Events)
        {
            return false;
        }

        options.Cancellation.ThrowIfCancellationRequested();
        account.Earned = reached.Earned;
        stream = reached.Stream;
        progress.Reach(reached);
        return true;
    }
}
