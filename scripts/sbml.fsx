// Checks the SBML reader against stochastic cases of the SBML Test Suite, and each case's conversion against the case.
// Usage: dotnet fsi scripts/sbml.fsx FOLDER [RUNS]. FOLDER holds N-results.csv beside N-sbml-*.xml.
// It prints a Markdown table, and fails if any check does.
#load "build.fsx"
#load "load.fsx"

open System.IO
open Ctmdp
open Ctmdp.Script

let folder, runs =
    match List.tail (List.ofArray fsi.CommandLineArgs) with
    | [ folder ] -> folder, 10_000L
    | [ folder; runs ] -> folder, int64 runs
    | _ ->
        eprintfn "Give the folder of the cases, and perhaps the number of runs."
        exit 2

/// The suite's ranges for its two statistics.
let meanRange, varianceRange = 3.0, 5.0

/// The times of a run are far from independent, so a right simulator leaves a range at several in a row now and then.
let mostShareOutside = 0.1

/// For each column's name, its value at each time.
let published (case: string) : Map<string, float list> =
    File.ReadLines(Path.Combine(folder, case + "-results.csv"))
    |> Seq.filter (fun line -> line.Trim() <> "")
    |> Seq.map (fun line -> List.ofArray (line.Trim().Split ','))
    |> List.transpose
    |> List.map (fun column -> column.Head, List.map float column.Tail)
    |> Map.ofList

let isOutside (found: Spread) (mean: float) (deviation: float) : bool =
    if deviation = 0.0 then
        found.Mean <> mean || found.StandardDeviation <> 0.0
    else
        let ofMean = sqrt (float runs) * (found.Mean - mean) / deviation

        let ofVariance =
            sqrt (float runs / 2.0) * ((found.StandardDeviation / deviation) ** 2.0 - 1.0)

        abs ofMean > meanRange || abs ofVariance > varianceRange

/// Prints a file's row, and returns whether it holds.
let check (path: string) : bool =
    let name = Path.GetFileNameWithoutExtension path
    let expected = published (name.Split('-')[0])
    let file = ModelFile.load path
    let grid = TimeGrid(1.0, List.last expected["time"])
    let snapshots = grid.Summarise(file.Model, Scheduler.uniform, runs, Seed 1L)

    let species =
        [ for column in expected.Keys do
              if column.EndsWith "-mean" then
                  column.Replace("-mean", "") ]

    let verdicts =
        [ for index, snapshot in Seq.indexed snapshots do
              for each in species do
                  let found = snapshot.Variables |> Seq.find (fun spread -> spread.Name = each)
                  isOutside found (expected[each + "-mean"][index]) (expected[each + "-sd"][index]) ]

    let outside = verdicts |> List.filter id |> List.length
    let isSame = (ModelFile.parse [] (ModelFile.convert file)).Model = file.Model
    printfn $"""| {name} | {outside} of {verdicts.Length} | {if isSame then "the same" else "**differs**"} |"""
    isSame && float outside <= mostShareOutside * float verdicts.Length

printfn "| File | Outside the ranges | Converted model |\n|---|---|---|"

let results = Directory.GetFiles(folder, "*.xml") |> Array.sort |> Array.map check
let failed = results |> Array.filter not |> Array.length
printfn $"\n{results.Length - failed} files hold, {failed} do not"
exit (if failed = 0 && results.Length > 0 then 0 else 1)
