namespace Ctmdp;

/// <summary>
/// For each listed state, the decision to make at each time: what the exact solver returns. It reads all variables,
/// hidden or not. In a state that is not listed, or where the listed option is disabled, it is uniform. A table for a
/// long-run reward with variables that have no bound goes on beyond its edges instead. Under constraints it may
/// list several decisions for one time, and draws one of them at each visit.
/// </summary>
public sealed record TableScheduler : StandaloneScheduler
{
    private const int FewVariables = 128;

    private readonly StateIndex index;

    /// <summary>For each variable, its least and its greatest listed value.</summary>
    private readonly double[] least;
    private readonly double[] greatest;
    private readonly List<int> firstPiece = [0];
    private readonly ChunkedList<double> starts = new();

    /// <summary>Piece by piece, the option of each choice.</summary>
    private readonly ChunkedList<int> chosen = new();

    /// <summary>The probabilities of the pieces that are not sure.</summary>
    private readonly Dictionary<int, double> shares = [];

    internal TableScheduler(Signature signature, IEnumerable<TableEntry> entries)
        : base(signature)
    {
        index = new StateIndex(Variables.Count);
        least = [.. Variables.Select(_ => (double)int.MaxValue)];
        greatest = [.. Variables.Select(_ => (double)int.MinValue)];
        foreach (var entry in entries)
        {
            var state = entry.Variables;
            Require.That(state.Length == Variables.Count, "A state must have one value for each variable.");
            Require.That(index.Add(state) == firstPiece.Count - 1, "A state is listed twice.");
            entry.CheckPieces();
            Array.ForEach(entry.Pieces, AddPiece);
            firstPiece.Add(starts.Count);
            for (var i = 0; i < state.Length; i++)
            {
                least[i] = Math.Min(least[i], state[i]);
                greatest[i] = Math.Max(greatest[i], state[i]);
            }
        }
    }

    internal TableScheduler(
        IEnumerable<string> variables,
        IEnumerable<string> actions,
        IEnumerable<(double[] State, (double From, int Action)[] Pieces)> entries
    )
        : this(
            new Signature(variables, actions),
            entries.Select(entry => new TableEntry(
                entry.State,
                [.. entry.Pieces.Select(piece => new TablePiece(piece.From, [piece.Action]))]
            ))
        ) { }

    /// <summary>The number of listed states.</summary>
    public int Count => index.Count;

    /// <summary>Whether some decision is drawn at random from several that are listed.</summary>
    public bool IsRandom => shares.Count > 0;

    internal IEnumerable<TableEntry> Entries => Enumerable.Range(0, Count).Select(EntryAt);

    /// <summary>Whether a variable beyond its listed values is read as the nearest of them.</summary>
    internal bool Extends { get; init; }

    private int ChoiceCount => Signature.Choices.Count;

    /// <summary>
    /// Whether the state is listed. The solver leaves out those that cannot be reached, have no choice, or end the run.
    /// </summary>
    public bool Lists(State state) => Find(state) >= 0;

    /// <inheritdoc/>
    public bool Equals(TableScheduler? other) =>
        base.Equals(other)
        && Extends == other.Extends
        && firstPiece.SequenceEqual(other.firstPiece)
        && Numbers().SequenceEqual(other.Numbers());

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(base.GetHashCode(), Count, starts.Count);

    /// <inheritdoc/>
    public override string ToString()
    {
        var switches = Enumerable.Range(0, Count).Sum(entry => SwitchTimes(entry).Count());
        var kind = IsRandom ? "random table" : "table";
        return Invariant($"{kind} scheduler for {Signature.Chosen} with {Count:N0} states and {switches:N0} switches");
    }

    /// <summary>A table for a system's variables and choices.</summary>
    internal static TableScheduler For(ControlledSystem system, IEnumerable<TableEntry> entries) =>
        new(Signature.Of(system, AllVariables(system)), entries);

    /// <summary>The last time at which any state's decision changes, or 0.</summary>
    internal double LastSwitch => Entries.Select(entry => entry.Pieces[^1].From).DefaultIfEmpty().Max();

    /// <summary>The times after 0 at which the decision in a state changes.</summary>
    internal IEnumerable<double> SwitchTimesIn(State state)
    {
        var entry = Find(state);
        return entry < 0 ? [] : SwitchTimes(entry);
    }

    private protected override ValueList<Observation> InputsIn(ControlledSystem system) => AllVariables(system);

    private protected override Func<int[], Policy> Reading(Formula[] inputs) => options => Bind(inputs, options, []);

    private protected override Func<int[], Policy> ReadingIn(ControlledSystem system, Formula[] inputs)
    {
        var controls = IsRandom ? ControlInState.AllOf(system, Signature) : [];
        return options => Bind(inputs, options, controls);
    }

    private Policy Bind(Formula[] inputs, int[] options, ControlInState[] controls)
    {
        var first = options.Min();
        var choice = Signature.Choices.Index().First(pair => pair.Item.First == first).Index;
        ControlInState[] earlier = [.. controls.TakeWhile(control => control.Choice != choice)];
        int[] places = [.. Enumerable.Range(0, options.Length).OrderBy(place => options[place])];
        return (state, time, enabled, weights) =>
        {
            Span<double> own =
                inputs.Length <= FewVariables ? stackalloc double[inputs.Length] : new double[inputs.Length];
            var areWhole = true;
            for (var i = 0; i < inputs.Length; i++)
            {
                own[i] = inputs[i](state);
                areWhole &= double.IsInteger(own[i]);
            }

            Require.That(areWhole, "A table scheduler reads variables, whose values are whole numbers.");
            var entry = EntryFor(own);
            var drawable = entry >= 0 ? PiecesAt(entry, time) : (First: 0, End: 0);
            weights.Clear();
            for (var piece = drawable.First; piece < drawable.End; piece++)
            {
                var option = places[OptionOf(piece, choice)];
                if (enabled[option] && Agrees(piece, earlier, state))
                {
                    weights[option] += ShareOf(piece);
                }
            }

            if (!weights.ContainsAnyExcept(0))
            {
                Prefer(-1, enabled, weights);
            }
        };
    }

    /// <summary>
    /// A decision is drawn whole, so each control follows only the pieces that gave the earlier ones.
    /// </summary>
    private bool Agrees(int piece, ControlInState[] earlier, double[] state)
    {
        foreach (var control in earlier)
        {
            if (state[control.Slot] != control.Values[OptionOf(piece, control.Choice)])
            {
                return false;
            }
        }

        return true;
    }

    private int OptionOf(int piece, int choice) => chosen[(piece * ChoiceCount) + choice];

    private double ShareOf(int piece) => shares.GetValueOrDefault(piece, 1);

    private IEnumerable<double> SwitchTimes(int entry) =>
        PiecesOf(entry).Select(piece => starts[piece]).Distinct().Skip(1);

    private static ValueList<Observation> AllVariables(ControlledSystem system) =>
        [.. system.Variables.Select(variable => new Observation(variable))];

    private void AddPiece(TablePiece piece)
    {
        var (from, options, share) = piece;
        if (share < 1)
        {
            shares[starts.Count] = share;
        }

        Require.That(options.Length == ChoiceCount, "A decision must have one action, or one value for each control.");
        var what = Controls.Count > 0 ? "The index of a control's value" : "An action's index";
        starts.Add(from);
        for (var k = 0; k < options.Length; k++)
        {
            chosen.Add(Require.InRange(options[k], 0, Signature.Choices[k].Count - 1, what));
        }
    }

    private TableEntry EntryAt(int entry)
    {
        var state = new double[Variables.Count];
        index.Read(entry, state);
        return new(
            state,
            [.. PiecesOf(entry).Select(piece => new TablePiece(starts[piece], OptionsAt(piece), ShareOf(piece)))]
        );
    }

    private IEnumerable<int> PiecesOf(int entry) =>
        Enumerable.Range(firstPiece[entry], firstPiece[entry + 1] - firstPiece[entry]);

    private int[] OptionsAt(int piece) =>
        [.. Enumerable.Range(piece * ChoiceCount, ChoiceCount).Select(at => chosen[at])];

    /// <summary>All that is listed, in one sequence.</summary>
    private IEnumerable<double> Numbers()
    {
        var states = Entries.SelectMany(entry => entry.Variables);
        var times = Enumerable.Range(0, starts.Count).Select(piece => starts[piece]);
        var options = Enumerable.Range(0, chosen.Count).Select(at => (double)chosen[at]);
        return states.Concat(times).Concat(options).Concat(Enumerable.Range(0, starts.Count).Select(ShareOf));
    }

    private int Find(State state) => EntryFor(Variables.Select(name => (double)state[name]).ToArray());

    /// <summary>The entry that decides for some values, or -1. It may move them to the table's edge.</summary>
    private int EntryFor(Span<double> values)
    {
        for (var i = 0; Extends && i < values.Length; i++)
        {
            values[i] = Math.Max(least[i], Math.Min(greatest[i], values[i]));
        }

        return index.Find(values);
    }

    /// <summary>The pieces with the last start that is no later than the time.</summary>
    private (int First, int End) PiecesAt(int entry, double time)
    {
        var last = firstPiece[entry + 1] - 1;
        while (starts[last] > time && last > firstPiece[entry])
        {
            last--;
        }

        var first = last;
        while (first > firstPiece[entry] && starts[first - 1] == starts[last])
        {
            first--;
        }

        return (first, last + 1);
    }
}
