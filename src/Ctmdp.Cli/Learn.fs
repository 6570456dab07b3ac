/// The command that learns a scheduler, and then estimates its value.
module Ctmdp.Cli.Learn

open System
open System.IO
open System.Threading
open System.Threading.Tasks
open Ctmdp
open Ctmdp.Formats

/// Keeps the work of an interrupted run, under a name that overwrites nothing if none was given.
let private rescue (job: Job) (state: LearningState) : unit =
    let stem = Path.GetFileNameWithoutExtension job.Call.File

    let free =
        Seq.initInfinite (fun index -> $"{stem}.interrupted-{index + 1}.json")
        |> Seq.find (Path.Exists >> not)

    let path = defaultArg (job.Call.Find "out") free

    if job.Call.Has "out" || not (job.Call.Has "checkpoint") then
        let best = if state.IsFinished then state.Scheduler else state.Best
        SchedulerFile.Save(best, path)
        Console.Error.WriteLine $"The best scheduler after {state.Runs:N0} runs is saved in {path}."

        if job.Limited.IsSome then
            Console.Error.WriteLine "Its limits have not been checked. Use evaluate before you rely on them."

    if job.Call.Has "checkpoint" then
        Console.Error.WriteLine "The checkpoint is saved. Run the same command again to go on."

let private cutShort (job: Job) (final: LearningState) : Output =
    let remedy =
        if job.Call.Has "checkpoint" then
            "; run the command again to go on"
        else
            ""

    let reason =
        if final.IsCutShort then
            "by the time limit" + remedy
        else
            "before the time limit"

    Output.field "cutShort" (Truth final.IsCutShort) + Output.line "stopped" reason

let private describe (job: Job) (final: LearningState) : Output =
    let advice =
        match final.Advice with
        | null -> Output.empty
        | text ->
            Console.Error.WriteLine text
            Output.field "advice" (Words text)

    Output.whole "learningRuns" "learning runs" final.Runs
    + Output.field "learningEvents" (Whole final.Events)
    + Output.seed job.Seed
    + (job.Limit |> Output.optional (fun _ -> cutShort job final))
    + advice

/// The share of a time limit, less that of a report, that goes to learning. The rest is for the evaluation.
let private learningShare = 0.8

/// What is left of a time limit for learning and evaluating.
let private forTheWork (job: Job) (limit: TimeLimit) : TimeLimit =
    let seconds = limit.Length.TotalSeconds

    // Starting and ending the process takes a quarter of a second, and a report two seconds or more.
    let forProcess = min 0.1 (0.25 / seconds)

    let forReport =
        if job.ReportPath.IsSome then
            max 0.1 (min 0.5 (2.0 / seconds))
        else
            0.0

    limit.Part(1.0 - forProcess - forReport)

/// The optimum, found beside the learner so that nobody waits for it. It is given up when its time has passed.
let private optimumIfCheap (job: Job) (limit: TimeLimit option) : Task<Solution option> =
    let problem = job.Problem
    let hasOneThread = job.Options.Threads = Nullable 1

    // With one thread, the learner has to wait.
    let share = if hasOneThread then 0.1 else learningShare

    let solve () =
        use alarm = CancellationTokenSource.CreateLinkedTokenSource job.Options.Cancellation
        limit |> Option.iter (fun whole -> alarm.CancelAfter(whole.Left * share))

        try
            Option.ofObj (Solver.SolveIfCheap(problem, RunOptions(Threads = 1, Cancellation = alarm.Token)))
        with :? OperationCanceledException when not job.Options.Cancellation.IsCancellationRequested ->
            None

    if not job.IsLeader then
        Task.FromResult None
    elif hasOneThread then
        Task.FromResult(solve ())
    else
        Task.Factory.StartNew(solve, TaskCreationOptions.LongRunning)

let private gap (job: Job) (estimate: Estimate) (optimum: Solution) : Output =
    let best = job.Query.Combine [ optimum ]
    let learned = job.Query.Combine [ estimate ]

    let isBehind =
        if job.Problem.Direction = Direction.Maximise then
            estimate.Value <= optimum.Value
        else
            estimate.Value >= optimum.Value

    // Arithmetic such as 1 - P turns the direction round, so the problem itself gives the sign.
    let distance = abs (best.Value - learned.Value)
    let gap = if isBehind then distance else -distance
    let isWithin = estimate.Lower <= optimum.Upper && optimum.Lower <= estimate.Upper
    let remark = if isWithin then " (within the interval)" else ""

    // An unstable scheduler has no value, and an infinite one no distance.
    let shownGap =
        if Double.IsFinite gap then
            Output.line "gap" (gap.ToString "G2" + remark)
        else
            Output.empty

    Output.field "optimum" (Real best.Value)
    + Output.field "gap" (Real gap)
    + Output.line "optimum" (best.Value.ToString "G5")
    + shownGap
    + Answers.information [ optimum ]

/// A scheduler that breaks a limit has no gap, since it could beat the optimum.
let private besideOptimum (job: Job) (estimate: Estimate) (met: Met) (optimum: Solution) : Output =
    let feasible =
        job.Limited
        |> Output.optional (fun _ -> Output.field "feasible" (Words(Constraints.word optimum.Feasible)))

    let remark =
        Option.ofObj optimum.Remark
        |> Output.optional (fun text -> Output.field "optimumNote" (Words text) + Output.line "solver" text)

    let withoutGap (shown: string) =
        Output.field "optimum" (Real optimum.Value)
        + Output.field "gap" (Real Double.NaN)
        + Output.line "optimum" shown

    let comparison =
        if optimum.Feasible = Met.No then
            withoutGap "none"
        elif met = Met.No then
            withoutGap (optimum.Value.ToString "G5") + Answers.information [ optimum ]
        else
            gap job estimate optimum

    comparison + feasible + remark

/// The learned scheduler's answer, with the reason if a threshold that it meets is still open.
let private answer (job: Job) (estimate: Estimate) : Output =
    let learned = job.Query.OfLearned estimate

    let note =
        if learned.Verdict = job.Query.Combine([ estimate ]).Verdict then
            Output.empty
        else
            Output.words "note" "A scheduler that was not found could change the verdict. Use solve to settle it."

    Answers.estimated job.Query job.Confidence learned + note

/// Adds to the line on the saved file, if its scheduler is not known to meet the limits.
let private warned (met: Met) (saved: Output) : Output =
    let warning =
        match met with
        | Met.Yes -> ""
        | Met.No -> " (it does NOT meet the limits)"
        | _ -> " (it may not meet the limits)"

    { saved with
        Lines = [ for label, text in saved.Lines -> label, text + warning ] }

let private steps (job: Job) (method: LearningMethod) (limit: TimeLimit option) : LearningState seq =
    match job.Call.Find "checkpoint", limit with
    | Some path, Some time -> Checkpoint(path).StepsWithin(job.Problem, method, job.Seed, time, job.Options)
    | Some path, None -> Checkpoint(path).Steps(job.Problem, method, job.Seed, job.Options)
    | None, Some time -> Learner.StepsWithin(job.Problem, method, job.Seed, time, job.Options)
    | None, None -> Learner.Steps(job.Problem, method, job.Seed, job.Options)

/// The share of learning that is done, by the budget or the time limit that is nearer its end.
let private shareDone (budget: int64 option) (limit: TimeLimit option) (state: LearningState) : float option =
    let ofRuns = budget |> Option.map (fun runs -> float state.Runs / float runs)
    let ofTime = limit |> Option.map (fun time -> 1.0 - time.Left / time.Length)
    max ofRuns (ofTime |> Option.filter Double.IsFinite)

let run (job: Job) : Output =
    let method = Methods.chosen job
    let limit = job.Limit |> Option.map (forTheWork job)
    let learningLimit = limit |> Option.map _.Part(learningShare)
    let extentFor = Assessment.extentOf job limit
    let budget = job.Call.Runs "runs"
    let latest: LearningState option ref = ref None
    let states = steps job method learningLimit

    let learn (report: Progress.Report) =
        for state in states do
            if latest.Value.IsNone && state.Iteration > 0 then
                Console.Error.WriteLine $"Going on from the checkpoint, after {state.Runs:N0} runs."

            latest.Value <- Some state
            Signals.waitForSaving ()

            report (shareDone budget learningLimit state) (string<LearningState> state)

        latest.Value.Value

    try
        let solving = optimumIfCheap job limit
        let clock = Diagnostics.Stopwatch.StartNew()
        let final = Progress.show "Learning" learn
        let learningTime = Output.field "learningSeconds" (Real clock.Elapsed.TotalSeconds)
        let saved = Saving.scheduler job final.Scheduler
        let checks = Assessment.checks job limit final
        let met = Ctmdp.Constraints.Overall checks

        let plain, rules =
            Assessment.evaluate job (extentFor final.Scheduler) final.Scheduler checks

        let estimate = Assessment.sharpened job limit final.Scheduler plain
        let optimum = solving.GetAwaiter().GetResult()

        let findings =
            { Saving.findings final.Scheduler estimate with
                Optimum = optimum |> Option.map (fun found -> found :> IValue)
                Checks = checks
                Curve = final.Curve }

        job.Heading
        + answer job estimate
        + Rare.afterLearning job.Query plain estimate
        + Constraints.output checks
        + (optimum |> Output.optional (besideOptimum job estimate met))
        + describe job final
        + learningTime
        + job.Seconds
        + warned met saved
        + Saving.report job findings
        + rules
    with :? OperationCanceledException when job.IsLeader ->
        Option.iter (rescue job) latest.Value
        reraise ()
