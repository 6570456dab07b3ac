using static Ctmdp.Formats.SchedulerFile;

namespace Ctmdp.Formats;

/// <summary>Writes a scheduler's JSON with one item a line, which a general serializer does not offer.</summary>
internal static class SchedulerWriter
{
    private const int FirstVersion = 1;

    /// <summary>The version that adds controls, named values and unordered axes.</summary>
    private const int ControlsVersion = 2;

    /// <summary>The version that adds linear axes, and tables that go on beyond their edges.</summary>
    private const int UnboundedVersion = 3;

    public static void Write(StandaloneScheduler scheduler, TextWriter writer)
    {
        writer.Write($"{{\n  \"format\": \"{Format}\"");
        Field(writer, "version", Invariant($"{VersionFor(scheduler)}"));
        WriteSignature(writer, scheduler.Signature);
        if (scheduler is KernelScheduler kernels)
        {
            Field(writer, "kind", Quote("kernels"));
            Lines(writer, "grids", kernels.Basis.Grids.Select(GridText));
            Lines(writer, "weights", kernels.Weights.Select(List));
        }
        else if (scheduler is TableScheduler table)
        {
            Field(writer, "kind", Quote("table"));
            if (table.Extends)
            {
                Field(writer, "beyond", Quote("nearest"));
            }

            Lines(writer, "states", table.Entries.Select(entry => EntryText(table, entry)));
        }

        writer.Write("\n}\n");
    }

    /// <summary>The lowest version that holds the scheduler, so that older releases read all that they can.</summary>
    private static int VersionFor(StandaloneScheduler scheduler)
    {
        if (scheduler is TableScheduler { IsRandom: true })
        {
            return SchedulerFile.Version;
        }

        if (scheduler is TableScheduler { Extends: true } or KernelScheduler { Basis.HasLinearAxis: true })
        {
            return UnboundedVersion;
        }

        var hasNames = scheduler.Signature.Namings.Any(naming => naming.IsNamed);
        var hasUnorderedAxis =
            scheduler is KernelScheduler kernels && kernels.Basis.Grids.Any(grid => grid.Any(axis => axis.IsUnordered));
        return scheduler.Controls.Count > 0 || hasNames || hasUnorderedAxis ? ControlsVersion : FirstVersion;
    }

    private static void WriteSignature(TextWriter writer, Signature signature)
    {
        Field(writer, "variables", Texts(signature.Inputs));
        var named = signature
            .Inputs.Zip(signature.Namings)
            .Where(pair => pair.Second.IsNamed)
            .Select(pair => $"{Quote(pair.First)}: {Texts(pair.Second.Names)}")
            .ToList();
        if (named.Count > 0)
        {
            Field(writer, "valueNames", $"{{{string.Join(", ", named)}}}");
        }

        if (signature.Controls.Count > 0)
        {
            Lines(writer, "controls", signature.Controls.Select(ControlText));
        }
        else
        {
            Field(writer, "actions", Texts(signature.Options));
        }
    }

    private static void Field(TextWriter writer, string field, string value) =>
        writer.Write($",\n  \"{field}\": {value}");

    private static void Lines(TextWriter writer, string field, IEnumerable<string> items)
    {
        Field(writer, field, "[");
        var separator = "";
        foreach (var item in items)
        {
            writer.Write($"{separator}\n    {item}");
            separator = ",";
        }

        writer.Write("\n  ]");
    }

    private static string Bracketed(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    private static string Texts(IEnumerable<string> texts) => Bracketed(texts.Select(Quote));

    private static string ControlText(Control control)
    {
        var values = control.Naming.IsNamed ? Texts(control.ValueNames) : List(control.Values);
        return $"{{\"name\": {Quote(control.Name)}, \"values\": {values}}}";
    }

    private static string GridText(ValueList<Axis> grid) => $"[{string.Join(",\n     ", grid.Select(AxisText))}]";

    private static string AxisText(Axis axis)
    {
        if (axis.IsUnordered)
        {
            return Invariant(
                $"{{\"along\": \"values\", \"name\": {Quote(axis.Variable)}, \"count\": {axis.Centres.Count}}}"
            );
        }

        if (axis.IsLinear)
        {
            var kind = axis.Variable is null ? "\"linear time\"" : $"\"linear\", \"name\": {Quote(axis.Variable)}";
            return $"{{\"along\": {kind}, \"centres\": {List(axis.Centres)}}}";
        }

        var along = axis.Variable is null ? "\"time\"" : $"\"variable\", \"name\": {Quote(axis.Variable)}";
        var width = ExprPrinter.Number(axis.Width);
        return $"{{\"along\": {along}, \"centres\": {List(axis.Centres)}, \"width\": {width}}}";
    }

    private static string EntryText(TableScheduler table, TableEntry entry)
    {
        var (state, pieces) = entry;
        var times = List(pieces.Select(piece => piece.From));
        var decisions = Bracketed(pieces.Select(piece => DecisionText(piece.Options)));
        string[] odds = Array.Exists(pieces, piece => piece.Share < 1)
            ? [List(pieces.Select(piece => piece.Share))]
            : [];
        return Bracketed([List(state), times, decisions, .. odds]);

        string DecisionText(int[] options) =>
            table.Controls.Count > 0 ? List(options.Select(option => (double)option)) : Invariant($"{options[0]}");
    }
}
