/// The command that writes runs as CSV.
module Ctmdp.Cli.Simulate

open System
open System.IO
open Ctmdp
open Ctmdp.Formats

/// As much as a pipe holds.
let private pipeBuffer = 65536

/// Those of the property that is named, or else of all.
let private problems (job: Job) : Problem list =
    let queries =
        if job.Call.Has "formula" || job.Call.Has "property" then
            [ job.Query ]
        else
            [ for each in job.File.Properties do
                  if isNull each.QueryObstacle then
                      each.ToQuery() ]

    queries |> Seq.collect _.Problems |> List.ofSeq

let private horizon (job: Job) (scheduler: Scheduler) (all: Problem list) : float =
    let endless, timed = all |> List.partition _.Objective.Window.IsEndless

    let span (problem: Problem) =
        Simulator.TypicalSpan(problem, scheduler, job.Seed, job.Options)

    match job.Call.Number "until" with
    | Some time when time < 0.0 -> Text.wrong $"--until is {time}, but must be 0 or more."
    | Some time -> time
    | None when all.IsEmpty -> Text.wrong "The model has no property to take a horizon from. Give --until."
    | None -> (if timed.IsEmpty then endless else timed) |> List.map span |> List.max

let private writer (job: Job) (count: int64) : TextWriter -> unit =
    let model = job.File.System
    let scheduler = Schedulers.chosen job
    let all = problems job
    let until = horizon job scheduler all

    // The one property without a deadline says itself where each run ends.
    let wholeRuns (csv: TextWriter) =
        match all with
        | [ problem ] when problem.Objective.Window.IsEndless && not (job.Call.Has "until") ->
            let visits (run: int) : Visit seq =
                Simulator.Run(problem, scheduler, job.Seed, int64 run, job.Options).Visits

            RunsCsv.Write(csv, model, Seq.init (int count) visits)
        | _ -> RunsCsv.WritePaths(csv, model, scheduler, until, count, job.Seed, job.Options)

    match job.Call.Number "every" with
    | None when job.Call.Has "summary" -> Text.wrong "--summary needs --every, which gives the times."
    | None -> wholeRuns
    | Some step when step <= 0.0 -> Text.wrong $"--every is {step}, but must be more than 0."
    | Some step when job.Call.Has "summary" ->
        let snapshots =
            TimeGrid(step, until).Summarise(model, scheduler, count, job.Seed, job.Options)

        fun csv -> RunsCsv.WriteSummary(csv, model, snapshots)
    | Some step ->
        let grid = TimeGrid(step, until)
        fun csv -> RunsCsv.WritePathsAt(csv, model, scheduler, grid, count, job.Seed, job.Options)

let run (job: Job) : Output =
    Signals.stopWhenPipeCloses ()
    let usual = if job.Call.Has "summary" then 1000L else 1L
    let count = defaultArg (job.Call.Count("runs", int64 Int32.MaxValue)) usual
    let write = writer job count
    let summary = Output.whole "runs" "runs" count + Output.seed job.Seed

    match job.Call.Find "out" with
    | Some path ->
        SafeFile.Write(path, Action<TextWriter> write)
        summary + Output.words "saved" path
    | None when job.Call.Has "json" ->
        use text = new StringWriter()
        write text
        summary + Output.field "csv" (Words(text.ToString()))
    | None ->
        if not (job.Call.Has "seed") then
            Console.Error.WriteLine $"seed {job.Seed.Value}"

        use console =
            new StreamWriter(Console.OpenStandardOutput(), bufferSize = pipeBuffer)

        write console
        Output.empty
