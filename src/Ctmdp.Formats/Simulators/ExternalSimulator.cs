using System.Collections.Concurrent;

namespace Ctmdp.Formats;

/// <summary>
/// A program in any language that makes the runs, and speaks JSON lines on its standard input and output. Its processes
/// start when runs are first needed, and end when this is disposed. <see cref="ModelFile.LoadFor"/> reads the file that
/// declares its variables, choices, rewards and properties.
/// </summary>
public sealed class ExternalSimulator : IDisposable
{
    private readonly SimulatorSettings settings;
    private readonly ConcurrentQueue<SimulatorPool> pools = [];
    private readonly CancellationTokenRegistration onCancel;

    /// <param name="command">A line for the system's shell, such as <c>python3 sis.py</c>.</param>
    /// <param name="settings">How to run it.</param>
    public ExternalSimulator(string command, SimulatorSettings? settings = null)
    {
        Require.That(!string.IsNullOrWhiteSpace(command), "The simulator's command is empty.");
        Command = command;
        this.settings = settings ?? new();
        onCancel = this.settings.Cancellation.Register(Kill);
        AppDomain.CurrentDomain.ProcessExit += OnExit;
    }

    /// <summary>The command, as it was given.</summary>
    public string Command { get; }

    /// <summary>Ends its processes. The problems that were read for it can no longer be simulated.</summary>
    public void Dispose()
    {
        onCancel.Dispose();
        foreach (var pool in pools)
        {
            pool.Dispose();
        }

        AppDomain.CurrentDomain.ProcessExit -= OnExit;
    }

    /// <inheritdoc/>
    public override string ToString() => $"simulator '{Command}'";

    /// <exception cref="ArgumentException">The file says more than a simulator can be told.</exception>
    internal RemoteSystem Serving(Briefing briefing)
    {
        var model = briefing.Model;
        Require.That(
            model.Transitions.Count == 0 && model.Invariants.Count == 0,
            "With a simulator the file declares only variables, choices, rewards and properties, but this one has transitions or requirements."
        );
        Require.That(
            model.DecisionPeriod is null,
            "With a simulator there is a decision after each step, so 'decide every' has no place. Let each step last one period."
        );
        var pool = new SimulatorPool(Command, settings, briefing);
        pools.Enqueue(pool);
        var constants = briefing.Constants.Select(constant => $"{constant.Name}={constant.Value}");
        return new(model, string.Join(", ", constants.DefaultIfEmpty("no constants")), pool.Open);
    }

    private void OnExit(object? sender, EventArgs arguments) => Kill();

    private void Kill()
    {
        foreach (var pool in pools)
        {
            pool.Kill();
        }
    }
}
