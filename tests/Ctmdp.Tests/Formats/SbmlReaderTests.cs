using Ctmdp.Formats;
using static Ctmdp.Tests.Sbml;

namespace Ctmdp.Tests;

public class SbmlReaderTests
{
    private static readonly string Decay = Species("X", 1) + Parameter("k", 0.7) + Reaction("X", "", "(times k X)");

    private static readonly string Counting = Species("X", 0) + Species("Y", 0) + Reaction("", "X", "1");

    [Property(MaxTest = 10)]
    public void AConstantSetsAParameter(byte hundredths)
    {
        var rate = (1 + hundredths) / 100.0;
        Gives(Math.Exp(-rate), Read(Decay, ("k", rate)), "P=? [ G<=1 X = 1 ]");
    }

    [Fact]
    public void AConcentrationIsTheAmountOverTheSize()
    {
        const string Dissolved =
            """<listOfSpecies><species id="X" compartment="cell" initialConcentration="1.5"/></listOfSpecies>""";
        var file = ModelFile.Parse(Document(Dissolved + Reaction("X", "", "X"), level: 2));
        Assert.Equal(3, file.Model.Variables[0].Initial);
        Gives(Math.Exp(-1.5), file, "P=? [ G<=1 X = 3 ]");
        Gives(1, Read(Dissolved + Event("(geq time 1)", "X", "4")), "P=? [ F[2,2] X = 8 ]");
    }

    [Fact]
    public void ALocalParameterHidesAGlobalOne()
    {
        const string Local = """<listOfLocalParameters><localParameter id="k" value="2"/></listOfLocalParameters>""";
        var parts = Species("X", 1) + Parameter("k", 0.7) + Reaction("X", "", "k", locals: Local);
        Gives(Math.Exp(-2), Read(parts, ("k", 5)), "P=? [ G<=1 X = 1 ]");
        Gives(Math.Exp(-3), Read(parts, ("r_k", 3)), "P=? [ G<=1 X = 1 ]");
    }

    [Fact]
    public void ABoundarySpeciesIsNotUsedUp()
    {
        var parts =
            Species("Food", 0.5, "boundaryCondition=\"true\"") + Species("X", 0) + Reaction("Food", "X", "Food");
        Gives(1 - (2 * Math.Exp(-1)), Read(parts), "P=? [ F<=2 X = 2 ]");
    }

    [Fact]
    public void FunctionsRulesAndInitialAssignmentsWorkTogether()
    {
        var twice = $"""
            <listOfFunctionDefinitions><functionDefinition id="twice"><math xmlns="http://www.w3.org/1998/Math/MathML">
            <lambda><bvar><ci>X</ci></bvar>{Element(
                "(times 2 X)"
            )}</lambda></math></functionDefinition></listOfFunctionDefinitions>
            """;
        var start =
            $"""<listOfInitialAssignments><initialAssignment symbol="X">{MathMl("(@twice n)")}</initialAssignment></listOfInitialAssignments>""";
        var parts =
            twice
            + Species("X", 9)
            + Species("Y", 0)
            + Parameter("n", 1)
            + start
            + Rule("Y", "(divide (@twice X) 8)")
            + Reaction("X", "", "Y");
        var file = Read(parts, ("n", 3));
        Gives(Math.Exp(-1.5), file, "P=? [ G<=1 X = 6 ]");
        var spreads = new TimeGrid(1, 1).Summarise(file.Model, Scheduler.Uniform, 500, new Seed(1))[1].Variables;
        Assert.Equal(["X", "Y"], spreads.Select(spread => spread.Name));
        Assert.Equal(spreads[0].Mean / 4, spreads[1].Mean, 1e-12);
        Assert.Equal(spreads[0].StandardDeviation / 4, spreads[1].StandardDeviation, 1e-12);
        Assert.Equal(spreads[0].Low / 4, spreads[1].Low);
    }

    [Theory]
    [InlineData("(minus 5 (minus 2))", 7)]
    [InlineData("(plus (root 9) (log 100) (ln 1))", 5)]
    [InlineData("(minus (rem -7 3) (quotient -7 3))", 1)]
    [InlineData("(plus 1 (lt 1 2 3) (lt 1 3 2) (xor 1 1 1))", 3)]
    [InlineData("(minus (power (cosh 1) 2) (power (sinh 1) 2))", 1)]
    [InlineData("(times 4 time)", 2)]
    public void MathMeansWhatMathMlSays(string law, double integral) =>
        Gives(Math.Exp(-integral), Read(Species("X", 1) + Reaction("X", "", law)), "P=? [ G<=1 X = 1 ]");

    [Fact]
    public void AnEventCanSetAParameterToAnyConstant()
    {
        var parts = Decay + Event("(geq time 1)", "k", "0.25") + Event("(gt time 3)", "k", "(divide 1 8)");
        Gives(Math.Exp(-0.7 - 0.5 - 0.125), Read(parts), "P=? [ G<=4 X = 1 ]");
    }

    [Theory]
    [InlineData("(geq time 0)", true, 0)]
    [InlineData("(geq time 0)", false, 1)]
    [InlineData("(gt time 0)", true, 1)]
    [InlineData("(geq X 0)", true, 0)]
    [InlineData("(geq X 0)", false, 1)]
    [InlineData("(lt time 0.5)", true, 0)]
    [InlineData("(or (lt time 0.2) (geq time 0.5))", false, 2)]
    public void AnEventFiresOnlyWhenItsTriggerTurnsTrue(string trigger, bool initialValue, int firings) =>
        Gives(1, Read(Counting + Event(trigger, "Y", "(plus Y 1)", initialValue)), $"P=? [ F[1,1] Y = {firings} ]");

    [Fact]
    public void AnEventOnTheStateFiresEachTime()
    {
        var parts = Counting + Event("(geq X 2)", "X", "0") + Event("(geq X 2)", "Y", "(plus Y X)");
        Gives(Math.Exp(-1) * ((1.0 / 2) + (1.0 / 6)), Read(parts), "P=? [ F[1,1] Y = 2 ]");
    }

    [Fact]
    public void ATriggerCanJoinTheTimeAndTheState() =>
        Gives(
            1 - Math.Exp(-2),
            Read(Counting + Event("(and (geq time 1) (leq time 2) (gt X 0))", "Y", "1")),
            "P=? [ F<=3 Y = 1 ]"
        );

    [Fact]
    public void EventsAtOneMomentReadTheStateBeforeIt()
    {
        var parts =
            Species("X", 1)
            + Species("Y", 5)
            + Event("(geq time 1)", "X", "Y")
            + Event("(geq time (divide 2 2))", "Y", "X");
        Gives(1, Read(parts), "P=? [ F[2,2] X = 5 & Y = 1 ]");
    }

    [Fact]
    public void ABrokenConstraintIsAnError()
    {
        var file = Read(
            Counting + $"<listOfConstraints><constraint>{MathMl("(lt X 2)")}</constraint></listOfConstraints>"
        );
        Simulators.Refuse(file.Formula("P=? [ F<=9 X = 5 ]"), Scheduler.Uniform, "constraint X < 2", "X=2");
    }

    [Theory]
    [InlineData("reversible=\"false\"", "reversible=\"true\"", "reversible reaction 'r'")]
    [InlineData("reversible=\"false\"", "", "unless it says otherwise")]
    [InlineData("reversible=\"false\"", "reversible=\"false\" fast=\"true\"", "fast reaction")]
    [InlineData("initialAmount=\"1\"", "initialAmount=\"1.5\"", "fractional amount 1.5 of 'X'")]
    [InlineData("initialAmount=\"1\"", "initialConcentration=\"0.3\"", "whole number")]
    [InlineData("initialAmount=\"1\"", "", "no initial amount")]
    [InlineData("stoichiometry=\"1\"", "stoichiometry=\"0.5\"", "stoichiometry 0.5")]
    [InlineData("stoichiometry=\"1\"", "", "no default stoichiometry")]
    [InlineData("value=\"0.7\"", "", "--const k=")]
    [InlineData("value=\"0.7\"", "value=\"0,7\"", "'0,7' is not a finite number")]
    [InlineData("id=\"k\"", "id=\"X\"", "declared twice")]
    [InlineData("<ci> k </ci>", "<ci> kk </ci>", "'kk'")]
    [InlineData("<ci> k </ci>", "<ci> r </ci>", "in terms of itself")]
    [InlineData("<times/>", "<csymbol definitionURL=\"http://www.sbml.org/sbml/symbols/delay\"/>", "'delay'")]
    [InlineData("<times/>", "<arcsin/>", "'arcsin'")]
    [InlineData("<times/>", "<exp/>", "cannot take 2")]
    [InlineData("</model>", "<listOfRules><rateRule variable=\"k\"/></listOfRules></model>", "rate rule")]
    [InlineData("</model>", "<listOfRules><algebraicRule/></listOfRules></model>", "algebraic rule")]
    [InlineData("</model>", "<listOfEvents><event><delay/></event></listOfEvents></model>", "delay")]
    [InlineData("</model>", "<listOfEvents><event><priority/></event></listOfEvents></model>", "priority")]
    [InlineData("</model>", "<listOfEvent/></model>", "listOfEvents")]
    [InlineData("</model>", "", "not well-formed")]
    [InlineData("<model ", "<model conversionFactor=\"k\" ", "conversion factor")]
    [InlineData("level=\"3\"", "level=\"1\"", "level 1")]
    [InlineData("level=\"3\"", "level=\"3\" xmlns:comp=\"urn:comp\" comp:required=\"true\"", "package 'comp'")]
    [InlineData("<sbml ", "<!DOCTYPE sbml [<!ENTITY e SYSTEM \"other.txt\">]><sbml ", "DTD")]
    public void WhatHasNoExactMeaningIsRefusedByNameAndLine(string old, string replacement, string words)
    {
        var error = Assert.Throws<InputException>(() => ModelFile.Parse(Document(Decay).Replace(old, replacement)));
        Assert.Contains(words, error.Cause);
        Assert.InRange(error.Line!.Value, 2, 7);
    }

    [Fact]
    public void ATriggerThatRepeatsInTimeIsRefused() =>
        Known.Refuses<InputException>(() => Read(Counting + Event("(gt (sin time) 0)", "Y", "1")), "trigger", "time");

    [Fact]
    public void DeepNestingIsRefused()
    {
        var deep = string.Concat(Enumerable.Repeat("(minus ", 2000)) + "1" + new string(')', 2000);
        Known.Refuses<InputException>(() => Read(Species("X", 1) + Reaction("X", "", deep)), "1,000 elements");
    }

    [Property(MaxTest = 30)]
    public void DamageGivesOnlyOurErrors(int seed) =>
        Damage.GivesOnlyOurErrors(
            Document(Decay + Species("Y", 0) + Event("(and (gt time 1) (eq X 0))", "Y", "2")),
            seed,
            text => ModelFile.Parse(text)
        );

    /// <summary>The file gives the value, and so does its conversion.</summary>
    private static void Gives(double expected, ModelFile file, string formula)
    {
        Assert.Equal(expected, Solver.Solve(file.Formula(formula)).Value, 1e-6);
        Assert.Equal(file.Formula(formula), ModelFile.Parse(file.Convert()).Formula(formula));
    }
}
