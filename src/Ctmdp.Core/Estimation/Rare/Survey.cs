namespace Ctmdp.Rare;

/// <summary>
/// Maps the moves between the cells of a view. It keeps some runs that have entered each cell, and restarts from all
/// cells equally often, however rarely a plain run would come there.
/// </summary>
internal sealed class Survey
{
    private const int MostCells = 30_000;

    /// <summary>A bound on the memory: the numbers in all runs that are kept.</summary>
    private const int MostValues = 10_000_000;

    /// <summary>A cell keeps the last arrival in each of so many parts of the time, and the earliest.</summary>
    private const int Periods = 4;

    private const int StepsPerRestart = 4;

    /// <summary>Each sweep over the cells adds at least so many restarts for each.</summary>
    private const int RestartsPerSweep = 16;

    /// <summary>Later sweeps add one restart for so many that were made.</summary>
    private const int SweepGrowth = 8;

    /// <summary>Each sweep begins so many runs, since a black box may start at random.</summary>
    private const int StartsPerSweep = 16;

    private readonly Course course;
    private readonly Stepper stepper;
    private readonly double[] key;
    private readonly int mostCells;
    private readonly List<Arrivals> arrivals = [];
    private readonly List<Particle> outcomes = [];
    private int quota;

    /// <summary>It has no more cells than one sweep can visit in the steps that it may get.</summary>
    public Survey(Course course, View view, Seed seed, long mostSteps = long.MaxValue)
    {
        this.course = course;
        View = view;
        stepper = new(course, seed.For(SeedUse.Survey), 0);
        key = new double[view.Size];
        Index = new(view.Size);
        var transitions = (course.Problem.System as Model)?.Transitions.Count ?? 0;
        var valuesPerRun = course.Kit.NewWalker().State.Length + transitions;
        var affordable = (int)Math.Min(MostCells, mostSteps / (RestartsPerSweep * StepsPerRestart));
        mostCells = Math.Min(affordable, MostValues / (Periods + 1) / valuesPerRun);
    }

    public View View { get; }

    public StateIndex Index { get; }

    /// <summary>In the order of the index. The first is where a run starts.</summary>
    public List<Cell> Cells { get; } = [];

    /// <summary>Whether there was room for every cell that was met.</summary>
    public bool IsWhole { get; private set; } = true;

    /// <summary>The deadline, or else the opening of the window.</summary>
    private double LastTime =>
        course.Objective.Window is { IsEndless: true } open ? open.Start : course.Problem.Horizon;

    /// <summary>Goes on to the end of the sweep in which it has made so many steps in all.</summary>
    public void Extend(long steps)
    {
        long before;
        do
        {
            before = stepper.Steps;
            Sweep();
        } while (stepper.Steps < steps && stepper.Steps > before);
    }

    private void Sweep()
    {
        quota += Math.Max(RestartsPerSweep, quota / SweepGrowth);
        for (var i = 0; i < StartsPerSweep; i++)
        {
            var particle = stepper.Start(weight: 1);
            Arrive(particle);
            stepper.Release(particle);
        }

        // The list grows on the way, so one sweep can reach any depth.
        for (var cell = 0; cell < Cells.Count; cell++)
        {
            course.Options.Cancellation.ThrowIfCancellationRequested();
            while (arrivals[cell].Restarts < quota && arrivals[cell].Next() is { } kept)
            {
                Restart(kept, cell);
            }
        }
    }

    private void Restart(Particle kept, int cell)
    {
        var particle = stepper.Copy(kept);
        try
        {
            for (var step = 0; step < StepsPerRestart && cell >= 0 && particle.Worth is null; step++)
            {
                cell = Step(particle, cell);
            }
        }
        catch (ModelException)
        {
            // The survey goes where no run that matters may ever come. The fault is reported if one does.
        }

        stepper.Release(particle);
    }

    /// <summary>Notes all outcomes of a step, and returns the particle's new cell, or -1.</summary>
    private int Step(Particle particle, int from)
    {
        var began = particle.Time;
        var window = course.Objective.Window;
        var target = -1;
        particle.Weight = 1;
        outcomes.Clear();
        stepper.Step(particle, outcomes);
        foreach (var outcome in outcomes)
        {
            var staysForEver = double.IsInfinity(outcome.Time) || (outcome.HasMoved && IsTrapped(outcome));
            var until = window.IsEndless && !staysForEver ? outcome.Time : Math.Min(outcome.Time, LastTime);
            Cells[from].Stay += outcome.Weight * Math.Max(0, until - began);
            Cells[from].Held += staysForEver ? outcome.Weight : 0;
            target = outcome.HasMoved ? Arrive(outcome) : -1;
            if (target >= 0 && target != from)
            {
                Cells[from].AddMove(target, outcome.Weight);
            }

            if (outcome != particle)
            {
                stepper.Release(outcome);
            }
        }

        return target;
    }

    private bool IsTrapped(Particle particle) =>
        particle.Worth is not null && course.Kit.Judge.Verdict(particle.Walker.State, particle.Time) is null;

    /// <summary>The particle's cell, or -1 if it is new and there is no room.</summary>
    private int Arrive(Particle particle)
    {
        var state = particle.Walker.State;
        View.Read(state, key);
        var cell = Index.Find(key);
        if (cell < 0)
        {
            if (Cells.Count >= Math.Max(1, mostCells))
            {
                IsWhole = false;
                return -1;
            }

            var judge = course.Kit.Judge;
            Cells.Add(new(judge.Verdict(state, 0), judge.Verdict(state, course.Objective.Window.Start)));
            arrivals.Add(new());
            cell = Index.Add(key);
        }

        if (particle.Worth is null)
        {
            Keep(particle, arrivals[cell].Kept);
        }

        return cell;
    }

    private void Keep(Particle particle, Particle?[] kept)
    {
        if (kept[0] is not { } earliest || particle.Time <= earliest.Time)
        {
            Store(0);
        }

        var end = LastTime;
        Store(particle.Time < end ? 1 + (int)(Periods * (particle.Time / end)) : Periods);

        void Store(int place)
        {
            if (kept[place] is { } old)
            {
                stepper.Release(old);
            }

            kept[place] = stepper.Copy(particle);
        }
    }

    /// <summary>The runs that are kept in one cell.</summary>
    private sealed class Arrivals
    {
        private int turn;

        public Particle?[] Kept { get; } = new Particle?[Periods + 1];

        public int Restarts { get; private set; }

        /// <summary>Each in turn; null if every run that came here has ended.</summary>
        public Particle? Next()
        {
            if (Kept[0] is null)
            {
                return null;
            }

            Restarts++;
            do
            {
                turn = (turn + 1) % Kept.Length;
            } while (Kept[turn] is null);
            return Kept[turn];
        }
    }
}
