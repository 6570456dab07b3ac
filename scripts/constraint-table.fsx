// Learns the examples with limits, and prints the results as Markdown tables.
// Usage: dotnet fsi scripts/constraint-table.fsx [WORD...], where budget or wards picks one table.
#load "build.fsx"
#load "load.fsx"

open System.Diagnostics
open System.IO
open Ctmdp
open Ctmdp.Script

let properties: string list = [ "on_budget"; "safe" ]

let load (model: string) (constants: (string * float) list) : Formats.ModelFile =
    Path.Combine(__SOURCE_DIRECTORY__, "..", "examples", model + ".ctmdp")
    |> ModelFile.loadWith constants None

/// What is learned on one thread with no options, and the CPU seconds that it took with its checks.
let learn (seed: int64) (problem: Problem) : Learned * float =
    let cpu () =
        Process.GetCurrentProcess().TotalProcessorTime.TotalSeconds

    let before = cpu ()

    let settings =
        { Settings.defaults with
            Threads = Some 1 }

    let learned = Learn.runWith settings Learn.defaults (Seed seed) problem
    learned, cpu () - before

let row (cells: string list) : unit =
    printfn "| %s |" (String.concat " | " cells)

let span (values: float list) : string =
    $"{List.min values:G5} to {List.max values:G5}"

/// Ten seeds on a small model, each judged by the solver.
let budget () : unit =
    printfn "| `budget` | Optimum | Learned | Limit | Limited value | Checks that say `yes` | CPU seconds |"
    printfn "|---|---|---|---|---|---|---|"

    for name in properties do
        let problem = (load "budget" []).Problem name
        let results, seconds = List.unzip [ for seed in 1L .. 10L -> learn seed problem ]
        let values = [ for own in results -> Solver.Evaluate(problem, own.Scheduler).Value ]

        let limited =
            [ for own in results -> (Solve.checks own.Scheduler problem).Head.Value.Value ]

        let confirmed = results |> List.filter (fun own -> own.Met = Met.Yes) |> List.length

        row
            [ name
              $"{(Solve.optimum problem).Value:G5}"
              span values
              $"{problem.Constraints[0].Limit}"
              span limited
              $"{confirmed} of 10"
              $"{List.min seconds:F0} to {List.max seconds:F0}" ]

let shown (found: IValue) : string =
    $"{found.Value:G4} ± {(found.Upper - found.Lower) / 2.0:G2}"

/// The highest threshold that is safe enough, or the lowest that is cheap enough: the best rule of its kind.
let bestRule (name: string) : string =
    let tried (level: int) =
        let file = load "wards" [ ("level", float level) ]
        let problem = file.Problem name
        let check = Constraints.Check(problem, file.Rules[0], 100_000L, Seed 1L)[0]

        if check.Met = Met.Yes then
            let value = Estimator.ByRuns(problem, file.Rules[0], 100_000L, Seed 1L)
            Some $"level {level}: {shown value} | {shown check.Value}"
        else
            None

    (if name = "safe" then [ 11..-1..1 ] else [ 1..11 ]) |> List.pick tried

/// One seed on a model that is too large to solve.
let wards () : unit =
    printfn "| `wards` | Limit | Learned | Limited value | Met | Best rule | Its limited value | CPU seconds |"
    printfn "|---|---|---|---|---|---|---|---|"

    for name in properties do
        let problem = (load "wards" []).Problem name
        let learned, seconds = learn 1L problem
        let check = learned.Checks[0]

        row
            [ name
              $"{check.Constraint.Limit}"
              shown learned.Estimate
              shown check.Value
              $"{check.Met}"
              bestRule name
              $"{seconds:F0}" ]

let words: string list = List.tail (List.ofArray fsi.CommandLineArgs)

for word, table in [ "budget", budget; "wards", wards ] do
    if words.IsEmpty || List.contains word words then
        table ()
        printfn ""
