/// What `evaluate` and `learn` say about their method, and about events that plain runs do not see.
module Ctmdp.Cli.Rare

open Ctmdp
open Ctmdp.Formats

let private splitting (parts: Estimate list) : Output =
    let count = parts |> List.sumBy _.Replications
    let effective = parts |> List.sumBy _.EffectiveReplications

    Output.field "method" (Words "splitting")
    + Output.line "method" $"splitting, in {count:N0} replications ({effective:N0} effective)"
    + Output.field "replications" (Whole count)
    + Output.field "effectiveReplications" (Real effective)

/// Without a deadline, `Answers.endless` has given the warnings already.
let private warnings (query: Query) (answer: Answer<Estimate>) : Output =
    let all =
        Seq.append (answer.Parts |> Seq.map _.Warning) [ answer.Caveat ]
        |> Seq.choose Option.ofObj
        |> Seq.distinct
        |> List.ofSeq

    if all.IsEmpty || query.Problems |> Seq.exists _.Objective.Window.IsEndless then
        Output.empty
    else
        Output.field "warning" (Words(String.concat " " all))
        + (Option.ofObj answer.Caveat |> Output.optional (Output.line "note"))

/// Points to --relative if all runs of a probability had the same outcome.
let private advice (query: Query) (answer: Answer<Estimate>) : Output =
    let values =
        [ for problem, part in Seq.zip query.Problems answer.Parts do
              if problem.Objective.IsProbability then
                  part.Value ]

    if List.contains 0.0 values then
        Output.words "advice" "No run succeeded. If the event is rare, --relative 0.1 finds its probability to ±10%."
    elif List.contains 1.0 values then
        Output.words
            "advice"
            "No run failed. If failure is rare, ask for it instead (F !ok for G ok), with --relative 0.1."
    else
        Output.empty

let describe (isRelative: bool) (query: Query) (answer: Answer<Estimate>) : Output =
    let isSplit (part: Estimate) =
        part.Method = EstimationMethod.Splitting

    match answer.Parts |> Seq.filter isSplit |> List.ofSeq with
    | [] when isRelative -> Output.words "method" "plain" + warnings query answer
    | [] -> Output.field "method" (Words "plain") + advice query answer
    | split -> splitting split + warnings query answer

/// The same for `learn`, whose plain estimate may have given way to a sharper one. Its `advice` is the learner's.
let afterLearning (query: Query) (plain: Estimate) (final: Estimate) : Output =
    let share = min plain.Value (1.0 - plain.Value)
    let verdict = if plain.Value > 0.5 then "failed" else "succeeded"
    let seen = $"{share * float plain.Runs:N0} of {plain.Runs:N0} plain runs {verdict}"

    let remark (text: string) =
        Output.field "evaluationNote" (Words text) + Output.line "rare" text

    let remedy =
        if plain.Value > 0.5 then
            "If failure is rare, ask for it instead (F !ok for G ok), with evaluate --relative 0.1."
        else
            "If the event is rare, evaluate --relative 0.1 finds its probability to ±10%."

    if final <> plain then
        describe true query (query.Combine [ final ])
        + remark $"{seen}, so the value is from fresh runs that aim at ±20%% of that chance."
    elif share = 0.0 && plain.Undecided = 0L && query.Problems[0].Objective.IsProbability then
        Output.field "method" (Words "plain") + remark $"{seen}. {remedy}"
    else
        Output.field "method" (Words "plain")
