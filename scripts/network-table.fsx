// Learns the two queueing networks of Dai and Gluzman (2022), and prints the results beside theirs as Markdown tables.
// Usage: dotnet fsi scripts/network-table.fsx [SECONDS] [WORD...], where crisscross, line or a word like line:7 picks rows.
// SECONDS is the time limit of each row, evaluation included. The default is 600.
#load "build.fsx"
#load "load.fsx"

open System.IO
open Ctmdp
open Ctmdp.Script

/// One row: the model's constants, and the published figures to show beside the result.
type Case =
    { Constants: (string * float) list
      Published: float list }

let seconds, words =
    match List.tail (List.ofArray fsi.CommandLineArgs) with
    | limit :: words -> float limit, words
    | [] -> 600.0, []

let crisscross: Case list =
    [ for arrival, speed, optimum, ppo in
          [ 0.3, 1.5, 0.671, 0.671
            0.3, 1.0, 0.843, 0.844
            0.6, 1.5, 2.084, 2.084
            0.6, 1.0, 2.829, 2.833
            0.9, 1.5, 9.970, 10.014
            0.9, 1.0, 15.228, 15.353 ] ->
          { Constants = [ "arrival", arrival; "speed_b", speed ]
            Published = [ optimum; ppo ] } ]

let line: Case list =
    [ for stations, ppo in [ 2.0, 14.13; 3.0, 23.27; 4.0, 32.17; 5.0, 39.30; 6.0, 51.47; 7.0, 55.12 ] ->
          { Constants = [ ("L", stations) ]
            Published = [ ppo ] } ]

let shown (found: Estimate) : string =
    if found.IsUnstable then
        "unstable"
    elif found.IsUnsettled then
        "not settled"
    else
        $"{found.Value:G4} ± {(found.Upper - found.Lower) / 2.0:G2}"

let row (model: string) (case: Case) : string =
    let clock = System.Diagnostics.Stopwatch.StartNew()

    let learned =
        Path.Combine(__SOURCE_DIRECTORY__, "..", "examples", model + ".ctmdp")
        |> ModelFile.loadWith case.Constants None
        |> ModelFile.problem "average"
        |> Learn.within seconds Learn.defaults (Seed 1L)

    let found = learned.Estimate
    let constants = case.Constants |> List.map (snd >> string<float>)

    let cells =
        [ String.concat ", " constants
          shown found
          yield! List.map string<float> case.Published
          $"{clock.Elapsed.TotalSeconds:F0}" ]

    "| " + String.concat " | " cells + " |"

let table (model: string) (headings: string list) (cases: Case list) : unit =
    let isPicked (case: Case) =
        words.IsEmpty
        || List.contains model words
        || List.contains $"{model}:{snd case.Constants.Head}" words

    let picked = List.filter isPicked cases

    if not picked.IsEmpty then
        printfn "| %s |" (String.concat " | " headings)
        printfn "|%s" (String.replicate headings.Length "---|")
        picked |> List.iter (row model >> printfn "%s")
        printfn ""

table
    "crisscross"
    [ "`crisscross`: arrival, speed_b"
      "Learned"
      "Published optimum"
      "Published PPO"
      "Seconds" ]
    crisscross

table "line" [ "`line`: L"; "Learned"; "Published PPO"; "Seconds" ] line
