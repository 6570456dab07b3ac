/// Schedulers side by side on common runs: the command, and the table that `learn` shares with it.
module Ctmdp.Cli.Compare

open Ctmdp
open Ctmdp.Formats

let private interval (found: IValue) : string =
    let show = Answers.digitsFor found

    if System.Double.IsFinite found.Lower || System.Double.IsFinite found.Value then
        $"[{show found.Lower}, {show found.Upper}]"
    else
        ""

let private marked (found: Estimate) : string =
    if found.IsApproximate then
        interval found + "*"
    else
        interval found

let private assumption (name: string) (found: Estimate) : (string * Field) list =
    [ for text in Option.toList (Option.ofObj found.Assumption) -> name, Words text ]

let private fields (job: Job) (row: Compared) (limits: Output) : Field =
    let answer = job.Query.Combine [ row.Estimate ]

    Fields
        [ "name", Words row.Name
          "value", Real answer.Value
          "lower", Real answer.Lower
          "upper", Real answer.Upper
          "approximate", Truth row.Estimate.IsApproximate
          yield! assumption "assumption" row.Estimate

          // The difference of a problem's results is not that of the arithmetic around them.
          if job.Query.IsDirect then
              "difference", Real row.Difference.Value
              "differenceLower", Real row.Difference.Lower
              "differenceUpper", Real row.Difference.Upper
              "differenceApproximate", Truth row.Difference.IsApproximate
              yield! assumption "differenceAssumption" row.Difference

          yield! (Answers.overruled [ row.Estimate ]).Json
          yield! (Answers.endless job.Query answer).Json
          yield! limits.Json ]

let private standing (difference: Estimate) : string =
    let isHigher = difference.Lower > 0.0
    let isLower = difference.Upper < 0.0

    if difference.Lower = difference.Upper then "the same"
    elif not (isHigher || isLower) then "too close to tell"
    elif isHigher then "higher"
    else "lower"

let private table (job: Job) (rows: Compared list) : Output =
    let cells (index: int) (row: Compared) =
        let answer = job.Query.Combine [ row.Estimate ]
        let mark = if row.Estimate.IsApproximate then "*" else ""

        [ row.Name
          Answers.shown answer row.Estimate.IsUnstable
          interval answer + mark
          if index > 0 && job.Query.IsDirect && System.Double.IsFinite row.Difference.Value then
              let sign = if row.Difference.Value > 0.0 then "+" else ""
              sign + Answers.digitsFor row.Difference row.Difference.Value
              marked row.Difference
              standing row.Difference ]

    let heading =
        [ "scheduler"
          "value"
          "interval"
          if rows.Length > 1 && job.Query.IsDirect then
              "difference"
              "interval" ]

    Output.table (heading :: List.mapi cells rows)

let private remarks (row: Compared) : string list =
    [ for _, text in (Answers.overruled [ row.Estimate ]).Lines do
          $"{row.Name} was overruled in {text}."
      for warning in Option.toList (Option.ofObj row.Estimate.Warning) do
          $"{row.Name}: {warning}"
      if row.Estimate.IsApproximate then
          $"* {row.Name}: {row.Estimate.Assumption}"
      if row.Difference.IsApproximate then
          $"* {row.Name}, difference: {row.Difference.Assumption}" ]

let private limitTable (rows: Compared list) (checks: ConstraintCheck list list) : Output =
    let shownInterval (found: IValue) =
        match found with
        | :? Estimate as estimate when estimate.IsApproximate -> interval found + " (approximate)"
        | _ -> interval found

    let cells =
        [ for row, own in List.zip rows checks do
              for check in own ->
                  [ row.Name
                    string<Constraint> check.Constraint
                    Answers.shown check.Value false
                    shownInterval check.Value
                    Constraints.word check.Met ] ]

    if cells.IsEmpty then
        Output.empty
    else
        Output.table ([ "scheduler"; "limit"; "value"; "interval"; "met" ] :: cells)

/// The tables with their footnotes, and a JSON field that lists the rows from this index on. Each row has its checks.
let describeChecked
    (job: Job)
    (field: string)
    (from: int)
    (results: Compared seq)
    (checks: ConstraintCheck list list)
    : Output =
    let rows = List.ofSeq results
    let items = List.map2 (fields job) rows (List.map Constraints.output checks)

    Output.field field (Items(List.skip from items))
    + table job rows
    + limitTable rows checks
    + Output.paragraph (List.collect remarks rows)

/// The checks of the property's limits under each scheduler, on runs of their own.
let checksOf (job: Job) (runs: int64) (schedulers: (string * Scheduler) list) : ConstraintCheck list list =
    [ for _, scheduler in schedulers ->
          List.ofSeq (Ctmdp.Constraints.Check(job.Problem, scheduler, runs, job.Seed, job.Confidence, job.Options)) ]

let onCommonRuns (job: Job) (runs: int64) (schedulers: (string * Scheduler) list) : ValueList<Compared> =
    let named = [ for name, scheduler in schedulers -> struct (name, scheduler) ]

    Progress.show "Evaluating" (fun report ->
        Comparison.ByRuns(job.Problem, named, runs, job.Seed, job.Confidence, job.Watched report))

let run (job: Job) : Output =
    if not job.Query.IsDirect then
        Text.wrong "compare needs a property that is one P or R, with no arithmetic around it."

    let runs = defaultArg (job.Call.Runs "runs") 100_000L
    let schedulers = Schedulers.compared job
    let results = onCommonRuns job runs schedulers
    let checks = checksOf job runs schedulers

    job.Heading
    + Output.whole "runs" "common runs" runs
    + Output.field "confidence" (Real job.Confidence)
    + Output.line "confidence" $"{job.Confidence * 100.0:G10}%%, for each interval"
    + Output.seed job.Seed
    + job.Seconds
    + describeChecked job "results" 0 results checks
