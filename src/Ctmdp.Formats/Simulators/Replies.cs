using System.Text;
using System.Text.Json;

namespace Ctmdp.Formats;

/// <summary>Reads and checks a simulator's answers. An <see cref="IOException"/> says what it did wrong.</summary>
internal sealed class Replies
{
    private const int LongestQuote = 120;

    private readonly Model model;

    /// <summary>For each of the simulator's variables, its place in the model.</summary>
    private readonly int[] places;
    private readonly HashSet<string> events;

    /// <summary>Reads the answer to the greeting.</summary>
    /// <param name="line">The answer.</param>
    /// <param name="model">What the file declares.</param>
    /// <param name="paidEvents">The events that its rewards name.</param>
    public Replies(ReadOnlyMemory<byte> line, Model model, IEnumerable<string> paidEvents)
    {
        this.model = model;
        using var document = Parse(line);
        var reply = document.RootElement;
        if (
            !reply.TryGetProperty("protocol", out var version)
            || version.GetRawText() != Invariant($"{Questions.Version}")
        )
        {
            throw new IOException(
                Invariant($"must first answer with \"protocol\": {Questions.Version}, but printed: {Quote(reply)}")
            );
        }

        var names = Texts(List(reply, "variables"));
        if (!names.Order().SequenceEqual(model.VariableNames.Order()))
        {
            throw new IOException($"reports the variables {names}, but the model declares {model.VariableNames}.");
        }

        places = [.. names.Select(model.VariableNames.IndexOf)];
        events = reply.TryGetProperty("events", out _) ? [.. Texts(List(reply, "events"))] : [];
        if (paidEvents.FirstOrDefault(paid => !events.Contains(paid)) is { } missing)
        {
            throw new IOException($"does not list the event '{missing}', on which the model has a reward.");
        }
    }

    public void ReadStart(ReadOnlyMemory<byte> line, List<RemoteRun> runs)
    {
        using var document = Parse(line);
        runs.ForEach(run => run.Delay = 0);
        ReadStates(document.RootElement, runs);
    }

    public void ReadStep(ReadOnlyMemory<byte> line, List<RemoteRun> runs)
    {
        using var document = Parse(line);
        var reply = document.RootElement;
        runs.ForEach(run => run.Delay = 0);
        ForEach(reply, "delays", runs, (run, delay) => run.Delay = DelayOf(run, delay));
        ReadStates(reply, runs);
        if (events.Count > 0)
        {
            ForEach(reply, "events", runs, ReadEvent);
        }
    }

    private static string Quote(JsonElement value) => Quote(value.GetRawText());

    private static string Quote(string text)
    {
        var brief = text.Length > LongestQuote ? text[..LongestQuote] + "…" : text;
        return string.Concat(brief.Trim().Select(c => char.IsControl(c) ? ' ' : c));
    }

    private static JsonDocument Parse(ReadOnlyMemory<byte> line)
    {
        try
        {
            var document = JsonDocument.Parse(line);
            return document.RootElement.ValueKind == JsonValueKind.Object ? document : throw new JsonException();
        }
        catch (JsonException)
        {
            var start = Encoding.UTF8.GetString(line.Span[..Math.Min(line.Length, 2 * LongestQuote)]);
            throw new IOException(
                $"printed something that is not one JSON object. Its own output belongs on standard error. It was: {Quote(start)}"
            );
        }
    }

    private static JsonElement List(JsonElement reply, string field) =>
        reply.TryGetProperty(field, out var list) && list.ValueKind == JsonValueKind.Array
            ? list
            : throw new IOException($"gave an answer without the list \"{field}\": {Quote(reply)}");

    private static ValueList<string> Texts(JsonElement list) =>
        list.ValueKind == JsonValueKind.Array
        && list.EnumerateArray().All(item => item.ValueKind == JsonValueKind.String)
            ? [.. list.EnumerateArray().Select(item => item.GetString()!)]
            : throw new IOException($"gave {Quote(list)} where a list of names is needed.");

    /// <summary>For a run in which nothing more happens, an item is not looked at.</summary>
    private static void ForEach(
        JsonElement reply,
        string field,
        List<RemoteRun> runs,
        Action<RemoteRun, JsonElement> read
    )
    {
        var list = List(reply, field);
        if (list.GetArrayLength() != runs.Count)
        {
            throw new IOException(Invariant($"gave {list.GetArrayLength()} {field} for {runs.Count} runs."));
        }

        var index = 0;
        foreach (var item in list.EnumerateArray())
        {
            var run = runs[index++];
            if (double.IsFinite(run.Delay))
            {
                read(run, item);
            }
        }
    }

    private static double ValueOf(Variable variable, JsonElement given)
    {
        var value = given.ValueKind switch
        {
            JsonValueKind.Number when given.TryGetDouble(out var number) => number,
            JsonValueKind.True or JsonValueKind.False when variable.IsBoolean => given.GetBoolean() ? 1 : 0,
            JsonValueKind.String when variable.ValueNames.IndexOf(given.GetString()!) is >= 0 and var place => place,
            _ => double.NaN,
        };
        if (variable.Allows(value))
        {
            return value;
        }

        var range =
            variable.ValueNames.Count > 0
                ? $"its values {variable.ValueNames}"
                : $"the whole numbers of its range {variable.RangeText}";
        throw new IOException($"reported {variable.Name}={Quote(given)}, outside {range}.");
    }

    private double DelayOf(RemoteRun run, JsonElement given)
    {
        if (given.ValueKind == JsonValueKind.Null)
        {
            return double.PositiveInfinity;
        }

        if (given.ValueKind != JsonValueKind.Number || !given.TryGetDouble(out var delay))
        {
            throw new IOException(
                $"gave the delay {Quote(given)}, but a delay is a number, or null if nothing more happens."
            );
        }

        return delay >= 0
            ? delay
            : throw new IOException(
                Invariant(
                    $"went back in time: it gave the delay {delay} at time {run.State[^2]} in the state {model.Describe(run.State)}."
                )
            );
    }

    private void ReadStates(JsonElement reply, List<RemoteRun> runs)
    {
        ForEach(reply, "states", runs, ReadState);
        if (reply.TryGetProperty("allowed", out _))
        {
            ForEach(reply, "allowed", runs, ReadAllowed);
        }
        else
        {
            runs.ForEach(run => Array.Fill(run.Allowed, true));
        }
    }

    private void ReadState(RemoteRun run, JsonElement state)
    {
        if (state.ValueKind != JsonValueKind.Array || state.GetArrayLength() != places.Length)
        {
            throw new IOException(
                Invariant($"gave the state {Quote(state)}, but a state is a list of {places.Length} values.")
            );
        }

        var index = 0;
        foreach (var value in state.EnumerateArray())
        {
            var place = places[index++];
            run.Next[place] = ValueOf(model.Variables[place], value);
        }
    }

    private void ReadAllowed(RemoteRun run, JsonElement actions)
    {
        Array.Clear(run.Allowed);
        foreach (var action in Texts(actions))
        {
            var index = model.Actions.IndexOf(action);
            if (index < 0)
            {
                throw new IOException($"allowed '{Quote(action)}', which is not among the actions {model.Actions}.");
            }

            run.Allowed[index] = true;
        }
    }

    private void ReadEvent(RemoteRun run, JsonElement name) =>
        run.Event =
            name.ValueKind == JsonValueKind.String && events.TryGetValue(name.GetString()!, out var known)
                ? known
                : throw new IOException(
                    $"gave the event {Quote(name)}, which is not among those that it listed first."
                );
}
