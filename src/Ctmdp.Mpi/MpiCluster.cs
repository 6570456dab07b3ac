using System.Runtime.InteropServices;

namespace Ctmdp.Mpi;

/// <summary>
/// The few MPI calls that are needed. A handle is a fixed integer in MPICH and its relatives (Cray's and Microsoft's
/// among them), and the address of a symbol in Open MPI; a native integer carries either. MPI's own default ends the
/// whole job if a call fails.
/// </summary>
internal sealed unsafe class MpiCluster : Cluster, IDisposable
{
    private readonly int startingThread = Environment.CurrentManagedThreadId;
    private readonly ThreadLevel granted;
    private readonly nint library;
    private readonly nint world;
    private readonly nint doubles;
    private readonly nint integers;
    private readonly nint longs;
    private readonly nint sum;
    private readonly List<long> addends = [];
    private double[] incoming = [];

    public MpiCluster(nint library)
    {
        this.library = library;
        world = Handle("ompi_mpi_comm_world", 0x44000000);
        doubles = Handle("ompi_mpi_double", 0x4C00080B);
        integers = Handle("ompi_mpi_int", 0x4C000405);
        longs = Handle("ompi_mpi_long_long_int", 0x4C000809);
        sum = Handle("ompi_mpi_op_sum", 0x58000003);
        granted = Initialise();
        if (granted < ThreadLevel.Funneled)
        {
            Dispose();
            throw new MpiException(
                "The MPI library grants only MPI_THREAD_SINGLE, but a .NET process always has several threads. "
                    + $"Use an MPI that grants MPI_THREAD_FUNNELED or more; {MpiLibrary.Setting} names its library."
            );
        }

        Rank = AskWorld("MPI_Comm_rank");
        Size = AskWorld("MPI_Comm_size");
    }

    /// <summary>What MPI lets threads do. The numbers are the same in MPICH's relatives and in Open MPI.</summary>
    private enum ThreadLevel
    {
        /// <summary>The process has one thread.</summary>
        Single = 0,

        /// <summary>Only the thread that started MPI calls it.</summary>
        Funneled = 1,

        /// <summary>Any thread calls MPI, one at a time.</summary>
        Serialized = 2,
    }

    public override int Rank { get; }

    public override int Size { get; }

    public void Dispose() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    internal override void AddUp(Span<long> numbers)
    {
        // MPI_IN_PLACE differs between libraries, so the numbers are sent from a copy.
        var reduce = (delegate* unmanaged<long*, long*, int, nint, nint, nint, int>)Export("MPI_Allreduce");
        addends.Clear();
        addends.AddRange(numbers);
        fixed (long* sent = CollectionsMarshal.AsSpan(addends))
        fixed (long* received = numbers)
        {
            Check(reduce(sent, received, numbers.Length, longs, sum, world));
        }
    }

    private protected override ArraySegment<double>[] Gather(ReadOnlySpan<double> own)
    {
        CheckThread();
        var counts = GatherCounts(own.Length);
        var starts = new int[Size + 1];
        for (var rank = 0; rank < Size; rank++)
        {
            starts[rank + 1] = checked(starts[rank] + counts[rank]);
        }

        var total = starts[Size];
        if (incoming.Length < total)
        {
            incoming = new double[Math.Min(Array.MaxLength, 2L * total)];
        }

        GatherNumbers(own, counts, starts);
        return
        [
            .. Enumerable.Range(0, Size).Select(rank => new ArraySegment<double>(incoming, starts[rank], counts[rank])),
        ];
    }

    private static void Check(int code)
    {
        if (code != 0)
        {
            throw new MpiException(Invariant($"An MPI call failed with the code {code}."));
        }
    }

    /// <summary>How many numbers each rank will send.</summary>
    private int[] GatherCounts(int own)
    {
        var gather = (delegate* unmanaged<int*, int, nint, int*, int, nint, nint, int>)Export("MPI_Allgather");
        var counts = new int[Size];
        fixed (int* received = counts)
        {
            Check(gather(&own, 1, integers, received, 1, integers, world));
        }

        return counts;
    }

    /// <summary>Puts each rank's numbers into <see cref="incoming"/>, from that rank's start.</summary>
    private void GatherNumbers(ReadOnlySpan<double> own, int[] counts, int[] starts)
    {
        var address = Export("MPI_Allgatherv");
        var gather = (delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, nint, int>)address;
        fixed (double* sent = own)
        fixed (double* received = incoming)
        fixed (int* allCounts = counts)
        fixed (int* allStarts = starts)
        {
            Check(gather(sent, own.Length, doubles, received, allCounts, allStarts, doubles, world));
        }
    }

    private ThreadLevel Initialise()
    {
        var initialise = (delegate* unmanaged<void*, void*, ThreadLevel, ThreadLevel*, int>)Export("MPI_Init_thread");
        ThreadLevel provided;
        Check(initialise(null, null, ThreadLevel.Serialized, &provided));
        return provided;
    }

    private int AskWorld(string function)
    {
        var ask = (delegate* unmanaged<nint, int*, int>)Export(function);
        int answer;
        Check(ask(world, &answer));
        return answer;
    }

    private void CheckThread()
    {
        if (granted < ThreadLevel.Serialized && Environment.CurrentManagedThreadId != startingThread)
        {
            throw new MpiException(
                "The MPI library grants only MPI_THREAD_FUNNELED, so use the cluster on the job's own thread."
            );
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private nint Handle(string openMpiSymbol, int mpichValue) =>
        NativeLibrary.TryGetExport(library, openMpiSymbol, out var address) ? address : mpichValue;
}
