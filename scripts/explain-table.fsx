// Turns the optimum of each example into a rule of 12 leaves, and prints as Markdown what the solver makes of it.
// Usage: dotnet fsi scripts/explain-table.fsx [MODEL...], where the names of examples pick rows.
#load "build.fsx"
#load "load.fsx"

open System.Diagnostics
open System.IO
open Ctmdp
open Ctmdp.Script

let wanted: string list = List.tail (List.ofArray fsi.CommandLineArgs)

let row (model: string) (property: string) : unit =
    let file =
        ModelFile.load (Path.Combine(__SOURCE_DIRECTORY__, "..", "examples", model + ".ctmdp"))

    let problem = file.Problem property
    let best = Solve.optimum problem

    let settings =
        { Explain.withNamesOf file with
            Leaves = Some 12 }

    let clock = Stopwatch.StartNew()
    let found = problem |> Explain.run settings best.Scheduler (Seed 1L)
    let seconds = clock.Elapsed.TotalSeconds
    let own = Solver.Evaluate(problem, found.Rule).Value
    let uniform = Solver.Evaluate(problem, Scheduler.Uniform).Value
    let share = 100.0 * (own - uniform) / (best.Value - uniform)
    printfn $"| `{model}`, {property} | {best.Value:G5} | {own:G5} | {share:F1}%% | {found.Leaves} | {seconds:F0} |"

printfn "| Model | Optimum | Rule | Share of the gain | Leaves | Seconds |\n|---|---|---|---|---|---|"

for model, properties in
    [ "courier", [ "done" ]
      "crew", [ "running" ]
      "crews", [ "profit" ]
      "crisscross", [ "average"; "discounted" ]
      "fishery", [ "profit" ]
      "gene", [ "in_band" ]
      "lock", [ "done" ]
      "routing", [ "waiting" ]
      "season", [ "cost" ]
      "server", [ "cheapest"; "drained"; "overflow" ]
      "sis", [ "eradicated" ]
      "spares", [ "failure"; "lifetime" ]
      "stock", [ "profit" ] ] do
    if wanted.IsEmpty || List.contains model wanted then
        List.iter (row model) properties
