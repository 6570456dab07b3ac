using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Ctmdp.Formats;

/// <summary>A command that answers each line on its standard input with one on its standard output.</summary>
internal sealed class ChildProcess : IDisposable
{
    private const int LongestLine = 64 << 20;
    private const int FirstRoom = 64 << 10;

    /// <summary>The characters at the end of its standard error that are kept.</summary>
    private const int TailLength = 2000;

    /// <summary>The time that it gets to end by itself, and for its last words to arrive.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    /// <summary>
    /// With this, the command leads a group that can be ended whole, even after the command itself has died.
    /// </summary>
    private static readonly string? NewSession = Array.Find(["/usr/bin/setsid", "/bin/setsid"], File.Exists);

    private readonly Process process;
    private readonly Stream input;
    private readonly Stream output;
    private readonly Thread errorReader;
    private readonly StringBuilder errorTail = new();
    private readonly Timer watchdog;
    private readonly TimeSpan patience;
    private byte[] line = new byte[FirstRoom];
    private volatile bool isOverdue;
    private int isKilled;

    /// <exception cref="IOException">It cannot be started.</exception>
    public ChildProcess(string command, string? folder, TimeSpan patience)
    {
        this.patience = patience;
        try
        {
            process = Process.Start(StartOf(command, folder))!;
        }
        catch (Win32Exception error)
        {
            throw new IOException($"could not be started: {error.Message}");
        }

        input = process.StandardInput.BaseStream;
        output = process.StandardOutput.BaseStream;
        watchdog = new Timer(_ => GiveUp());
        errorReader = new Thread(ReadErrors) { IsBackground = true };
        errorReader.Start();
    }

    /// <summary>Sends a line, and returns the answer, which is good until the next call.</summary>
    /// <exception cref="IOException">The message says what the command did instead.</exception>
    public ReadOnlyMemory<byte> Ask(ReadOnlySpan<byte> question)
    {
        watchdog.Change(patience, Timeout.InfiniteTimeSpan);
        try
        {
            return (TryWrite(question) ? TryReadLine() : null) ?? throw Silence();
        }
        finally
        {
            watchdog.Change(Timeout.Infinite, Timeout.Infinite);
        }
    }

    /// <summary>Ends it, and returns the end of its standard error.</summary>
    public string LastWords()
    {
        Kill();
        errorReader.Join(Grace);
        lock (errorTail)
        {
            var text = errorTail.ToString().ReplaceLineEndings("\n").Trim();
            return string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c));
        }
    }

    /// <summary>Ends it and all that it has started. Any thread may call this.</summary>
    public void Kill()
    {
        const int KillSignal = 9;
        if (Interlocked.Exchange(ref isKilled, 1) != 0)
        {
            return;
        }

        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception or AggregateException)
        {
            // It has ended already.
        }

        if (NewSession is not null)
        {
            _ = Signal(-process.Id, KillSignal);
        }
    }

    /// <summary>The end of its input tells it to stop.</summary>
    public void Dispose()
    {
        try
        {
            input.Dispose();
        }
        catch (IOException)
        {
            // It no longer reads.
        }

        process.WaitForExit(Grace);
        Kill();
        process.WaitForExit(Grace);
        watchdog.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    private static ProcessStartInfo StartOf(string command, string? folder)
    {
        ProcessStartInfo start = (OperatingSystem.IsWindows(), NewSession) switch
        {
            (true, _) => new("cmd.exe", $"/d /s /c \"{command}\""),
            (_, null) => new("/bin/sh", ["-c", command]),
            _ => new(NewSession, ["/bin/sh", "-c", command]),
        };
        start.WorkingDirectory = folder ?? "";
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        return start;
    }

    private void GiveUp()
    {
        isOverdue = true;
        Kill();
    }

    private bool TryWrite(ReadOnlySpan<byte> question)
    {
        try
        {
            input.Write(question);
            input.Flush();
            return true;
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return false;
        }
    }

    private ReadOnlyMemory<byte>? TryReadLine()
    {
        for (var length = 0; length < LongestLine; )
        {
            if (length == line.Length)
            {
                Array.Resize(ref line, 2 * length);
            }

            var read = output.Read(line.AsSpan(length));
            if (read == 0)
            {
                return null;
            }

            // Whatever came after the first line stays in the answer, which is then not one JSON value.
            length += read;
            if (line.AsSpan(length - read, read).Contains((byte)'\n'))
            {
                return line.AsMemory(0, length);
            }
        }

        throw new IOException("printed more than 64 MB without ending the line.");
    }

    private IOException Silence()
    {
        if (isOverdue)
        {
            const string Advice = "It must flush each line. If it needs longer, raise --simulator-timeout.";
            return new(Invariant($"did not answer within {patience.TotalSeconds} seconds. {Advice}"));
        }

        return new(
            process.WaitForExit(Grace)
                ? Invariant($"ended with status {process.ExitCode} before it answered.")
                : "closed its standard input or output."
        );
    }

    private void ReadErrors()
    {
        var chunk = new char[TailLength];
        while (process.StandardError.Read(chunk, 0, chunk.Length) is > 0 and var read)
        {
            lock (errorTail)
            {
                errorTail.Append(chunk, 0, read);
                errorTail.Remove(0, Math.Max(0, errorTail.Length - TailLength));
            }
        }
    }
}
