namespace Ctmdp;

/// <summary>A decision in a table.</summary>
/// <param name="From">The time from which it holds, until a piece with a later start.</param>
/// <param name="Options">The option of each choice, counted from that choice's first.</param>
/// <param name="Share">Its probability among the pieces with the same start.</param>
internal readonly record struct TablePiece(double From, int[] Options, double Share = 1);

/// <summary>A state in a table, with its pieces in the order of time.</summary>
internal readonly record struct TableEntry(double[] Variables, TablePiece[] Pieces)
{
    /// <summary>Probabilities that were typed with a few digits add up to 1 within this.</summary>
    private const double Rounding = 1e-6;

    /// <summary>The entry that follows one of several for the same state, drawn anew at each decision.</summary>
    public static TableEntry Mixed(IReadOnlyList<(TableEntry Entry, double Weight)> parts)
    {
        var pieces = new List<TablePiece>();
        var times = parts.SelectMany(part => part.Entry.Pieces).Select(piece => piece.From);
        foreach (var time in times.Distinct().Order())
        {
            var drawable = parts.SelectMany(
                part => part.Entry.PiecesAt(time),
                (part, piece) => (piece.Options, Weight: part.Weight * piece.Share)
            );
            var byDecision = drawable
                .GroupBy(each => each.Options.ToValueList())
                .Select(same => (same.First().Options, Weight: same.Sum(each => each.Weight)))
                .ToList();
            var total = byDecision.Sum(each => each.Weight);
            pieces.AddRange(byDecision.Select(each => new TablePiece(time, each.Options, each.Weight / total)));
        }

        return new(parts[0].Entry.Variables, [.. pieces]);
    }

    public bool DecidesLike(TableEntry other) => Decisions().SequenceEqual(other.Decisions());

    public void CheckPieces()
    {
        var areInOrder = Pieces.Zip(Pieces.Skip(1), IsInOrder).All(holds => holds);
        Require.That(Pieces is [{ From: 0 }, ..] && areInOrder, "A state's times must start at 0 and increase.");
        if (Array.TrueForAll(Pieces, piece => piece.Share == 1))
        {
            return;
        }

        var totals = Pieces.GroupBy(piece => piece.From).Select(same => same.Sum(piece => piece.Share));
        Require.That(
            Array.TrueForAll(Pieces, piece => piece.Share > 0) && totals.All(total => Math.Abs(total - 1) <= Rounding),
            "The probabilities of a state's decisions for one time must be positive and add up to 1."
        );
    }

    private static bool IsInOrder(TablePiece piece, TablePiece next) =>
        piece.From < next.From || (piece.From == next.From && Math.Min(piece.Share, next.Share) < 1);

    private IEnumerable<(double From, ValueList<int> Options, double Share)> Decisions() =>
        Pieces.Select(piece => (piece.From, piece.Options.ToValueList(), piece.Share));

    private IEnumerable<TablePiece> PiecesAt(double time)
    {
        var start = Pieces.Last(piece => piece.From <= time).From;
        return Pieces.Where(piece => piece.From == start);
    }
}

/// <summary>Where a system's state holds one of a table's controls.</summary>
/// <param name="Slot">Its place in the state.</param>
/// <param name="Choice">Its place among the table's choices.</param>
/// <param name="Values">What the state holds for each of the table's options.</param>
internal sealed record ControlInState(int Slot, int Choice, double[] Values)
{
    /// <summary>The controls in the system's order, which need not be the table's.</summary>
    public static ControlInState[] AllOf(ControlledSystem system, Signature table)
    {
        var valueOf = system.Options.Zip(system.Controls.SelectMany(control => control.Values)).ToDictionary();
        return [.. system.Controls.Select(Placed)];

        ControlInState Placed(Control control, int index)
        {
            var choice = table.Chosen.IndexOf(control.Name);
            var options = table.Options.Skip(table.Choices[choice].First).Take(table.Choices[choice].Count);
            return new(system.Variables.Count + index, choice, [.. options.Select(option => valueOf[option])]);
        }
    }
}
