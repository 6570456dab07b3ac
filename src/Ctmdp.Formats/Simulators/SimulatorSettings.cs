namespace Ctmdp.Formats;

/// <summary>How an <see cref="ExternalSimulator"/> is run. None of it changes a result.</summary>
public sealed record SimulatorSettings
{
    private const double ShortestSeconds = 0.001;
    private const double LongestSeconds = 1e6;

    /// <summary>The most processes for one model. By default, one for each core.</summary>
    public int? Processes
    {
        get;
        init => field = value is { } count ? Require.InRange(count, 1, int.MaxValue, nameof(Processes)) : null;
    }

    /// <summary>The time that it may take to start, and for each answer.</summary>
    public TimeSpan Timeout
    {
        get;
        init
        {
            Require.InRange(value.TotalSeconds, ShortestSeconds, LongestSeconds, "The simulator's timeout in seconds");
            field = value;
        }
    } = TimeSpan.FromSeconds(30);

    /// <summary>The folder in which it runs. By default, the present one.</summary>
    public string? Folder { get; init; }

    /// <summary>Ends its processes at once, also in the middle of an answer.</summary>
    public CancellationToken Cancellation { get; init; }

    internal int ProcessCount => Processes ?? Environment.ProcessorCount;
}
