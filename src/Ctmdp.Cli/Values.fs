/// The commands that give the value of a scheduler that is not learned.
module Ctmdp.Cli.Values

open Ctmdp
open Ctmdp.Formats

/// The most that --max-states may ask for.
let private stateLimit = 500_000_000L

let private settings (job: Job) (late: bool) : SolveOptions =
    let defaults = SolveOptions()
    let maxStates = job.Call.Count("max-states", stateLimit) |> Option.map int

    SolveOptions(
        Precision = defaultArg (job.Call.Number "precision") defaults.Precision,
        MaxStates = defaultArg maxStates defaults.MaxStates,
        Late = late
    )

let solve (job: Job) : Output =
    job.CheckFiles()

    let optimum (late: bool) =
        Progress.show "Solving" (fun report -> job.Query.Solve(settings job late, job.Watched report))

    let late = job.Call.Has "late"
    let found = optimum late

    let output =
        job.Heading
        + Output.words "schedulers" (if late then "late" else "early")
        + Answers.solved job.Query found
        + Answers.information found.Parts
        + job.Seconds

    if job.Call.Has "out" || job.ReportPath.IsSome then
        // Only an early scheduler can be saved and simulated, so it stands in for a late one, with its own value.
        let early = if late then optimum false else found
        let scheduler = nonNull early.Parts[0].Scheduler

        let shown =
            if job.Query.IsDirect then
                string<Solution> early.Parts[0]
            else
                string<Answer<Solution>> early

        let note =
            if late then
                Output.line "note" $"the files hold the best early scheduler, of value {shown}"
            else
                Output.empty

        output
        + Saving.scheduler job scheduler
        + Saving.report job (Saving.findings scheduler early.Parts[0])
        + note
    else
        output

let private exactly (job: Job) (scheduler: Scheduler) : IValue seq * Output =
    let found =
        Progress.show "Solving" (fun report -> job.Query.Evaluate(scheduler, settings job false, job.Watched report))

    Seq.cast<IValue> found.Parts, Answers.solved job.Query found

let private usualRuns (job: Job) (scheduler: Scheduler) : int64 =
    job.Query.Problems
    |> Seq.map (fun problem -> Estimator.UsualRuns(problem, scheduler, job.Seed, job.Options))
    |> Seq.fold min 100_000L

let private bySimulation (job: Job) (scheduler: Scheduler) : IValue seq * Output =
    if job.Call.Has "precision" || job.Call.Has "max-states" then
        Text.wrong "--precision and --max-states need --exact. For simulation, give --width."

    let simulate (report: Progress.Report) =
        match job.Call.Number "width" with
        | Some width -> job.Query.ByWidth(scheduler, width, job.Seed, job.Confidence, job.Watched report)
        | None ->
            let runs =
                job.Call.Runs "runs" |> Option.defaultWith (fun () -> usualRuns job scheduler)

            job.Query.ByRuns(scheduler, runs, job.Seed, job.Confidence, job.Watched report)

    let estimate = Progress.show "Evaluating" simulate
    Seq.cast<IValue> estimate.Parts, Answers.estimated job.Query job.Confidence estimate + Output.seed job.Seed

let evaluate (job: Job) : Output =
    job.Call.Excludes("runs", [ "width" ])
    job.Call.Excludes("exact", [ "runs"; "width"; "mpi" ])
    job.CheckFiles()
    let scheduler = Schedulers.chosen job

    let parts, output =
        if job.Call.Has "exact" then
            exactly job scheduler
        else
            bySimulation job scheduler

    let summary =
        job.Heading
        + Output.line "scheduler" (Schedulers.label scheduler)
        + output
        + job.Seconds

    if job.ReportPath.IsSome then
        summary + Saving.report job (Saving.findings scheduler (Seq.head parts))
    else
        summary
