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

/// The files for an optimum under limits. Without a scheduler that meets them, the report shows the safest one.
let private underLimits (job: Job) (optimum: Solution) : Output =
    let report (shown: Scheduler) =
        let exact = settings job false
        let worth = Solver.Evaluate(job.Problem, shown, exact, job.Options)

        Saving.report
            job
            { Saving.findings shown worth with
                Optimum = Some optimum
                Checks = Solver.Check(job.Problem, shown, exact, job.Options) }

    let saved, shown =
        match optimum.Scheduler with
        | null ->
            let firstBroken =
                optimum.Checks |> Seq.tryFindIndex (fun check -> check.Met = Met.No)

            let unsaved (path: string) =
                Output.line "not saved" $"there is no scheduler for {path}"

            job.Call.Find "out" |> Output.optional unsaved,
            nonNull optimum.BestAlone[defaultArg firstBroken 0].Scheduler
        | found -> Saving.scheduler job found, found

    saved + (if job.ReportPath.IsSome then report shown else Output.empty)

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
        + (Seq.tryExactlyOne found.Parts |> Output.optional Constraints.ofOptimum)
        + Answers.information found.Parts
        + job.Seconds

    if job.Limited.IsSome then
        output + underLimits job found.Parts[0]
    elif job.Call.Has "out" || job.ReportPath.IsSome then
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
        Text.wrong "--precision and --max-states need --exact. For simulation, give --width or --relative."

    let simulate (report: Progress.Report) =
        match job.Call.Number "width", job.Call.Number "relative" with
        | Some width, _ -> job.Query.ByWidth(scheduler, width, job.Seed, job.Confidence, job.Watched report)
        | _, Some share -> job.Query.ByRelative(scheduler, share, job.Seed, job.Confidence, job.Watched report)
        | None, None ->
            let runs =
                job.Call.Runs "runs" |> Option.defaultWith (fun () -> usualRuns job scheduler)

            job.Query.ByRuns(scheduler, runs, job.Seed, job.Confidence, job.Watched report)

    let estimate = Progress.show "Evaluating" simulate

    Seq.cast<IValue> estimate.Parts,
    Answers.estimated job.Query job.Confidence estimate
    + Rare.describe (job.Call.Has "relative") job.Query estimate
    + Output.seed job.Seed

/// A width is in the units of the first part, so a limit gets as many runs as that did, and at least the usual ones.
let private check (job: Job) (scheduler: Scheduler) (aim: IValue) (problem: Problem) : ValueList<ConstraintCheck> =
    let simulate (options: RunOptions) (aimRuns: int64) (part: Problem) (seed: Seed) : IValue =
        let usual () =
            Estimator.UsualRuns(part, scheduler, seed, job.Options)

        let byRuns (runs: int64) =
            Estimator.ByRuns(part, scheduler, runs, seed, job.Confidence, options)

        match job.Call.Runs "runs", job.Call.Number "relative" with
        | Some runs, _ -> byRuns runs
        | _, Some share -> Estimator.ByRelative(part, scheduler, share, seed, job.Confidence, options)
        | _ when job.Call.Has "width" -> byRuns (max aimRuns (usual ()))
        | _ -> byRuns (usual ())

    Progress.show "Checking the limits" (fun report ->
        match aim with
        | :? Estimate as estimate ->
            Ctmdp.Constraints.Each(problem, job.Seed, simulate (job.Watched report) estimate.Runs)
        | _ -> Solver.Check(problem, scheduler, settings job false, job.Watched report))

let evaluate (job: Job) : Output =
    job.Call.Excludes("runs", [ "width" ])
    job.Call.Excludes("relative", [ "runs"; "width"; "exact" ])
    job.Call.Excludes("exact", [ "runs"; "width"; "mpi" ])
    job.CheckFiles()
    let scheduler = Schedulers.chosen job

    let parts, output =
        if job.Call.Has "exact" then
            exactly job scheduler
        else
            bySimulation job scheduler

    let checks =
        [ for problem in Option.toList job.Limited do
              yield! check job scheduler (Seq.head parts) problem ]

    let summary =
        job.Heading
        + Output.line "scheduler" (Schedulers.label scheduler)
        + output
        + Constraints.output checks
        + job.Seconds

    if job.ReportPath.IsSome then
        summary
        + Saving.report
            job
            { Saving.findings scheduler (Seq.head parts) with
                Checks = checks }
    else
        summary
