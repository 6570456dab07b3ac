using System.Security.Cryptography;
using System.Text;
using static Ctmdp.Formats.SchedulerFile;

namespace Ctmdp.Formats;

/// <summary>What a checkpoint belongs to. Long texts are kept as hashes. Released files fix every text.</summary>
internal sealed record LearningJob(string Model, string Property, string Settings, long Seed)
{
    /// <summary>Settings are shown in messages, so their hashes are cut to this many digits.</summary>
    private const int ShortHashDigits = 16;

    public static LearningJob Of(Problem problem, LearningMethod method, Seed seed, string label)
    {
        var model = Hash(ModelText(problem.System, label));
        var limited = problem.Constraints.Select(constraint => $"\n{constraint.Objective.Reward}");
        var property = Hash($"{problem}\n{problem.Objective.Reward}{string.Concat(limited)}");
        var runs = method.Runs is { } budget ? Invariant($"{budget}") : "open";
        var start = StartText(method.Start, problem.System);
        var kernels = method.Basis is { } basis ? ShortHash(BasisText(basis)) : "chosen";
        var settings = $"method {MethodText(method)}, runs {runs}, start {start}, kernels {kernels}";
        return new(model, property, settings, seed.Value);
    }

    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    /// <summary>How the job that was saved differs from this one, or null.</summary>
    public string? Misfit(LearningJob saved)
    {
        if (saved.Model != Model)
        {
            return "another model, or other constants";
        }

        if (saved.Property != Property)
        {
            return "another property";
        }

        if (saved.Settings != Settings)
        {
            return $"other settings ({saved.Settings}) than these ({Settings})";
        }

        return saved.Seed != Seed ? Invariant($"the seed {saved.Seed}, not {Seed}") : null;
    }

    private static string ShortHash(string text) => Hash(text)[..ShortHashDigits];

    private static string ModelText(ControlledSystem system, string label)
    {
        var variables = system.Variables.Select(each => Invariant($"{each.Name} {each.RangeText} {each.Initial}"));
        var definition = system is BlackBox ? "" : system.ToString();
        return string.Join('\n', [label, .. variables, .. system.Actions, definition]);
    }

    private static string MethodText(LearningMethod method)
    {
        if (method is not PaperMethod paper)
        {
            return "auto";
        }

        double[] settings =
        [
            paper.Iterations,
            paper.RunsPerEstimate,
            paper.Directions,
            paper.Epsilon,
            paper.LearningRate,
            paper.SharedRandomNumbers ? 1 : 0,
            paper.Momentum,
            paper.Restarts,
        ];
        return $"paper {List(settings)}";
    }

    private static string StartText(Start start, ControlledSystem system) =>
        start switch
        {
            { Scheduler: { } scheduler } => ShortHash(Print(scheduler)),
            { Action: { } action } => $"prefer {action}",
            { Rule: { } rule } => $"rule {ShortHash(RuleText(rule, system))}",
            _ => start.ToString(),
        };

    /// <summary>What the rule wants for each choice. Its name has no effect.</summary>
    private static string RuleText(Rule rule, ControlledSystem system) =>
        string.Join('\n', rule.Wanted(system).Select(wanted => wanted?.ToString() ?? ""));

    private static string BasisText(Basis basis)
    {
        var grids = basis.Grids.Select(grid => string.Join(' ', grid.Select(AxisText)));
        return string.Join('\n', grids);
    }

    private static string AxisText(Axis axis)
    {
        var kind = axis.Kind switch
        {
            AxisKind.Unordered => "unordered ",
            AxisKind.Linear => "linear ",
            _ => "",
        };
        return kind + Quote(axis.Variable) + List([axis.Width, .. axis.Centres]);
    }
}
