/// Writes the files that --out and --report ask for.
module Ctmdp.Cli.Saving

open System
open System.IO
open Ctmdp
open Ctmdp.Formats

/// What a report shows.
[<NoComparison>]
type Findings =
    { Shown: Scheduler
      Worth: IValue
      Optimum: IValue option
      Checks: ConstraintCheck seq
      Curve: CurvePoint seq
      Explained: Explanation option }

/// A scheduler and its value, with no optimum, no checks of limits, no learning curve and no short rule.
let findings (shown: Scheduler) (worth: IValue) : Findings =
    { Shown = shown
      Worth = worth
      Optimum = None
      Checks = []
      Curve = []
      Explained = None }

let scheduler (job: Job) (found: StandaloneScheduler) : Output =
    match job.Call.Find "out" with
    | Some path when job.IsLeader ->
        SchedulerFile.Save(found, path)
        Output.line "saved" path
    | _ -> Output.empty

/// The options to put on record. The report has the seed already, and the others left out do not change the result.
let settings (call: Call) : struct (string * string) list =
    [ for name, text in call.Given do
          if not (List.contains name [ "seed"; "json"; "report"; "threads"; "mpi" ]) then
              let label = if name = "file" then name else "--" + name
              struct (label, text) ]

/// A word as a POSIX shell reads it back.
let private quoted (word: string) : string =
    let isPlain (letter: char) =
        Char.IsAsciiLetterOrDigit letter || "_-+=:,./@%".Contains letter

    if word <> "" && String.forall isPlain word then
        word
    else
        "'" + word.Replace("'", "'\\''") + "'"

/// The call as it can be typed again, with the seed that was used.
let command (seed: Seed) (call: Call) : string =
    let words (name: string, text: string) =
        if name = "file" then
            [ text ]
        elif (Flags.named name).Value.IsNone then
            [ "--" + name ]
        elif text.StartsWith("--", StringComparison.Ordinal) then
            [ $"--{name}={text}" ]
        else
            [ "--" + name; text ]

    let seeded =
        [ if not (call.Has "seed") then
              "seed", string<int64> seed.Value ]

    "ctmdp" :: call.Name :: List.collect words (call.Given @ seeded)
    |> List.map quoted
    |> String.concat " "

/// The report shows the problem's own value, so its title must not promise that of the arithmetic.
let private title (job: Job) : string =
    let subject =
        if job.Query.IsDirect then
            job.Name
        else
            string<Problem> job.Problem

    $"{Path.GetFileName job.Call.File}: {subject}"

/// The file in which a scheduler that is a rule was written.
let private ruleText (job: Job) (shown: Scheduler) : string option =
    match shown with
    | :? Rule as rule when Seq.contains rule job.File.Rules -> Some job.File.Text
    | :? Rule ->
        job.Call.Find "scheduler"
        |> Option.filter File.Exists
        |> Option.map File.ReadAllText
    | _ -> None

let report (job: Job) (found: Findings) : Output =
    match job.ReportPath with
    | Some path when job.IsLeader ->
        let page =
            Reports.Report(
                job.Problem,
                found.Shown,
                job.Seed,
                Title = title job,
                Value = found.Worth,
                Optimum = Option.toObj found.Optimum,
                Checks = found.Checks.ToValueList(),
                Curve = found.Curve.ToValueList(),
                TimeLimit = Option.toObj job.Limit,
                Command = command job.Seed job.Call,
                RuleText = Option.toObj (ruleText job found.Shown),
                Explanation = Option.toObj found.Explained,
                Terms = job.File.Terms,
                Rules = job.File.Rules,
                Settings = (settings job.Call).ToValueList(),
                ModelText = job.File.Text
            )

        let html = Progress.show "Writing the report" (fun _ -> page.ToHtml job.Options)
        SafeFile.Write(path, html)
        Output.line "report" path
    | _ -> Output.empty
