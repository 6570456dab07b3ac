using Ctmdp.Formats;
using FsCheck;

namespace Ctmdp.Tests;

/// <summary>Each kind of scheduler on a model with controls, and its file.</summary>
public class ControlSchedulerTests
{
    // The manual's file of the second version. It must open in every later release.
    private const string Version2 = """
        {"format": "ctmdp-scheduler", "version": 2, "variables": ["Wear"], "valueNames": {"Wear": ["sound", "worn"]},
         "controls": [{"name": "service", "values": ["false", "true"]}, {"name": "speed", "values": [1, 2.5]}],
         "kind": "kernels", "grids": [[{"along": "values", "name": "Wear", "count": 2}]],
         "weights": [[0, 0], [-1, 2], [0, 0], [3, 0]]}
        """;

    private static readonly Variable Stock = new("Stock", 0, 0, 3);
    private static readonly Variable Wear = Variable.Named("Wear", ["sound", "worn"], "sound");
    private static readonly Control Closed = Control.Boolean("closed");
    private static readonly Control Order = Control.Range("order", 0, 3);

    private static readonly Model Shop = Model.WithControls(
        [Stock, Wear],
        [new(Closed), new(Order, (Stock + Order <= 3) & (Closed.IsValue("false") | (Order <= 1)))],
        []
    );

    [Property]
    public void UniformIsEvenOverWhatIsAllowed(byte seed)
    {
        var stock = seed % 4;
        var orders = Enumerable.Range(0, 4).Select(order => stock + order <= 3 ? 1.0 / (4 - stock) : 0);
        Assert.Equal([0.5, 0.5, .. orders], Odds(Scheduler.Uniform, stock));
    }

    [Fact]
    public void ARuleReadsTheTimeAndEarlierControlsAndYieldsToWhatIsAllowed()
    {
        var rule = new Rule("mine").Setting(Closed, Expr.Time >= 2).Setting(Order, 2 + Closed);
        Assert.Equal([1, 0, 0, 0, 1, 0], Odds(rule, 0, time: 1));
        Assert.Equal([0, 1, 0.5, 0.5, 0, 0], Odds(rule, 0, time: 2));
        Assert.Equal([0.5, 0.5, 0, 1, 0, 0], Odds(new Rule("part").Setting(Order, Stock), 1));
    }

    [Fact]
    public void ARuleSetsTheValueThatItMeansOnPaper()
    {
        var dose = Control.Among("dose", [0, 0.3, 3]);
        var model = Model.WithControls([Stock, Wear], [new(dose)], []);
        Assert.Equal([0, 1, 0], Odds(new Rule("r").Setting(dose, 0.1 * Stock), 3, model: model));
        Assert.Equal([0, 0, 1], Odds(new Rule("r").Setting(dose, 0.1 * Stock * 10), 3, model: model));
    }

    [Fact]
    public void FaultsInADecisionAreNamed()
    {
        var stuck = Model.WithControls([Stock, Wear], [new(Order, Order < Stock)], []);
        Known.Refuses<ModelException>(
            () => Odds(Scheduler.Uniform, 0, model: stuck),
            "'order' has no allowed value in the state Stock=0, Wear=sound"
        );
        Known.Refuses<ModelException>(() => Odds(new Rule("r").Setting(Order, Stock / Stock), 0), "undefined");
        Refused(new Rule("r").Setting(Closed, Order > 0), "only earlier controls");
        Refused(new Rule("r").Setting(Control.Boolean("other"), 1), "a control 'other'");
        Refused(Rule.Choosing("r", 0), "the model has no actions");
        Refused(Scheduler.Constant("a"), "has controls and no actions");
        Refused(Scheduler.FromRule((_, _) => "a"), "the model has controls");

        static void Refused(Scheduler scheduler, string message) =>
            Known.Refuses<ArgumentException>(() => Odds(scheduler, 0), message);
    }

    [Fact]
    public void NoSchedulerButATableSeesWhatIsHidden()
    {
        var low = Stock < 2;
        var model = Shop.Observing(new Observation("low", low));
        Assert.Equal([0, 1], Odds(new Rule("r").Setting(Closed, !low), 2, model: model)[..2]);
        Known.Refuses<ArgumentException>(
            () => Odds(new Rule("r").Setting(Closed, Stock < 3), 0, model: model),
            "reads 'Stock', which is hidden"
        );

        var own = Scheduler.FromControls((state, _, _) => state.ToString() == "low=true" ? 1 : 0);
        Assert.Equal([0, 1, 0, 1, 0, 0], Odds(own, 0, model: model));
        Assert.Equal(["low"], KernelScheduler.For(model, Basis.Grid(), new double[6]).Variables);
        Assert.Equal(["Stock", "Wear"], TableScheduler.For(model, []).Variables);
    }

    [Property]
    public void EachControlHasItsOwnSoftMax(double a, double b)
    {
        var scheduler = KernelScheduler.For(Shop, Basis.Grid(), [0, a, 0, b, 50, 50]);
        double[] expected = [Logistic(-a), Logistic(a), Logistic(-b), Logistic(b), 0, 0];
        Assert.Equal(expected, Odds(scheduler, 2), (x, y) => Math.Abs(x - y) < 1e-12);

        var alone = scheduler.Decide(new State(("Wear", 1), ("Stock", 2)), 0, ["order=0", "order=1"]);
        Assert.Equal(expected, alone.Select(pair => pair.Probability), (x, y) => Math.Abs(x - y) < 1e-12);
    }

    [Fact]
    public void ATableIsMatchedByNamesInAnyOrder()
    {
        var table = TableScheduler.For(Shop, [new([1, 0], [new(0, [0, 2]), new(5, [1, 0])])]);
        Assert.Equal([1, 0, 0, 0, 1, 0], Odds(table, 1, time: 4));
        Assert.Equal([0, 1, 1, 0, 0, 0], Odds(table, 1, time: 5));
        Assert.Equal(table, SchedulerFile.Parse(SchedulerFile.Print(table)));

        var turned = Model.WithControls([Wear, Stock], [new(Control.Among("order", [2, 3, 0, 1])), new(Closed)], []);
        Assert.Equal([1, 0, 0, 0, 1, 0], Odds(table, 1, model: turned));

        var renamed = Model.WithControls([Stock, Variable.Named("Wear", ["worn", "sound"], "worn")], Shop.Settings, []);
        Assert.Contains("the values of 'Wear' are [sound, worn] in the scheduler", table.Misfit(renamed));
    }

    [Property]
    public void AFileWithControlsReadsBackEqual(int seed, PositiveInt centres)
    {
        var random = new Random(seed);
        var basis = Basis.Grid(Axis.Unordered("Wear", 2), Axis.Even("Stock", 0, 3, centres.Get));
        var weights = Enumerable.Range(0, 6 * basis.Size).Select(_ => random.NextDouble() - 0.5);
        var scheduler = KernelScheduler.For(Shop, basis, weights);
        Assert.Equal(scheduler, SchedulerFile.Parse(SchedulerFile.Print(scheduler)));
    }

    [Fact]
    public void VersionTwoMeansWhatTheManualSays()
    {
        var scheduler = SchedulerFile.Parse(Version2);
        var odds = scheduler.DecideOn([("Wear", scheduler.ValueOf("Wear", "worn"))], 0).ToDictionary();
        Assert.Equal(Logistic(2), odds["service=true"], 1e-15);
        Assert.Equal(0.5, odds["speed=2.5"]);
        Known.Refuses<ArgumentException>(() => scheduler.ValueOf("Wear", "new"), "Its values are [sound, worn]");
        Known.Refuses<ArgumentException>(() => scheduler.DecideOn([("Wear", 2)], 0), "has no value 2");
    }

    [Fact]
    public void WhatVersionOneCanHoldIsWrittenAsBefore()
    {
        var table = TableScheduler.For(new Model([Stock], ["a", "b"], []), [new([1], [new(0, [0]), new(2.5, [1])])]);
        const string Expected = """
            {
              "format": "ctmdp-scheduler",
              "version": 1,
              "variables": ["Stock"],
              "actions": ["a", "b"],
              "kind": "table",
              "states": [
                [[1], [0, 2.5], [0, 1]]
              ]
            }

            """;
        Assert.Equal(Expected, SchedulerFile.Print(table));
    }

    [Property]
    public void DamagedFilesGiveOnlyOurErrors(int seed) =>
        Damage.GivesOnlyOurErrors(Version2, seed, SchedulerFile.Parse);

    private static double Logistic(double score) => 1 / (1 + Math.Exp(-score));

    private static double[] Odds(Scheduler scheduler, int stock, double time = 0, Model? model = null) =>
        [
            .. scheduler
                .Decide(model ?? Shop, new State(("Stock", stock), ("Wear", 0)), time)
                .Select(pair => pair.Probability),
        ];
}
