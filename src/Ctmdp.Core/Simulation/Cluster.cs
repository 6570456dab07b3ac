using System.Runtime.InteropServices;
using System.Text;

namespace Ctmdp;

/// <summary>
/// Processes that share out the blocks of every batch, and exchange only their summaries. Each must make the same
/// calls in the same order, and each gets the result that one process alone would.
/// </summary>
public abstract class Cluster
{
    /// <summary>Reused, since fresh memory for each message would cost more than sending it.</summary>
    private readonly List<double> outgoing = [];

    private bool isOver;

    private protected Cluster() { }

    /// <summary>Why a rank has come to a meeting.</summary>
    private enum Status
    {
        Working,
        Leaving,
        Cancelled,
        WrongCall,
        Failed,
    }

    /// <summary>This process's number, from 0. By custom only rank 0 prints and writes.</summary>
    public abstract int Rank { get; }

    /// <summary>The number of processes.</summary>
    public abstract int Size { get; }

    /// <summary>Gives every rank the text that rank 0 passes.</summary>
    public string Share(string text)
    {
        var own = Rank == 0 ? Encode(text) : [];
        return Decode(Exchange([own])[0]);
    }

    /// <summary>
    /// Each rank's pieces, joined, and good until the next call. If any rank has failed instead, its error is thrown on
    /// all.
    /// </summary>
    internal ArraySegment<double>[] Exchange(IEnumerable<double[]> pieces) => Meet(Status.Working, pieces);

    /// <summary>
    /// Does this rank's part of some work, and returns the summaries of all ranks in order. A rank's message is a mark
    /// of the work, and then each summary after its length.
    /// </summary>
    internal double[][] Pool(double[] mark, Func<double[][]> summarise)
    {
        var own = Attempt(summarise);
        var pieces = own.SelectMany(summary => new[] { [summary.Length], summary });
        var summaries = new List<double[]>();
        foreach (var (rank, message) in Exchange([mark, .. pieces]).Index())
        {
            Require.That(
                message.AsSpan().StartsWith(mark),
                "The ranks have not made the same calls: their seeds or numbers of runs differ."
            );
            summaries.AddRange(rank == Rank ? own : Unpack(message[mark.Length..]));
        }

        return [.. summaries];
    }

    /// <summary>
    /// Replaces each number by its sum over the ranks. It carries no word of errors, so it must follow
    /// <see cref="Pool"/>, with nothing between them that can fail.
    /// </summary>
    internal abstract void AddUp(Span<long> numbers);

    /// <summary>
    /// Runs a whole job. However it ends on this rank, the others hear of it, so none waits for ever.
    /// </summary>
    internal T Run<T>(Func<T> job)
    {
        T result;
        try
        {
            result = job();
        }
        catch (Exception error) when (!isOver)
        {
            Announce(error, double.MaxValue);
            throw;
        }

        if (!isOver)
        {
            Meet(Status.Leaving, []);
        }

        return result;
    }

    /// <summary>An all-gather: what each rank passes, by rank. The next call may overwrite it.</summary>
    private protected abstract ArraySegment<double>[] Gather(ReadOnlySpan<double> own);

    private static double[] Encode(string text) => [.. Encoding.UTF8.GetBytes(text).Select(part => (double)part)];

    private static string Decode(ArraySegment<double> numbers) =>
        Encoding.UTF8.GetString([.. numbers.Select(part => (byte)part)]);

    private static bool IsFailure(Status status) => status is not (Status.Working or Status.Leaving);

    private static IEnumerable<double[]> Unpack(ArraySegment<double> rest)
    {
        while (rest.Count > 0)
        {
            var length = (int)rest[0];
            yield return rest.AsSpan(1, length).ToArray();
            rest = rest[(1 + length)..];
        }
    }

    private double[][] Attempt(Func<double[][]> summarise)
    {
        try
        {
            return summarise();
        }
        catch (Exception error)
        {
            Announce(error, Rank);
            throw;
        }
    }

    /// <summary>
    /// Tells the others of an error. If one of theirs comes earlier in the order, that one is thrown.
    /// </summary>
    private void Announce(Exception error, double order)
    {
        var status = error switch
        {
            OperationCanceledException => Status.Cancelled,
            ArgumentException => Status.WrongCall,
            _ => Status.Failed,
        };
        Meet(
            status,
            [
                [order],
                Encode(error.Message),
            ]
        );
    }

    private ArraySegment<double>[] Meet(Status status, IEnumerable<double[]> pieces)
    {
        if (isOver)
        {
            throw new InvalidOperationException("The cluster's job has ended, so it cannot be used any more.");
        }

        var messages = Send(status, pieces);
        isOver = Array.Exists(messages, message => message.Status != Status.Working);
        var firstFailure = messages.Where(message => IsFailure(message.Status)).MinBy(message => message.Order);
        if (firstFailure is not null && firstFailure.Rank != Rank)
        {
            throw firstFailure.ToError();
        }

        if (!IsFailure(status) && Array.Exists(messages, message => message.Status != status))
        {
            throw new ModelException(
                "The ranks have not made the same calls: one has finished while another still simulates."
            );
        }

        return Array.ConvertAll(messages, message => message.Body);
    }

    /// <summary>Sends the status and then the pieces, and returns what each rank has sent.</summary>
    private Message[] Send(Status status, IEnumerable<double[]> pieces)
    {
        outgoing.Clear();
        outgoing.Add((int)status);
        foreach (var piece in pieces)
        {
            outgoing.AddRange(piece.AsSpan());
        }

        var received = Gather(CollectionsMarshal.AsSpan(outgoing));
        return [.. received.Select((numbers, rank) => new Message(rank, (Status)(int)numbers[0], numbers[1..]))];
    }

    /// <summary>
    /// What one rank has sent. The body of a failure is its place in the order of errors, and then its text.
    /// </summary>
    private sealed record Message(int Rank, Status Status, ArraySegment<double> Body)
    {
        public double Order => Body[0];

        public Exception ToError() =>
            Status switch
            {
                Status.Cancelled => new OperationCanceledException(),
                Status.WrongCall => new ArgumentException(Decode(Body[1..])),
                _ => new ModelException(Decode(Body[1..])),
            };
    }
}
