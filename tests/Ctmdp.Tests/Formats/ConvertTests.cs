using Ctmdp.Formats;

namespace Ctmdp.Tests;

public class ConvertTests
{
    /// <summary>
    /// An action with a variable's name, synchronised modules, and a sum of probabilities that is checked.
    /// </summary>
    private const string Automaton = """
        ma
        const double fast = 3;
        formula busy = go = 1;
        module first
          go : [0..2];
          [go] go = 0 -> (go + 1) / 2 : (go' = 1) + 0.5 : (go' = 2);
          [wait] go = 0 -> (go' = 2);
          <> busy -> fast : (go' = 0);
          <> go = 2 -> 1 : (go' = 0);
        endmodule
        module second
          seen : bool;
          [go] true -> (seen' = true);
        endmodule
        label "working" = busy & seen;
        rewards
          busy : 2;
          [go] true : 1;
        endrewards
        """;

    [Property(MaxTest = 20)]
    public void ARandomModelKeepsItsValues(Scenario scenario)
    {
        foreach (var problem in scenario.Problems)
        {
            var file = ModelFile.Parse(ModelFile.Print(problem));
            var scope = new FileScope();
            var text = new ModelWriter(file.Model, scope).Write("random", [], file.Properties);
            Assert.Equal(Solver.Solve(problem).Value, Solver.Solve(ModelFile.Parse(text).Problem()).Value);
            Assert.Equal(file.Problem(), ModelFile.Parse(file.Convert()).Problem());
        }
    }

    [Property(MaxTest = 20)]
    public void ARandomPrismModelKeepsItsValues(Scenario scenario)
    {
        var own = scenario.Model;
        var commands = own.Transitions.Select(each =>
            $"[] {each.Possible} -> {each.Rate} : {string.Join(" & ", each.Updates.Select(update => $"({update.Variable}' = {update.Value})").DefaultIfEmpty("true"))};"
        );
        var variables = own.Variables.Select(each => Invariant($"{each.Name} : {each.RangeText} init {each.Initial};"));
        var file = ModelFile.Parse(string.Join('\n', ["ctmc", "module all", .. variables, .. commands, "endmodule"]));
        var formula = $"P=? [ {scenario.Safe} U<=1.5 {scenario.Goal} ]";
        Assert.Equal(
            Solver.Solve(file.Formula(formula)).Value,
            Solver.Solve(ModelFile.Parse(file.Convert()).Formula(formula)).Value
        );
    }

    [Fact]
    public void NamesRewardsAndPropertiesOfAnAutomatonCarryOver()
    {
        using var work = new Workspace();
        const string Properties = """
            "cost": Rmax=? [ C<=2 ];
            "both": 1 - Pmin=? [ F<=1 "working" ] / 2;
            "sure": P>=0.1 [ F<=fast busy ];
            """;
        var file = ModelFile.Load(work.Write("a.ma", Automaton), [("fast", 4)], work.Write("a.props", Properties));
        var converted = ModelFile.Parse(file.Convert());
        Assert.Equal(["cost", "both", "sure"], converted.Properties.Select(property => property.Name));
        foreach (var (before, after) in file.Properties.Zip(converted.Properties))
        {
            Assert.Equal(before.ToQuery().Solve().Value, after.ToQuery().Solve().Value, 1e-12);
        }

        const string Question = "Pmax=? [ F<=1/fast \"working\" & busy ]";
        Assert.Equal(
            Solver.Solve(file.Formula(Question)).Value,
            Solver.Solve(converted.Formula(Question)).Value,
            1e-12
        );
    }

    [Fact]
    public void ACheckOfTheOriginalStillFails()
    {
        var file = ModelFile.Parse(ModelFile.Parse(Automaton.Replace("(go + 1) / 2", "(go + 1) / 4")).Convert());
        Known.Refuses<ModelException>(() => Solver.Solve(file.Formula("Pmax=? [ F<=1 busy ]")), "add up");
    }

    [Fact]
    public void ANativeFileKeepsItsTextAndTakesTheGivenConstants()
    {
        const string Text =
            "// A comment.\nconst k = 1 +\n  2 // Another.\nconst w = [1, 2]\nvar X\nup: 0 -> X @ k * w[2]\n";
        var converted = ModelFile.ParseWith(Text, [Constant.Of("k", -5), Constant.List("w", [3, -4])]).Convert();
        Assert.Equal(
            "// A comment.\nconst k = -5 // Another.\nconst w = [3,-4]\nvar X\nup: 0 -> X @ k * w[2]\n",
            converted
        );
    }

    [Fact]
    public void ShownColumnsFollowTheVariables()
    {
        var model = ModelFile
            .Parse("var X init 3\nformula half = X / 2\nshow half, late = time > 0.5\ndown: X -> 0 @ at 1")
            .Model;
        using var csv = new StringWriter();
        RunsCsv.WritePathsAt(csv, model, Scheduler.Uniform, new TimeGrid(1, 1), runs: 1, new Seed(1));
        Assert.Equal("run,time,X,half,late,action\n0,0,3,1.5,0,\n0,1,2,1,1,\n", csv.ToString());
        Assert.Equal(model, ModelFile.Parse(model.ToString()).Model);
    }

    [Theory]
    [InlineData("show X", "'X'")]
    [InlineData("control c : bool\nshow d = c", "only variables and the time")]
    [InlineData("require \"late\" = time < 1", "only variables")]
    public void WhatCannotBeShownOrRequiredIsRefused(string lines, string words) =>
        Known.Refuses<InputException>(() => ModelFile.Parse("var X\n" + lines), words);

    [Fact]
    public void TheToolConvertsAndNeverWritesOverItsInput()
    {
        using var work = new Workspace();
        var model = work.Write(
            "decay.xml",
            Sbml.Document(Sbml.Species("X", 1) + Sbml.Parameter("k", 1) + Sbml.Reaction("X", "", "k"))
        );
        Assert.Equal(2, work.Run("convert", model, "--out", model).Status);
        Assert.Equal(0, work.Run("convert", model, "--const", "k=2", "--out", "decay.ctmdp").Status);
        Assert.Equal(
            Math.Exp(-2),
            Solver.Solve(ModelFile.Load(work["decay.ctmdp"]).Formula("P=? [ G<=1 X = 1 ]")).Value,
            1e-9
        );
    }
}
