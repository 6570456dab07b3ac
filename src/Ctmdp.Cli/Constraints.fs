/// The limits of a property, and whether they hold, as fields and lines.
module Ctmdp.Cli.Constraints

open System
open Ctmdp

let word (met: Met) : string =
    match met with
    | Met.Yes -> "yes"
    | Met.No -> "no"
    | _ -> "unsure"

let private fields (check: ConstraintCheck) : (string * Field) list =
    let assumption =
        match check.Value with
        | :? Estimate as estimate -> estimate.Assumption
        | :? Solution as solution -> solution.Caveat
        | _ -> null

    [ "formula", Words(string<Constraint> check.Constraint)
      "limit", Real check.Constraint.Limit
      "value", Real check.Value.Value
      "lower", Real check.Value.Lower
      "upper", Real check.Value.Upper
      "met", Words(word check.Met)
      for text in Option.toList (Option.ofObj assumption) do
          "assumption", Words text ]

let private listed (items: (string * Field) list list) : Output =
    if items.IsEmpty then
        Output.empty
    else
        Output.field "constraints" (Items(List.map Fields items))

let private lines (label: string) (checks: ConstraintCheck seq) : Output =
    { Json = []
      Lines = [ for check in checks -> label, string<ConstraintCheck> check ] }

/// The field `constraints`, and a line for each. A property without limits has nothing to say.
let output (checks: ConstraintCheck seq) : Output =
    listed [ for check in checks -> fields check ] + lines "limit" checks

/// What an optimum says of its limits: whether they can be met, and what its scheduler gets.
let ofOptimum (optimum: Solution) : Output =
    let entry (check: ConstraintCheck) (best: Solution) =
        fields check @ [ "best", Real best.Value ]

    let own (value: Solution) =
        Output.field "schedulerValue" (Real value.Value)
        + Output.line "scheduler" $"{optimum.Scheduler}, of value {value.Value:G9}"

    if optimum.Checks.Count = 0 then
        Output.empty
    else
        Output.field "feasible" (Words(word optimum.Feasible))
        + (Option.ofObj optimum.SchedulerValue |> Output.optional own)
        + listed (Seq.map2 entry optimum.Checks optimum.BestAlone |> List.ofSeq)
        + lines "limit" optimum.Checks

/// The value and the verdict of each limit in a command's fields, under headings for a table.
let cells (result: Output) : (string * string) list =
    let items =
        match List.tryFind (fst >> (=) "constraints") result.Json with
        | Some(_, Items items) -> items
        | _ -> []

    [ for index, item in List.indexed items do
          let number = if items.Length > 1 then $" {index + 1}" else ""

          match item with
          | Fields own ->
              for name, field in own do
                  match name, field with
                  | "value", Real value -> $"limited{number}", (if Double.IsNaN value then "none" else $"{value:G6}")
                  | "met", Words met -> $"met{number}", met
                  | _ -> ()
          | _ -> () ]

/// Whether all the limits in a command's fields are met.
let overall (result: Output) : Met =
    let isSaid (met: Met) =
        List.contains ("feasible", Words(word met)) result.Json
        || cells result |> List.exists (snd >> (=) (word met))

    [ Met.No; Met.Unsure ] |> List.tryFind isSaid |> Option.defaultValue Met.Yes
