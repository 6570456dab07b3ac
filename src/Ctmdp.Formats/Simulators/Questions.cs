using System.Buffers;
using System.Text.Json;

namespace Ctmdp.Formats;

/// <summary>
/// Writes the lines that a simulator is sent, as docs/simulators.md describes. Each is good until the next.
/// </summary>
internal sealed class Questions(Model model)
{
    public const int Version = 1;

    private readonly ArrayBufferWriter<byte> line = new();

    public ReadOnlySpan<byte> Greeting(IEnumerable<(string Name, Expr Value)> constants) =>
        Line(json =>
        {
            json.WriteNumber("protocol", Version);
            WriteList(json, "variables", model.VariableNames, json.WriteStringValue);
            WriteList(json, "actions", model.Actions, json.WriteStringValue);
            WriteList(json, "controls", model.Controls, control => json.WriteStringValue(control.Name));
            json.WriteStartObject("constants");
            foreach (var (name, value) in constants)
            {
                json.WritePropertyName(name);
                WriteValue(json, value.IsCondition ? Naming.Boolean : Naming.Numbers, value.Number);
            }

            json.WriteEndObject();
        });

    public ReadOnlySpan<byte> Start(List<RemoteRun> runs) =>
        Line(json =>
        {
            WriteList(json, "start", runs, run => json.WriteNumberValue(run.Slot!.Value));
            WriteList(json, "seeds", runs, run => json.WriteNumberValue(run.Seed));
        });

    public ReadOnlySpan<byte> Step(List<RemoteRun> runs) =>
        Line(json =>
        {
            WriteList(json, "step", runs, run => json.WriteNumberValue(run.Slot!.Value));
            WriteList(json, "choices", runs, run => WriteChoice(json, run.State));
        });

    private static void WriteList<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    private static void WriteValue(Utf8JsonWriter json, Naming naming, double value)
    {
        if (naming.IsBoolean)
        {
            json.WriteBooleanValue(value != 0);
        }
        else if (naming.IsNamed)
        {
            json.WriteStringValue(naming.Show(value));
        }
        else
        {
            json.WriteNumberValue(value);
        }
    }

    private void WriteChoice(Utf8JsonWriter json, double[] state)
    {
        if (model.Actions.Count > 0)
        {
            json.WriteStringValue(model.Actions[(int)state[^1]]);
            return;
        }

        json.WriteStartObject();
        foreach (var (index, control) in model.Controls.Index())
        {
            json.WritePropertyName(control.Name);
            WriteValue(json, control.Naming, state[model.Variables.Count + index]);
        }

        json.WriteEndObject();
    }

    private ReadOnlySpan<byte> Line(Action<Utf8JsonWriter> writeFields)
    {
        line.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        line.Write("\n"u8);
        return line.WrittenSpan;
    }
}
