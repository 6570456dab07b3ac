/// The command that turns a scheduler into a short rule.
module Ctmdp.Cli.Explain

open System
open Ctmdp
open Ctmdp.Formats

let private mostLeaves = 64L

let private interval (name: string) (found: Estimate) : Output =
    Output.field name (Real found.Value)
    + Output.field (name + "Lower") (Real found.Lower)
    + Output.field (name + "Upper") (Real found.Upper)
    + Output.field (name + "Approximate") (Truth found.IsApproximate)

let private loss (found: Explanation) : Output =
    let text =
        if Double.IsNaN found.Loss.Value then
            "none, since the two do not both have a finite value"
        else
            string<Estimate> found.Loss

    interval "original" found.Original
    + Output.line "original" (string<Estimate> found.Original)
    + interval "loss" found.Loss
    + Output.line "loss" text

let private sizes (isShown: bool) (found: Explanation) : Output =
    let field (size: RuleSize) =
        Fields [ "leaves", Whole(int64 size.Leaves); "value", Real size.Value ]

    let row (size: RuleSize) =
        [ string<int> size.Leaves
          (if Double.IsNaN size.Value then
               "none"
           else
               size.Value.ToString "G4")
          if size.Leaves = found.Leaves then
              "chosen" ]

    let table =
        Output.table ([ "leaves"; "value in the search" ] :: [ for size in found.Sizes -> row size ])

    Output.field "sizes" (Items [ for size in found.Sizes -> field size ])
    + (if isShown then table else Output.empty)

let private save (job: Job) (found: Explanation) : Output =
    job.Call.Find "out"
    |> Output.optional (fun path ->
        SafeFile.Write(path, found.Text + "\n")
        Output.line "saved" path)

let private report (job: Job) (scheduler: Scheduler) (found: Explanation) : Output =
    Saving.report
        job
        { Saving.findings scheduler found.Original with
            Explained = Some found }

let run (job: Job) : Output =
    if not (job.Call.Has "scheduler") then
        Text.wrong "explain needs --scheduler: a file from learn or solve, or a rule."

    if not job.Query.IsDirect then
        Text.wrong "explain needs a property that is one P or R, with no arithmetic around it."

    let scheduler = Schedulers.chosen job
    let leaves = job.Call.Count("leaves", mostLeaves) |> Option.map int

    let settings =
        ExplainSettings(Leaves = Option.toNullable leaves, Terms = job.File.Terms, Confidence = job.Confidence)

    let found =
        Progress.show "Looking for a rule" (fun report ->
            Explainer.Explain(job.Problem, scheduler, job.Seed, settings, job.Watched report))

    job.Heading
    + Output.line "scheduler" (Schedulers.label scheduler)
    + Output.field "rules" (Words found.Text)
    + Output.whole "leaves" "leaves" (int64 found.Leaves)
    + Answers.estimated job.Query job.Confidence (job.Query.Combine [ found.Value ])
    + loss found
    + Constraints.output found.Checks
    + Output.seed job.Seed
    + job.Seconds
    + save job found
    + report job scheduler found
    + sizes leaves.IsNone found
    + Output.paragraph (List.ofArray (found.Text.Split '\n'))
