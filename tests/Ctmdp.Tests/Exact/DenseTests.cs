using FsCheck;
using FsCheck.Fluent;

namespace Ctmdp.Tests;

[Properties(Arbitrary = [typeof(DenseTests)], Replay = "1,3", QuietOnSuccess = true)]
public class DenseTests
{
    /// <summary>What the dense method may be off by, as a share: the square of its step.</summary>
    private const double DenseError = 1.0 / DenseProcess.StepsPerDoubling / DenseProcess.StepsPerDoubling;

    public static Arbitrary<DenseProcess> Processes() =>
        Gen.OneOf(
                Process(Plain, 0.5, 3),
                Process(Rotating, 3, 8),
                Process(Stiff, 1, 10),
                Process(NearlyAbsorbing, 1e3, 1e6)
            )
            .ToArbitrary();

    [SlowProperty(40)]
    public void TheBoundsHoldTheDenseOptimum(
        DenseProcess process,
        bool cumulative,
        bool maximise,
        bool late,
        bool stiff
    )
    {
        var problem = process.ToProblem(cumulative, maximise ? Direction.Maximise : Direction.Minimise);
        var expected = process.Value(cumulative, maximise ? 1 : -1, late);
        var found = Solver.Solve(problem, Settings(process, stiff) with { Late = late });
        Holds(expected, found, DenseError, 1e-6);
        if (!late)
        {
            var saved = Solver.Evaluate(problem, found.Scheduler!, Settings(process, stiff));
            Assert.True(
                saved.IsProved && saved.Lower <= found.Upper && found.Lower <= saved.Upper,
                $"{saved}, {found}"
            );
        }

        // Long steps are where a wrong bound would show.
        Holds(
            expected,
            Solver.Solve(problem, Settings(process, stiff) with { Late = late, Precision = 0.1 }),
            DenseError,
            0.1
        );
    }

    [SlowProperty(30)]
    public void TheBoundsHoldTheDenseValueOfAScheduler(DenseProcess process, bool cumulative, bool stiff)
    {
        // Without choices the dense method only rounds, in each of some thousand steps.
        var found = Solver.Evaluate(
            process.ToProblem(cumulative, Direction.Maximise),
            Scheduler.Uniform,
            Settings(process, stiff)
        );
        Holds(process.Value(cumulative, sign: 0, late: false), found, 1e-10, 1e-6);
    }

    /// <summary>
    /// Left to itself, the solver spends a second on millions of cheap explicit steps before it looks for better.
    /// </summary>
    private static SolveOptions Settings(DenseProcess process, bool stiff) =>
        new()
        {
            PrefersStiffMethod = stiff || process.Rates.Max(own => own.Max(row => row.Sum())) * process.Horizon > 1e4,
        };

    private static void Holds(double expected, Solution found, double leeway, double precision)
    {
        Assert.True(found.IsProved);
        Assert.InRange(expected, found.Lower - (leeway * expected), found.Upper + (leeway * expected));
        Assert.InRange(found.Upper - found.Lower, 0, precision * found.Upper);
    }

    private static Gen<DenseProcess> Process(Func<int, int, int, Gen<double>> rate, double shortest, double longest) =>
        from states in Gen.Choose(3, 6)
        from rates in Gen.CollectToArray(Enumerable.Range(0, states), state =>
            Gen.CollectToArray(Enumerable.Range(0, states), target => rate(state, target, states))
                .ArrayOf(DenseProcess.Actions)
        )
        from rewards in Generators.Numbers(0.1, 2).ArrayOf(DenseProcess.Actions).ArrayOf(states)
        from horizon in Generators.Numbers(shortest, longest)
        select new DenseProcess(rates, rewards, horizon);

    private static bool IsNext(int state, int target, int states) => target == (state + 1) % states;

    private static Gen<double> Plain(int state, int target, int states) =>
        IsNext(state, target, states)
            ? Generators.Numbers(0.2, 3)
            : Gen.OneOf(Gen.Constant(0.0), Generators.Numbers(0, 2));

    private static Gen<double> Rotating(int state, int target, int states) =>
        IsNext(state, target, states) ? Generators.Numbers(3, 5) : Gen.Constant(0.0);

    private static Gen<double> Stiff(int state, int target, int states) =>
        from rate in Plain(state, target, states)
        from factor in Gen.Elements(1, 1, 1e3, 1e6)
        select rate * factor;

    private static Gen<double> NearlyAbsorbing(int state, int target, int states) =>
        Plain(state, target, states).Select(rate => state == states - 1 || target == states - 1 ? 1e-6 * rate : rate);
}
