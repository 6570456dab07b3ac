// Learns the examples that need the second stage, and prints the results as Markdown tables.
// Usage: dotnet fsi scripts/hard-table.fsx [MODEL...], where the names of examples pick rows.
#load "build.fsx"
#load "load.fsx"

open System.Diagnostics
open System.IO
open Ctmdp
open Ctmdp.Script

let wanted: string list = List.tail (List.ofArray fsi.CommandLineArgs)

let isWanted (model: string) : bool =
    wanted.IsEmpty || List.contains model wanted

let load (model: string) (constants: (string * float) list) : Formats.ModelFile =
    Path.Combine(__SOURCE_DIRECTORY__, "..", "examples", model + ".ctmdp")
    |> ModelFile.loadWith constants None

/// What is learned with no options, and the CPU seconds that it took.
let learn (seed: int64) (problem: Problem) : Scheduler * float =
    let before = Process.GetCurrentProcess().TotalProcessorTime
    let final = Learner.Steps(problem, AutoMethod(), Seed seed) |> Seq.last
    let spent = Process.GetCurrentProcess().TotalProcessorTime - before
    final.Scheduler, spent.TotalSeconds

/// Ten seeds on a small model, each judged by the solver.
let small (model: string) (constants: (string * float) list) (property: string) : unit =
    let problem = (load model constants).Problem property
    let schedulers, seconds = List.unzip [ for seed in 1L .. 10L -> learn seed problem ]
    let values = [ for own in schedulers -> Solver.Evaluate(problem, own).Value ]
    let learned = $"{List.min values:G4} to {List.max values:G4}"
    printfn $"| {model} | {(Solve.optimum problem).Value:G4} | {learned} | {List.max seconds:F0} |"

/// One seed on a model that is too large to solve, beside its rule.
let large (model: string) (relative: float) : unit =
    let file = load model []
    let problem = file.Problem null
    let learned, seconds = learn 1L problem

    let shown (scheduler: Scheduler) =
        let found = Estimator.ByRelative(problem, scheduler, relative, Seed 2L)
        $"{found.Value:G3} ± {(found.Upper - found.Lower) / 2.0:G1}"

    printfn $"| {model} | {shown learned} | {shown file.Rules[0]} | {seconds:F0} |"

printfn "| Model | Optimum | Learned | Most CPU seconds |\n|---|---|---|---|"

for model, constants, property in
    [ "courier", [], "done"
      "lock", [], "done"
      "spares", List.singleton ("wear", 0.002), "failure" ] do
    if isWanted model then
        small model constants property

printfn "\n| Model | Learned | Its rule | CPU seconds |\n|---|---|---|---|"

for model, relative in [ "rounds", 0.02; "vault", 0.005; "pools", 0.2 ] do
    if isWanted model then
        large model relative
