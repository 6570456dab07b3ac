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

/// The learned scheduler's answer, with the reason if a threshold that it meets is still open.
let private answer (job: Job) (estimate: Estimate) : Output =
    let learned = job.Query.OfLearned estimate

    let note =
        if learned.Verdict = job.Query.Combine([ estimate ]).Verdict then
            Output.empty
        else
            Output.words "note" "A scheduler that was not found could change the verdict. Use solve to settle it."

    Answers.estimated job.Query job.Confidence learned + note

/// How long the evaluation is.
[<NoComparison>]
type private Extent =
    | Runs of int64
    | Within of TimeLimit

let private extentOf (job: Job) (limit: TimeLimit option) : Scheduler -> Extent =
    match job.Call.Runs "evaluation-runs", limit with
    | Some given, _ -> fun _ -> Runs given
    | None, Some time -> fun _ -> Within time
    | None, None -> fun learned -> Runs(Estimator.UsualRuns(job.Problem, learned, job.Seed, job.Options))

let private alone (job: Job) (extent: Extent) (learned: Scheduler) : Estimate =
    Progress.show "Evaluating" (fun report ->
        match extent with
        | Runs runs -> Estimator.ByRuns(job.Problem, learned, runs, job.Seed, job.Confidence, job.Watched report)
        | Within time -> time.Estimate(job.Problem, learned, job.Seed, job.Confidence, job.Watched report))

let private withRules (job: Job) (extent: Extent) (learned: Scheduler) : ValueList<Compared> =
    let entrants = ("learned", learned) :: Schedulers.named job.File.Rules

    match extent with
    | Runs runs -> Compare.onCommonRuns job runs entrants
    | Within time ->
        let named = [ for name, scheduler in entrants -> struct (name, scheduler) ]

        Progress.show "Evaluating" (fun report ->
            time.Compare(job.Problem, named, job.Seed, job.Confidence, job.Watched report))

/// The learned scheduler's value on fresh runs, and the model's rules beside it.
let private evaluate (job: Job) (extent: Extent) (learned: Scheduler) : Estimate * Output =
    if job.File.Rules.Count = 0 then
        alone job extent learned, Output.empty
    else
        try
            let results = withRules job extent learned
            results[0].Estimate, Compare.describe job "rules" 1 results
        with :? ModelException as fault when not (job.Call.Has "mpi") ->
            // A faulty rule must not cost the result of learning. Ranks cannot go on after an error.
            let estimate = alone job extent learned
            Console.Error.WriteLine $"The model's rules could not be compared. {fault.Message}"
            estimate, Output.empty

/// The limits under the learned scheduler, on fresh runs.
let private check (job: Job) (limit: TimeLimit option) (final: LearningState) : ValueList<ConstraintCheck> =
    Progress.show "Checking the limits" (fun report ->
        let options = job.Watched report

        match job.Call.Runs "evaluation-runs", limit with
        | Some runs, _ -> Ctmdp.Constraints.Check(job.Problem, final.Scheduler, runs, job.Seed, job.Confidence, options)
        | None, Some time -> Learner.CheckWithin(job.Problem, final, job.Seed, time, job.Confidence, options)
        | None, None -> Learner.Check(job.Problem, final, job.Seed, job.Confidence, options))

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
    let extentFor = extentOf job limit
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
        let checks = check job limit final
        let estimate, rules = evaluate job (extentFor final.Scheduler) final.Scheduler
        let optimum = solving.GetAwaiter().GetResult()

        let findings =
            { Saving.findings final.Scheduler estimate with
                Optimum = optimum |> Option.map (fun found -> found :> IValue)
                Curve = final.Curve }

        job.Heading
        + answer job estimate
        + Constraints.output checks
        + (optimum |> Output.optional (gap job estimate))
        + describe job final
        + learningTime
        + job.Seconds
        + saved
        + Saving.report job findings
        + rules
    with :? OperationCanceledException when job.IsLeader ->
        Option.iter (rescue job) latest.Value
        reraise ()
