namespace Ctmdp.Formats;

/// <summary>What a simulator is told and held to.</summary>
/// <param name="Model">The variables and the choices.</param>
/// <param name="Constants">The file's constants that are single values.</param>
/// <param name="PaidEvents">The events that its rewards name.</param>
internal sealed record Briefing(
    Model Model,
    ValueList<(string Name, Expr Value)> Constants,
    ValueList<string> PaidEvents
);

/// <summary>
/// The processes for one model. One more is started whenever all are in use. After a failure all are ended, and every
/// later question gets the same error.
/// </summary>
internal sealed class SimulatorPool(string command, SimulatorSettings settings, Briefing briefing) : IDisposable
{
    private readonly List<Worker> workers = [];
    private readonly Lock gate = new();
    private string? failure;
    private bool isDisposed;

    public IRemoteLink Open()
    {
        lock (gate)
        {
            CheckUsable();
            var worker = workers.MinBy(each => each.Links);
            if (worker is null || (worker.Links > 0 && workers.Count < settings.ProcessCount))
            {
                worker = new Worker(Start(), briefing);
                workers.Add(worker);
            }

            worker.Links++;
            return new Link(this, worker);
        }
    }

    /// <summary>Ends all processes at once. Any thread may call this.</summary>
    public void Kill()
    {
        lock (gate)
        {
            workers.ForEach(worker => worker.Process.Kill());
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            workers.ForEach(worker => worker.Process.Dispose());
            workers.Clear();
        }
    }

    private ChildProcess Start()
    {
        try
        {
            return new(command, settings.Folder, settings.Timeout);
        }
        catch (IOException error)
        {
            throw Fail(error, lastWords: "");
        }
    }

    private void CheckUsable()
    {
        settings.Cancellation.ThrowIfCancellationRequested();
        ObjectDisposedException.ThrowIf(isDisposed, typeof(ExternalSimulator));
        if (failure is not null)
        {
            throw new SimulatorException(failure);
        }
    }

    private void Use(Worker worker, Action exchange)
    {
        lock (worker)
        {
            CheckUsable();
            try
            {
                exchange();
            }
            catch (IOException error)
            {
                // Cancelling ends the processes, which is no fault of theirs.
                CheckUsable();
                throw Fail(error, worker.Process.LastWords());
            }
        }
    }

    private SimulatorException Fail(IOException error, string lastWords)
    {
        var tail =
            lastWords.Length == 0 ? "" : $"\nThe end of its standard error:\n  {lastWords.Replace("\n", "\n  ")}";
        Interlocked.CompareExchange(ref failure, $"The simulator '{command}' {error.Message}{tail}", null);
        Kill();
        return new(failure);
    }

    /// <summary>One process, and the numbers of the runs that it holds.</summary>
    private sealed class Worker(ChildProcess process, Briefing briefing)
    {
        private readonly Questions questions = new(briefing.Model);
        private Replies? replies;
        private int slots;

        public ChildProcess Process => process;

        public int Links { get; set; }

        public Stack<int> FreeSlots { get; } = [];

        private Replies Replies =>
            replies ??= new(process.Ask(questions.Greeting(briefing.Constants)), briefing.Model, briefing.PaidEvents);

        public int NewSlot() => FreeSlots.TryPop(out var free) ? free : slots++;

        public void Start(List<RemoteRun> runs) => Replies.ReadStart(process.Ask(questions.Start(runs)), runs);

        public void Step(List<RemoteRun> runs) => Replies.ReadStep(process.Ask(questions.Step(runs)), runs);
    }

    private sealed class Link(SimulatorPool pool, Worker worker) : IRemoteLink
    {
        private readonly List<int> slots = [];

        public void Start(List<RemoteRun> runs)
        {
            lock (pool.gate)
            {
                foreach (var run in runs.Where(run => run.Slot is null))
                {
                    run.Slot = worker.NewSlot();
                    slots.Add(run.Slot.Value);
                }
            }

            pool.Use(worker, () => worker.Start(runs));
        }

        public void Step(List<RemoteRun> runs) => pool.Use(worker, () => worker.Step(runs));

        public void Dispose()
        {
            lock (pool.gate)
            {
                slots.ForEach(worker.FreeSlots.Push);
                slots.Clear();
                worker.Links--;
            }
        }
    }
}
