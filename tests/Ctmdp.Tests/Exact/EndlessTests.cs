using Ctmdp.Formats;
using MathNet.Numerics.LinearAlgebra;
using static Ctmdp.Tests.Known;
using static Ctmdp.Tests.Proofs;

namespace Ctmdp.Tests;

/// <summary>The solver on objectives without a deadline.</summary>
[Properties(Arbitrary = [typeof(DenseTests)], Replay = "1,3", QuietOnSuccess = true)]
public class EndlessTests
{
    /// <summary>
    /// From 0 one may wait in a loop, or take a fair or a loaded chance of 2 against 3, where runs stay.
    /// </summary>
    private static readonly Model Fork = ModelFile
        .Parse(
            """
            var s : [0..3]
            actions wait, fair, loaded
            [wait] away: 0 -> 0 (s' = 1 - s) @ 1 when s < 2
            [fair] win: 0 -> 0 (s' = 2) @ 1 when s = 0
            [fair] lose: 0 -> 0 (s' = 3) @ 1 when s = 0
            [loaded] cheat: 0 -> 0 (s' = 2) @ 3 when s = 1
            [loaded] caught: 0 -> 0 (s' = 3) @ 1 when s = 1
            """
        )
        .Model;

    private static readonly Variable At = Fork.Variables[0];

    [Fact]
    public void AnEndComponentIsLeftByItsBestWayOutOrNotAtAll()
    {
        var reach = Objective.Eventually(Window.Endless, At.EqualTo(2));
        Achieves(0.75, Problem.Maximise(Fork, reach));
        Achieves(0, Problem.Minimise(Fork, reach));
        Achieves(0.25, Problem.Minimise(Fork, Objective.Always(Window.Endless, At.NotEqualTo(2))));
    }

    [Fact]
    public void EachClosedClassHasItsOwnAverage()
    {
        var average = Objective.Average(new Reward("r", Expr.If(At.EqualTo(2), 8, Expr.If(At.EqualTo(3), 0, 5))));
        Achieves(6, Problem.Maximise(Fork, average));
        Achieves(4, Problem.Minimise(Fork, average));
    }

    [Fact]
    public void ARewardIsInfiniteWhereTheGoalMayNeverCome()
    {
        Achieves(0.5, Problem.Minimise(Fork, Objective.TimeUntil(At >= 2)));
        Achieves(
            1,
            Problem.Minimise(Fork, Objective.RewardUntil(new Reward("r", Expr.If(Expr.Chosen("wait"), 0, 4)), At >= 2))
        );
        Assert.Equal(double.PositiveInfinity, Solver.Solve(Problem.Maximise(Fork, Objective.TimeUntil(At >= 2))).Lower);
        Assert.Equal(
            double.PositiveInfinity,
            Solver.Solve(Problem.Minimise(Fork, Objective.TimeUntil(At.EqualTo(2)))).Lower
        );
    }

    [Fact]
    public void AWindowMayOpenLateAndNeverClose() =>
        Achieves(Math.Exp(-2), Problem.Maximise(Race, Objective.Eventually(Window.From(2), X.EqualTo(0))));

    [Fact]
    public void AChainThatMixesSlowlyIsNotStoppedEarly()
    {
        // Against a drift of 3 to 1, the step from k to k + 1 takes (3^(k + 1) - 1) / 2 on average.
        var model = ModelFile.Parse("var X : [0..30]\nup: 0 -> X @ 1\ndown: X -> 0 @ 3").Model;
        var expected = Enumerable.Range(1, 30).Sum(k => (Math.Pow(3, k) - 1) / 2);
        Proves(expected, Solver.Solve(Problem.Maximise(model, Objective.TimeUntil(model.Variables[0].EqualTo(30)))));
    }

    [Fact]
    public void ALargeChainIsSolvedByIterationAndStillProved()
    {
        // Three queues that never meet, each with the geometric distribution of ratio 1/2 up to its limit.
        var model = ModelFile
            .Parse(
                """
                var Q[i] : [0..19] for i in 1..3
                come[i]: 0 -> Q[i] @ i for i in 1..3
                go[i]: Q[i] -> 0 @ 2 * i for i in 1..3
                """
            )
            .Model;
        var empty = Objective.ShareOfTime(Expr.Sum(model.Variables).EqualTo(0));
        Proves(Math.Pow(0.5 / (1 - Math.Pow(0.5, 20)), 3), Solver.Solve(Problem.Maximise(model, empty)));
    }

    [Fact]
    public void AQueueWithoutABoundIsCutOffAndSaysSo()
    {
        var model = ModelFile.Parse("var Q init 1\ncome: 0 -> Q @ 0.8\ngo: Q -> 0 @ 1").Model;
        var queue = model.Variables[0];
        var found = Solver.Solve(Problem.Maximise(model, Objective.Average(new Reward("jobs", queue))));
        Encloses(4, found);
        Assert.Contains("cut off", found.Caveat);
        Proves(1, Solver.Solve(Problem.Maximise(model, Objective.Eventually(Window.Endless, queue.EqualTo(0)))));

        var unstable = ModelFile.Parse("var Q init 1\ncome: 0 -> Q @ 2\ngo: Q -> 0 @ 1").Model;
        var jobs = Problem.Maximise(unstable, Objective.Average(new Reward("jobs", unstable.Variables[0])));
        Refuses<TooLargeException>(() => Solver.Solve(jobs, new() { MaxStates = 1000 }), "may be unstable");
    }

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(2)]
    public void ADiscountWeighsWhatComesLater(double horizon)
    {
        var objective = Objective.Discounted(new Reward("r", 1 - X).On("run", 2), 0.5, horizon);
        Proves(7 / 3.5 * (1 - Math.Exp(-3.5 * horizon)), Solver.Solve(Problem.Maximise(Race, objective)));
    }

    [Property(MaxTest = 40)]
    public void TheOptimumIsThatOfTheBestOfAllSchedulers(DenseProcess process, bool maximise, bool discounts)
    {
        const double Discount = 0.3;
        var timed = process.ToProblem(cumulative: true, maximise ? Direction.Maximise : Direction.Minimise);
        var reward = timed.Objective.Reward!;
        var objective = discounts ? Objective.Discounted(reward, Discount) : Objective.Average(reward);
        var problem = new Problem(timed.System, objective, timed.Direction);
        var values = Enumerable
            .Range(0, 1 << process.Rates.Length)
            .Select(choices => Dense(process, choices, discounts ? Discount : 0));
        var expected = maximise ? values.Max() : values.Min();

        // The dense solve loses as many digits as the rates are apart.
        var found = Solver.Solve(problem);
        Assert.InRange(expected, found.Lower - (1e-8 * expected), found.Upper + (1e-8 * expected));
        Assert.InRange(found.Upper - found.Lower, 0, 1e-6 * found.Upper);
        Assert.Equal(expected, Solver.Evaluate(problem, found.Scheduler!).Value, 2e-6 * expected);
    }

    /// <summary>
    /// The discounted value of the first state, or without a discount the average. Every state is recurrent.
    /// </summary>
    private static double Dense(DenseProcess process, int choices, double discount)
    {
        var states = process.Rates.Length;
        var matrix = Matrix<double>.Build.Dense(states, states, (state, target) =>
            -process.Rates[state][(choices >> state) & 1][target]
        );
        for (var state = 0; state < states; state++)
        {
            matrix[state, state] = 0;
            matrix[state, state] = discount - matrix.Row(state).Sum();
        }

        if (discount == 0)
        {
            // The first state's bias is 0, which frees its column for the gain.
            matrix.SetColumn(0, Vector<double>.Build.Dense(states, 1));
        }

        return matrix.Solve(
            Vector<double>.Build.Dense(states, state => process.Rewards[state][(choices >> state) & 1])
        )[0];
    }

    private static void Achieves(double expected, Problem problem)
    {
        var found = Solver.Solve(problem);
        Proves(expected, found);
        Proves(expected, Solver.Evaluate(problem, found.Scheduler!));
    }
}
