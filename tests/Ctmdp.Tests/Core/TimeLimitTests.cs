using Ctmdp.Formats;

namespace Ctmdp.Tests;

/// <summary>Time limits on clocks that the tests move, so that nothing depends on the machine.</summary>
public sealed class TimeLimitTests : IDisposable
{
    private static readonly Problem Race = Known.Reach(Known.Race);
    private static readonly double Optimum = 1 - Math.Exp(-3);

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Property(MaxTest = 8)]
    public void LearningEndsInTimeAndUsesMostOfIt(int seed, byte extra, bool isAuto)
    {
        var clock = new Clock();
        var seconds = 10 + (extra % 20);
        LearningMethod method = isAuto ? new AutoMethod() : new PaperMethod { Iterations = 2, RunsPerEstimate = 50 };
        var steps = Learner.StepsWithin(Race, method, new Seed(seed), clock.Limit(seconds));
        var final = clock.TakingOneSecondEach(steps);
        Assert.True(final is { IsFinished: true, IsCutShort: true });
        Assert.InRange(final.Iteration, seconds - 3, seconds - 1);
    }

    [Fact]
    public void ABudgetOfRunsStillHolds()
    {
        var method = new AutoMethod { Runs = 3000 };
        Assert.Equal(
            Learner.Steps(Race, method, new Seed(1)).Last(),
            Learner.StepsWithin(Race, method, new Seed(1), new Clock().Limit(1000)).Last()
        );
    }

    [Fact]
    public void ACheckpointThatWasCutShortGoesOnAsIfItHadNotBeen()
    {
        var method = new AutoMethod { Runs = 6000 };
        var saved = new Checkpoint(folder["state.json"]);
        var steps = new List<int>();
        foreach (var seconds in new[] { 0.5, 5, 0.5, 8 })
        {
            var clock = new Clock();
            var final = clock.TakingOneSecondEach(saved.StepsWithin(Race, method, new Seed(1), clock.Limit(seconds)));
            Assert.True(final.IsCutShort);
            Assert.Equal(final.Iteration == 0, final.Advice?.Contains("longer time limit") ?? false);
            steps.Add(final.Iteration);
        }

        Assert.Equal([0, 3, 3, 9], steps);
        Assert.Equal(Learner.Steps(Race, method, new Seed(1)).Last(), saved.Steps(Race, method, new Seed(1)).Last());
    }

    [Fact]
    public void AStepInWhichTheTimeRunsOutIsDropped()
    {
        var clock = new Clock();
        var states = new List<LearningState>();
        foreach (var state in Learner.StepsWithin(Race, new AutoMethod(), new Seed(1), clock.Limit(1000)))
        {
            states.Add(state);
            if (state is { Iteration: 5, IsFinished: false })
            {
                clock.Ring();
            }
        }

        Assert.True(states[^1] is { Iteration: 5, IsCutShort: true });
    }

    [Theory]
    [InlineData(3000)]
    [InlineData(30_000)]
    public void TheEvaluationTakesMostOfTheRunsThatFit(int runsThatFit)
    {
        // A run of this model makes one decision, and here a decision takes a second.
        var clock = new Clock();
        var slow = Scheduler.FromRule(
            (state, _) =>
            {
                clock.Pass(1);
                return "fast";
            }
        );
        var limit = clock.Limit(runsThatFit);
        var estimate = limit.Estimate(Race, slow, new Seed(1), Known.Sure);
        Assert.InRange(Optimum, estimate.Lower, estimate.Upper);
        Assert.InRange(estimate.Runs, runsThatFit / 2, runsThatFit);
        Assert.True(limit.Left > TimeSpan.Zero);
    }

    [Fact]
    public void TheClockOfRankZeroDecides()
    {
        static object Job(Cluster? cluster)
        {
            var limit = new Clock(secondsPerLook: 1 + (5 * (cluster?.Rank ?? 0))).Limit(80);
            var options = new RunOptions { Cluster = cluster, Threads = 1 };
            return Learner.LearnWithin(Race, new AutoMethod(), new Seed(1), limit, Known.Sure, options);
        }

        var learned = (Learned)Job(null);
        Assert.Equal(learned, Assert.Single(ClusterTests.OnRanks(3, Job).Distinct()));
        Assert.True(learned.Final.IsCutShort);
        Assert.InRange(Optimum, learned.Estimate.Lower, learned.Estimate.Upper);
    }

    [Fact]
    public void TheToolTakesALimitAndRefusesABadOne()
    {
        Known.Refuses<ArgumentException>(() => new Clock().Limit(0), "more than 0");
        var model = Path.Combine(AppContext.BaseDirectory, "examples", "sis.ctmdp");
        var refused = folder.Run("learn", model, "--time-limit", "-5");
        Assert.Equal(2, refused.Status);
        Assert.Contains("--time-limit is -5", refused.Errors);

        var hurried = folder.Run("learn", model, "--time-limit", "0.001", "--json", "--seed", "1");
        Assert.True(hurried.Json.GetProperty("cutShort").GetBoolean());
        Assert.InRange(hurried["value"], hurried["lower"], hurried["upper"]);
    }

    /// <summary>Time passes only when a test says so, or by a fixed amount with each look.</summary>
    internal sealed class Clock(long secondsPerLook = 0) : TimeProvider
    {
        private long now;

        /// <summary>Sets off the latest timer.</summary>
        public Action Ring { get; private set; } = () => { };

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Interlocked.Add(ref now, secondsPerLook);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            Ring = () => callback(state);
            return base.CreateTimer(_ => { }, null, dueTime, period);
        }

        public void Pass(long seconds) => Interlocked.Add(ref now, seconds);

        public TimeLimit Limit(double seconds) => new(TimeSpan.FromSeconds(seconds), this);

        public LearningState TakingOneSecondEach(IEnumerable<LearningState> states)
        {
            LearningState? last = null;
            foreach (var state in states)
            {
                last = state;
                Pass(1);
            }

            return last!;
        }
    }
}
