using System.Xml.Linq;
using Ctmdp.Reports;

namespace Ctmdp.Tests;

public class ReportTests
{
    private const string Hostile = "<script>alert(1)</script>&_{x}\u0001";

    private static readonly Variable Level = new(Hostile, 0, 0, 3);
    private static readonly Problem Odd = Problem.Maximise(
        new Model([Level], [Hostile, "b"], [new Transition(Hostile, 2).Producing(Level)]),
        Objective.Eventually(new Window(0, 1), Level > 2)
    );

    [Fact]
    public void UsersTextStaysTextAndNothingIsFetched()
    {
        var html = new Report(Odd, Scheduler.Uniform, new Seed(77))
        {
            Title = Hostile,
            Settings = [(Hostile, Hostile)],
            Curve = [new(1, 0.5)],
        }.Body();
        Assert.DoesNotContain("<script>alert", html);
        Assert.DoesNotMatch("(src|href)=\"http", html);
        Assert.All(["type=\"range\"", "Learning curve", "always b", "<td>77</td>"], part =>
            Assert.Contains(part, html)
        );
    }

    [Fact]
    public void EveryFigureIsWellFormedSvg()
    {
        var (portrait, kernels) = (
            new Portrait(Odd, Scheduler.Uniform, new Seed(1)),
            KernelScheduler.For(Known.Sis.System, Basis.Grid(), [0, 1])
        );
        Figure[] figures =
        [
            portrait.Bands(Hostile),
            portrait.ActionsOverTime(Hostile),
            portrait.ActionMap(Hostile, Hostile, 1),
            Figures.Values([(Hostile, 1, 1, 1)]),
            Figures.HeatMap(kernels, "treatment", Known.S, Known.I, 0),
            Figures.LearningCurves(Hostile, [(Hostile, [new CurvePoint(1, 1)])], [(Hostile, 2)]),
        ];
        Assert.All(figures, figure => Assert.Equal("svg", XDocument.Parse(figure.Svg).Root!.Name.LocalName));
    }

    [Fact]
    public void TheMapShowsWhatTheSchedulerDoesAtThatTime()
    {
        var portrait = new Portrait(
            Known.Sis,
            Scheduler.FromRule((_, time) => time < 30 ? "no_treatment" : "treatment"),
            new Seed(1)
        );

        // The legend uses each look once.
        bool Shows(int look, double time) =>
            portrait.ActionMap("S", "I", time).Svg.Split(Invariant($"url(#look{look})")).Length > 2;
        Assert.Equal((true, false, false, true), (Shows(0, 10), Shows(1, 10), Shows(0, 40), Shows(1, 40)));
    }
}
