/// What `evaluate` says about its method, and about events that plain runs do not see.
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
