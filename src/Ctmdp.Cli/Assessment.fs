/// Judges a learned scheduler on fresh runs: its value, its limits, and the model's rules beside it.
module Ctmdp.Cli.Assessment

open System
open Ctmdp

/// How long the evaluation is.
[<NoComparison>]
type Extent =
    | Runs of int64
    | Within of TimeLimit

let extentOf (job: Job) (limit: TimeLimit option) : Scheduler -> Extent =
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

/// The limits under the learned scheduler.
let checks (job: Job) (limit: TimeLimit option) (final: LearningState) : ConstraintCheck list =
    let check (options: RunOptions) =
        match job.Call.Runs "evaluation-runs", limit with
        | Some runs, _ -> Ctmdp.Constraints.Check(job.Problem, final.Scheduler, runs, job.Seed, job.Confidence, options)
        | None, Some time -> Learner.CheckWithin(job.Problem, final, job.Seed, time, job.Confidence, options)
        | None, None -> Learner.Check(job.Problem, final, job.Seed, job.Confidence, options)

    if job.Limited.IsSome then
        Progress.show "Checking the limits" (job.Watched >> check >> List.ofSeq)
    else
        []

/// The limits under each of the model's rules. In a time limit, they take less than half of what is left.
let private ruleChecks (job: Job) (extent: Extent) : ConstraintCheck list list =
    let rules = Schedulers.named job.File.Rules

    match extent with
    | Runs runs -> Compare.checksOf job runs rules
    | Within time ->
        let share = 0.5 / float (rules.Length * job.Problem.Constraints.Count)

        let measure (rule: Scheduler) (part: Problem) (seed: Seed) : IValue =
            time.Part(share).Estimate(part, rule, seed, job.Confidence, job.Options)

        [ for _, rule in rules ->
              List.ofSeq (Ctmdp.Constraints.Each(job.Problem, job.Seed, fun part seed -> measure rule part seed)) ]

/// The learned scheduler's value, and the model's rules beside it. The checks are its own.
let evaluate (job: Job) (extent: Extent) (learned: Scheduler) (own: ConstraintCheck list) : Estimate * Output =
    if job.File.Rules.Count = 0 then
        alone job extent learned, Output.empty
    else
        try
            let ofRules = ruleChecks job extent
            let results = withRules job extent learned
            results[0].Estimate, Compare.describeChecked job "rules" 1 results (own :: ofRules)
        with :? ModelException as fault when not (job.Call.Has "mpi") ->
            // A faulty rule must not cost the result of learning. Ranks cannot go on after an error.
            let estimate = alone job extent learned
            Console.Error.WriteLine $"The model's rules could not be compared. {fault.Message}"
            estimate, Output.empty

/// A second estimate if the first hardly saw the rarer verdict, unless the user has chosen the runs.
let sharpened (job: Job) (limit: TimeLimit option) (learned: Scheduler) (plain: Estimate) : Estimate =
    if job.Call.Has "evaluation-runs" then
        plain
    else
        Progress.show "Evaluating a rare outcome" (fun report ->
            match limit with
            | Some time -> time.Sharpen(job.Problem, learned, plain, job.Seed, job.Watched report)
            | None -> Estimator.Sharpen(job.Problem, learned, plain, job.Seed, job.Watched report))
