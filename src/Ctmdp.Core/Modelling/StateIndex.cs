using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Ctmdp;

/// <summary>Numbers states in the order in which they are added. Threads can share it while none adds.</summary>
internal sealed class StateIndex(int variables)
{
    private const int LeastBits = 4;

    /// <summary>How many lookups early a slot is asked for, so that it comes from memory in time.</summary>
    private const int LookAhead = 24;

    /// <summary>A table is cleared and used again if it has no more slots than this for each state.</summary>
    private const int MostSlotsPerState = 16;

    private readonly ChunkedList<int> values = new();

    /// <summary>Room for a state on its way to another index.</summary>
    private readonly double[] passing = new double[variables];

    /// <summary>
    /// Open addressing: a state's hash in the high half, and its number plus 1 in the low half. The leading bits give
    /// the slot, so that a walk through one table is a walk through any larger one too.
    /// </summary>
    private ulong[] table = new ulong[1 << LeastBits];
    private int bits = LeastBits;

    public int Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(int state, Span<double> into)
    {
        for (var i = 0; i < variables; i++)
        {
            into[i] = values[(state * variables) + i];
        }
    }

    /// <summary>One value of a state.</summary>
    public int Read(int state, int variable) => values[(state * variables) + variable];

    /// <summary>The state's number, or -1.</summary>
    public int Find(ReadOnlySpan<double> state) => NumberIn(table[Probe(state, Hash(state))]);

    /// <summary>The state's number, which is new if the state is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Add(ReadOnlySpan<double> state)
    {
        var hash = Hash(state);
        var at = Probe(state, hash);
        if (table[at] != 0)
        {
            return NumberIn(table[at]);
        }

        for (var i = 0; i < variables; i++)
        {
            values.Add((int)state[i]);
        }

        table[at] = ((ulong)hash << 32) | (uint)++Count;
        if (Count > table.Length / 2)
        {
            Grow();
        }

        return Count - 1;
    }

    /// <summary>
    /// Finds the number here of each state of another index. One that is missing gets the complement of its slot.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindAll(StateIndex others, Span<int> numbers)
    {
        var entries = others.table;
        for (var i = 0; i < entries.Length; i++)
        {
            Fetch(SlotFor(HashIn(entries[(i + LookAhead) & (entries.Length - 1)])));
            if (entries[i] == 0)
            {
                continue;
            }

            var other = NumberIn(entries[i]);
            others.Read(other, others.passing);
            var at = Probe(others.passing, HashIn(entries[i]));
            numbers[other] = table[at] == 0 ? ~at : NumberIn(table[at]);
        }
    }

    /// <summary>Adds, in their order, the states that <see cref="FindAll"/> missed, and numbers them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddMissing(StateIndex others, Span<int> numbers)
    {
        for (var other = 0; other < numbers.Length; other++)
        {
            var coming = numbers[Math.Min(other + LookAhead, numbers.Length - 1)];
            Fetch(Math.Max(0, ~coming));
            if (numbers[other] < 0)
            {
                others.Read(other, passing);
                numbers[other] = Add(passing);
            }
        }
    }

    /// <summary>Forgets the states, in a time that follows their count.</summary>
    public void Clear()
    {
        if (table.Length > MostSlotsPerState * (Count + 1L))
        {
            bits = LeastBits;
            table = new ulong[1 << bits];
        }

        Array.Clear(table);
        values.Clear();
        Count = 0;
    }

    private static int NumberIn(ulong entry) => (int)(uint)entry - 1;

    private static uint HashIn(ulong entry) => (uint)(entry >> 32);

    private int SlotFor(uint hash) => (int)(hash >> (32 - bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private unsafe void Fetch(int slot)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref table[slot]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Hash(ReadOnlySpan<double> state)
    {
        var hash = 0UL;
        foreach (var value in state[..variables])
        {
            hash = (hash ^ (hash >> 29) ^ (uint)(int)value) * 0x9E3779B97F4A7C15;
        }

        return (uint)(hash >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Probe(ReadOnlySpan<double> state, uint hash)
    {
        var at = SlotFor(hash);
        while (table[at] != 0 && (HashIn(table[at]) != hash || !Matches(NumberIn(table[at]), state)))
        {
            at = (at + 1) & (table.Length - 1);
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Matches(int known, ReadOnlySpan<double> state)
    {
        var same = 0;
        while (same < variables && values[(known * variables) + same] == state[same])
        {
            same++;
        }

        return same == variables;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Grow()
    {
        var old = table;
        table = new ulong[old.Length * 2];
        bits++;
        foreach (var entry in old)
        {
            if (entry == 0)
            {
                continue;
            }

            var at = SlotFor(HashIn(entry));
            while (table[at] != 0)
            {
                at = (at + 1) & (table.Length - 1);
            }

            table[at] = entry;
        }
    }
}
