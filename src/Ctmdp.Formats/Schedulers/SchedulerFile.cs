using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ctmdp.Formats;

/// <summary>Schedulers as versioned JSON. Every number reads back exactly.</summary>
public static class SchedulerFile
{
    internal const string Format = "ctmdp-scheduler";

    /// <summary>The latest version, which adds tables that choose at random.</summary>
    internal const int Version = 4;

    /// <summary>Writes the file whole or not at all.</summary>
    public static void Save(StandaloneScheduler scheduler, string path) =>
        SafeFile.Write(path, writer => SchedulerWriter.Write(scheduler, writer));

    /// <summary>Reads a scheduler. With a system, one that does not fit it is refused with the difference.</summary>
    /// <exception cref="InputException">The file is faulty, or does not fit.</exception>
    public static StandaloneScheduler Load(string path, ControlledSystem? system = null)
    {
        var scheduler = Read(Json.Parse(Source.Load(path, Source.JsonBytes)));
        if (system is not null && scheduler.Misfit(system) is { } misfit)
        {
            throw new InputException(path, $"The scheduler does not fit the model: {misfit}.");
        }

        return scheduler;
    }

    /// <summary>The text of the file.</summary>
    public static string Print(StandaloneScheduler scheduler)
    {
        using var writer = new StringWriter();
        SchedulerWriter.Write(scheduler, writer);
        return writer.ToString();
    }

    /// <summary>Reads the text of a file.</summary>
    public static StandaloneScheduler Parse(string text) => Read(Json.Parse(new Source("scheduler", text)));

    internal static StandaloneScheduler Read(Json file)
    {
        file.ExpectFormat(Format, Version);
        return file.Blame<StandaloneScheduler>(() =>
            file["kind"].Text switch
            {
                "kernels" => ReadKernels(file),
                "table" => ReadTable(file),
                var kind => throw file["kind"].Error($"There is no kind of scheduler '{kind}'."),
            }
        );
    }

    internal static string Quote(string? text) =>
        text is null ? "null" : $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";

    internal static string List(IEnumerable<double> numbers) =>
        $"[{string.Join(", ", numbers.Select(ExprPrinter.Number))}]";

    private static Signature ReadSignature(Json file)
    {
        var variables = file["variables"].Texts;
        var namings = variables.Select(variable =>
            ReadNaming(variable, file.Optional("valueNames")?.Optional(variable))
        );
        if (file.Optional("controls") is not { } controls)
        {
            return new(variables, file["actions"].Texts, [], namings);
        }

        return new(variables, file.Optional("actions")?.Texts ?? [], controls.Items.Select(ReadControl), namings);
    }

    private static Naming ReadNaming(string variable, Json? names) =>
        names is { } list ? list.Blame(() => Naming.Of(variable, list.Texts)) : Naming.Numbers;

    private static Control ReadControl(Json control)
    {
        var name = control["name"].Text;
        var values = control["values"];
        var areNames = values.Items.Any(value => value.Kind == JsonValueKind.String);
        return control.Blame(() => areNames ? Control.Named(name, values.Texts) : Control.Among(name, values.Numbers));
    }

    private static KernelScheduler ReadKernels(Json file)
    {
        var signature = ReadSignature(file);
        var basis = new Basis(file["grids"].Items.Select(grid => grid.Items.Select(ReadAxis)));
        return new(signature, basis, file["weights"].Items.Select(vector => vector.Numbers));
    }

    private static Axis ReadAxis(Json axis)
    {
        var along = axis["along"];
        return axis.Blame(() =>
            along.Text switch
            {
                "time" => new Axis(null, axis["centres"].Numbers, axis["width"].Number),
                "variable" => new Axis(axis["name"].Text, axis["centres"].Numbers, axis["width"].Number),
                "linear" => Axis.Linear(axis["name"].Text, axis["centres"].Numbers),
                "linear time" => Axis.LinearInTime(axis["centres"].Numbers),
                "values" => Axis.Unordered(axis["name"].Text, axis["count"].Whole),
                _ => throw along.Error("Expected \"time\", \"variable\", \"linear\", \"linear time\" or \"values\"."),
            }
        );
    }

    private static TableScheduler ReadTable(Json file)
    {
        var signature = ReadSignature(file);
        var hasControls = signature.Controls.Count > 0;
        var beyond = file.Optional("beyond")?.Text;
        if (beyond is not (null or "nearest"))
        {
            throw file["beyond"].Error("Expected \"nearest\".");
        }

        var entries = file["states"].Items.Select(entry => ReadEntry(entry, hasControls));
        return new(signature, entries) { Extends = beyond is not null };
    }

    private static TableEntry ReadEntry(Json entry, bool hasControls)
    {
        if (
            entry.Items.ToList() is not [var state, var times, var chosen, .. { Count: <= 1 } odds]
            || times.Numbers.Count != chosen.Items.Count()
        )
        {
            var decision = hasControls ? "a list of the controls' values" : "an action";
            throw entry.Error($"Expected a state, a list of times, and {decision} for each time.");
        }

        var shares = odds is [var listed] ? listed.Numbers : [.. times.Numbers.Select(_ => 1.0)];
        if (shares.Count != times.Numbers.Count)
        {
            throw odds[0].Error("Expected a probability for each time.");
        }

        var values = state.Items.Select(value => (double)value.Whole);
        var pieces = times.Numbers.Zip(chosen.Items.Select(ReadDecision), shares);
        return new([.. values], [.. pieces.Select(piece => new TablePiece(piece.First, piece.Second, piece.Third))]);

        int[] ReadDecision(Json decision) =>
            hasControls ? [.. decision.Items.Select(option => option.Whole)] : [decision.Whole];
    }
}
