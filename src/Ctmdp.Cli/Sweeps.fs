/// Runs a command at each point of a sweep, and gathers the results.
module Ctmdp.Cli.Sweeps

open System
open System.IO
open Ctmdp
open Ctmdp.Formats

/// The key under which an error's data tell the point at which it arose.
[<Literal>]
let PlaceKey = "ctmdp.sweep"

/// The value of each swept constant.
type private Point = (string * float) list

let private outputs = [ "out"; "checkpoint" ]
let private inputs = [ "scheduler"; "init" ]

let private placeholder (name: string) : string = "{" + name + "}"

let private label (point: Point) : string =
    String.concat ", " [ for name, value in point -> $"{name}={value}" ]

/// The call with this point's values in the names of its files.
let private callAt (call: Call) (point: Point) : Call =
    let fill (path: string) (name: string, value: float) =
        path.Replace(placeholder name, string<float> value)

    call.Changing(fun name text ->
        if List.contains name (outputs @ inputs) then
            List.fold fill text point
        else
            text)

/// Refuses, before the work starts, a sweep in which one point would write over a file of another.
let private checkFiles (call: Call) (sweep: Sweep) (calls: Call list) : unit =
    let marks = sweep.Names |> Seq.map placeholder |> List.ofSeq

    for option in outputs do
        for path in call.All option do
            if marks |> List.exists (fun (mark: string) -> not (path.Contains mark)) then
                let example = String.concat "-" ("best" :: marks)

                Text.wrong (
                    "In a sweep each point has a file of its own, "
                    + $"so --{option} must hold each swept constant, as in '{example}.json'."
                )

    let paths (options: string list) =
        [ for each in calls do
              for option in options do
                  yield! each.All option |> List.filter ((<>) "") |> List.map Path.GetFullPath ]

    let read = paths ("file" :: "properties" :: "report" :: inputs) |> List.distinct

    for path, uses in List.countBy id (paths outputs @ read) do
        if uses > 1 then
            Text.wrong $"The sweep would use {path} for two things. Give its files names that differ."

let private find (name: string) (result: Output) : Field option =
    result.Json |> List.tryFind (fst >> (=) name) |> Option.map snd

let private valueOf (result: Output) : IValue =
    let number (name: string) =
        match find name result with
        | Some(Real found) -> found
        | _ -> nan

    { new IValue with
        member _.Value = number "value"
        member _.Lower = number "lower"
        member _.Upper = number "upper" }

/// The cells of a point's row, each under its heading.
let private cells (point: Point, result: Output) : (string * string) list =
    let found = valueOf result
    let show = Answers.digitsFor found

    let isUnstable (fields: (string * Field) list) =
        List.contains ("unstable", Truth true) fields

    let hasInterval = Double.IsFinite found.Value || Double.IsFinite found.Lower

    [ for name, value in point do
          name, string<float> value
      for name in [ "value"; "lower"; "upper"; "verdict"; "optimum" ] do
          match find name result with
          | Some(Real _) when name = "value" -> name, Answers.shown found (isUnstable result.Json)
          | Some(Real number) when name = "optimum" && Double.IsNaN number -> name, "none"
          | Some(Real number) when hasInterval || name = "optimum" -> name, show number
          | Some(Words text) -> name, text
          | _ -> name, ""
      yield! Constraints.cells result
      match find "rules" result with
      | Some(Items rules) ->
          for rule in rules do
              match rule with
              | Fields(("name", Words name) :: rest) when isUnstable rest -> $"rule {name}", "unstable"
              | Fields(("name", Words name) :: ("value", Real value) :: _) -> $"rule {name}", show value
              | _ -> ()
      | _ -> () ]

let private table (results: (Point * Output) list) : Output =
    let rows = List.map cells results

    let headings =
        List.concat rows
        |> List.filter (snd >> (<>) "")
        |> List.map fst
        |> List.distinct

    let under (row: (string * string) list) (heading: string) =
        row
        |> List.tryFind (fst >> (=) heading)
        |> Option.map snd
        |> Option.defaultValue ""

    Output.table (headings :: [ for row in rows -> List.map (under row) headings ])

/// What the results assume or warn of, each text once with the points that it is about.
let private remarks (results: (Point * Output) list) : string list =
    let all =
        [ for point, result in results do
              for name, field in result.Json do
                  match name, field with
                  | ("warning" | "assumption" | "note" | "advice"), Words text -> text, point
                  | _ -> ()

              for heading, text in result.Lines do
                  match heading with
                  | "overruled" -> $"The rule was overruled in {text}.", point
                  | "bound" -> text, point
                  | _ -> () ]

    [ for text, uses in List.groupBy fst all do
          if uses.Length = results.Length then
              text
          else
              $"""{uses |> List.map (snd >> label) |> String.concat "; "}: {text}""" ]

let private report (call: Call) (first: Job) (sweep: Sweep) (results: (Point * Output) list) : Output =
    match call.Find "report" with
    | Some path when first.IsLeader ->
        let seed =
            [ if (find "seed" (snd results.Head)).IsSome then
                  struct ("seed", string<int64> first.Seed.Value) ]

        let limitsMet =
            [ if first.Limited.IsSome then
                  for _, result in results -> Constraints.overall result ]

        let page =
            Reports.SweepReport(
                sweep,
                (results |> List.map (snd >> valueOf)).ToValueList(),
                Title = $"{Path.GetFileName call.File}: {first.Name}",
                LimitsMet = limitsMet.ToValueList(),
                Remarks = (remarks results).ToValueList(),
                Settings = (seed @ Saving.settings call).ToValueList(),
                Command = Saving.command first.Seed call,
                ModelText = first.File.Text
            )

        SafeFile.Write(path, page.ToHtml())
        Output.paragraph [ $"The report is {path}." ]
    | _ -> Output.empty

let private summary (call: Call) (first: Job) (results: (Point * Output) list) : Output =
    let entry (point: Point, result: Output) =
        let constants = Fields [ for name, value in point -> name, Real value ]
        Fields(("constants", constants) :: result.Json)

    let isSimulated = (find "seed" (snd results.Head)).IsSome

    let common =
        if isSimulated then
            Output.line "confidence" $"{first.Confidence * 100.0:G10}%%, for each interval"
            + Output.seed first.Seed
        else
            Output.empty

    Output.words "property" first.Name
    + common
    + first.Seconds
    + (call.Find "out" |> Output.optional (Output.line "saved"))
    + Output.field "results" (Items(List.map entry results))
    + table results
    + Output.paragraph (remarks results)

/// All points use the seed of the first, so that their differences are not mostly noise.
let run (call: Call) (sweep: Sweep) (start: Call -> Stage -> Job) (command: Job -> Output) : Output =
    let points =
        [ for point in sweep.Points -> [ for name, value in point -> name, value ] ]

    let calls = List.map (callAt call) points
    checkFiles call sweep calls
    let results = ResizeArray<Point * Output>()

    let at (point: Point) (work: unit -> 'T) : 'T =
        try
            work ()
        with error ->
            error.Data[PlaceKey] <- $"This was at {label point} in the sweep."

            if results.Count > 0 then
                Console.Error.WriteLine "The results so far:"
                Output.write Console.Error (table (List.ofSeq results))

            reraise ()

    use first = at points.Head (fun () -> start calls.Head (Swept(points.Head, None)))

    for each in calls do
        Destinations.check each first.IsLeader

    results.Add(points.Head, at points.Head (fun () -> command first))

    for point, own in List.tail (List.zip points calls) do
        let perform () =
            use job = start own (Swept(point, Some first.Seed))
            command job

        results.Add(point, at point perform)

    let all = List.ofSeq results
    summary call first all + report call first sweep all
