namespace Ctmdp.Script

open System.Threading
open Ctmdp

/// How long to simulate.
type Effort =
    /// For a long-run average, a run is 1,000 events of a long path.
    | Runs of int64
    /// Until the whole interval is no wider than this.
    | Width of float
    /// Until half the interval is at most this share of the value. Runs are split where an event is rare.
    | Relative of float

/// Settings for the functions whose names end in `With`. Copy `Settings.defaults` to change some.
[<NoComparison>]
type Settings =
    {
        Confidence: float
        /// `None` is one for each core.
        Threads: int option
        /// A run with more events is an error, or undecided if it awaits a verdict without a deadline.
        MaxEvents: int64
        Cancellation: CancellationToken
        /// The other ranks of an MPI job. `Mpi.run` sets this.
        Cluster: Cluster option
    }

[<RequireQualifiedAccess>]
module Settings =
    let defaults: Settings =
        { Confidence = 0.95
          Threads = None
          MaxEvents = RunOptions().MaxEvents
          Cancellation = CancellationToken.None
          Cluster = None }

    let internal options (settings: Settings) : RunOptions =
        RunOptions(
            Threads = Option.toNullable settings.Threads,
            MaxEvents = settings.MaxEvents,
            Cancellation = settings.Cancellation,
            Cluster = Option.toObj settings.Cluster
        )

[<RequireQualifiedAccess>]
module Mpi =
    /// Runs a script as one rank of a job started by mpiexec.
    /// The job gets its rank, and settings that share out the runs.
    let run (job: int -> Settings -> 'T) : 'T =
        Mpi.MpiJob.Run(fun cluster ->
            job
                cluster.Rank
                { Settings.defaults with
                    Cluster = Some cluster })

/// One stay in a state: when it began, the action chosen, and the transition that ended it.
[<NoComparison>]
type Stay =
    { Entered: float
      State: State
      Action: string option
      Transition: string option }

[<RequireQualifiedAccess>]
module Simulate =
    let private stays (visits: Visit seq) : Stay list =
        [ for visit in visits ->
              { Entered = visit.Time
                State = visit.State
                Action = Option.ofObj visit.Action
                Transition = Option.ofObj visit.Transition } ]

    /// The stays and the worth of one run, which stops once its verdict is known.
    let run (scheduler: #Scheduler) (seed: Seed) (index: int) (problem: Problem) : Stay list * float =
        let recorded = Simulator.Run(problem, scheduler, seed, int64 index)
        stays recorded.Visits, recorded.Value

    /// A time up to which the runs of a problem are worth looking at, even if it has no deadline.
    let typicalSpan (scheduler: #Scheduler) (seed: Seed) (problem: Problem) : float =
        Simulator.TypicalSpan(problem, scheduler, seed)

    /// An endless lazy sequence of runs up to a time, without an objective.
    let paths (scheduler: #Scheduler) (horizon: float) (seed: Seed) (system: #ControlledSystem) : Stay list seq =
        Simulator.Paths(system, scheduler, horizon, seed) |> Seq.map stays

    /// As `paths`, with a stay for each of the times 0, step, 2 step and so on, after all that happens then.
    let every
        (step: float)
        (scheduler: #Scheduler)
        (horizon: float)
        (seed: Seed)
        (system: #ControlledSystem)
        : Stay list seq =
        let grid = TimeGrid(step, horizon)

        Simulator.Paths(system, scheduler, horizon, seed)
        |> Seq.map (grid.Sample >> stays)

    /// As `paths`, with the controls' values in force in each stay, as (name, shown value).
    let pathsWithControls
        (scheduler: #Scheduler)
        (horizon: float)
        (seed: Seed)
        (system: #ControlledSystem)
        : (Stay * (string * string) list) list seq =
        let settings (visit: Visit) =
            [ for name, value in visit.Settings -> name, value ]

        Simulator.Paths(system, scheduler, horizon, seed)
        |> Seq.map (fun visits -> List.zip (stays visits) [ for visit in visits -> settings visit ])

    /// The mean, deviation and quantiles of each variable over so many runs, at the times of `every`.
    let summary
        (step: float)
        (scheduler: #Scheduler)
        (horizon: float)
        (runs: int)
        (seed: Seed)
        (system: #ControlledSystem)
        : Snapshot list =
        TimeGrid(step, horizon).Summarise(system, scheduler, int64 runs, seed)
        |> List.ofSeq

[<RequireQualifiedAccess>]
module Sweep =
    /// The grid of some constants, each with its first value, its step and its last value.
    let over (ranges: (string * (float * float * float)) list) : Sweep =
        let widen (grid: Sweep) (name: string, (first: float, step: float, last: float)) =
            grid.Over(name, first, step, last)

        List.fold widen Sweep.None ranges

    /// Each point, in the form that `ModelFile.loadWith` takes.
    let points (sweep: Sweep) : (string * float) list list =
        [ for point in sweep.Points -> [ for name, value in point -> name, value ] ]

[<RequireQualifiedAccess>]
module Estimate =
    let ofSchedulerWith
        (settings: Settings)
        (scheduler: #Scheduler)
        (effort: Effort)
        (seed: Seed)
        (problem: Problem)
        : Estimate =
        let options = Settings.options settings

        match effort with
        | Runs runs -> Estimator.ByRuns(problem, scheduler, runs, seed, settings.Confidence, options)
        | Width width -> Estimator.ByWidth(problem, scheduler, width, seed, settings.Confidence, options)
        | Relative share -> Estimator.ByRelative(problem, scheduler, share, seed, settings.Confidence, options)

    /// A scheduler's value, with a 95% interval. Without a deadline it may have none, and `warning` then says why.
    let ofScheduler (scheduler: #Scheduler) (effort: Effort) (seed: Seed) (problem: Problem) : Estimate =
        ofSchedulerWith Settings.defaults scheduler effort seed problem

    let sharpenWith
        (settings: Settings)
        (scheduler: #Scheduler)
        (seed: Seed)
        (problem: Problem)
        (estimate: Estimate)
        : Estimate =
        Estimator.Sharpen(problem, scheduler, estimate, seed, Settings.options settings)

    /// If plain runs saw hardly any of the rarer verdict, its chance to about ±20% where some seconds' work can do it.
    let sharpen (scheduler: #Scheduler) (seed: Seed) (problem: Problem) (estimate: Estimate) : Estimate =
        sharpenWith Settings.defaults scheduler seed problem estimate

    /// Why an estimate has no finite value, is wider than was asked for, or has weights that cannot be trusted.
    let warning (estimate: Estimate) : string option = Option.ofObj estimate.Warning

    let compareWith
        (settings: Settings)
        (schedulers: (string * Scheduler) list)
        (runs: int64)
        (seed: Seed)
        (problem: Problem)
        : Compared list =
        let named = [ for name, scheduler in schedulers -> struct (name, scheduler) ]

        Comparison.ByRuns(problem, named, runs, seed, settings.Confidence, Settings.options settings)
        |> List.ofSeq

    /// Named schedulers on common runs: each one's value, and its difference from the first, with 95% intervals.
    let compare (schedulers: (string * Scheduler) list) (runs: int64) (seed: Seed) (problem: Problem) : Compared list =
        compareWith Settings.defaults schedulers runs seed problem
