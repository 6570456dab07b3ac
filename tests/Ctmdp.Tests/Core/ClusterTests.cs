using System.Runtime.InteropServices;

namespace Ctmdp.Tests;

/// <summary>The sharing of runs, with threads standing in for ranks, so that it needs no MPI.</summary>
public class ClusterTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void AnyNumberOfRanksGivesTheResultOfOne(int ranks)
    {
        static object Job(Cluster? cluster) =>
            Learner.Learn(
                Known.Sis,
                new AutoMethod { Runs = 5000 },
                new Seed(1),
                3000,
                options: new() { Cluster = cluster, Threads = 1 }
            );
        Assert.Equal(Job(null), Assert.Single(OnRanks(ranks, Job).Distinct()));
    }

    [Fact]
    public void AnErrorOnOneRankReachesAll()
    {
        static void FailOnRankTwo(Cluster cluster, bool isDue)
        {
            if (cluster.Rank == 2 && isDue)
            {
                throw new InvalidOperationException("rank two is unwell");
            }
        }

        static object Job(Cluster cluster, bool failsInRun)
        {
            FailOnRankTwo(cluster, isDue: !failsInRun);
            var scheduler = Scheduler.FromRule(
                (_, _) =>
                {
                    FailOnRankTwo(cluster, isDue: failsInRun);
                    return "fast";
                }
            );
            var options = new RunOptions { Cluster = cluster };
            return Estimator.ByRuns(Known.Reach(Known.Race), scheduler, 10_000, new Seed(1), options: options);
        }

        Assert.All(
            OnRanks(3, cluster => Job(cluster, true)).Concat(OnRanks(3, cluster => Job(cluster, false))),
            outcome => Assert.Equal("rank two is unwell", outcome)
        );
    }

    [Fact]
    public void RanksThatDisagreeAreRefused() =>
        Assert.All(
            OnRanks(2, cluster =>
                Estimator.ByRuns(
                    Known.Sis,
                    Scheduler.Uniform,
                    1000,
                    new Seed(cluster.Rank),
                    options: new() { Cluster = cluster }
                )
            ),
            outcome => Assert.Contains("same calls", (string)outcome)
        );

    /// <summary>Each rank's result, or the message of its error.</summary>
    internal static object[] OnRanks(int size, Func<Cluster, object> job)
    {
        using var barrier = new Barrier(size);
        var board = new double[size][];
        var outcomes = new object[size];
        var threads = Enumerable
            .Range(0, size)
            .Select(rank => new Thread(() =>
            {
                var cluster = new Threads(rank, barrier, board);
                var error = Record.Exception(() => outcomes[rank] = cluster.Run(() => job(cluster)));
                if (error is not null)
                {
                    outcomes[rank] = error.Message;
                }
            }))
            .ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        return outcomes;
    }

    private sealed class Threads(int rank, Barrier barrier, double[][] board) : Cluster
    {
        public override int Rank => rank;

        public override int Size => board.Length;

        internal override void AddUp(Span<long> numbers)
        {
            var all = Gather(MemoryMarshal.Cast<long, double>(numbers));
            numbers.Clear();
            foreach (var own in all)
            {
                Vectors.Add(numbers, MemoryMarshal.Cast<double, long>(own.AsSpan()));
            }
        }

        private protected override ArraySegment<double>[] Gather(ReadOnlySpan<double> own)
        {
            board[rank] = own.ToArray();
            Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(2)), "A rank hangs.");
            ArraySegment<double>[] all = [.. board];
            barrier.SignalAndWait();
            return all;
        }
    }
}
