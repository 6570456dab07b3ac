// Checks the product against the published results of the Quantitative Verification Benchmark Set.
// Usage: dotnet fsi scripts/qvbs.fsx FOLDER [quick] [solve] [evaluate] [learn] [convert]
// FOLDER holds the models and expected.tsv, and may hold endless.tsv, whose rows have no deadline and are only solved.
// With the word convert, each file is first turned into a .ctmdp text, and that is checked in its place.
// It prints a Markdown table, and fails if any check does.
#load "build.fsx"
#load "load.fsx"

open System
open System.IO
open Ctmdp
open Ctmdp.Script

type Row =
    { Model: string
      Constants: string
      Property: string
      Lower: float
      Upper: float }

let folder, words =
    match List.tail (List.ofArray fsi.CommandLineArgs) with
    | folder :: words when File.Exists(Path.Combine(folder, "expected.tsv")) -> folder, words
    | _ ->
        eprintfn "Give the folder that holds expected.tsv, then any of: quick, solve, evaluate, learn, convert."
        exit 2

let isQuick = List.contains "quick" words

let wants (check: string) : bool =
    List.contains check words
    || List.forall (fun word -> word = "quick" || word = "convert") words

let rowsOf (table: string) : Row list =
    [ for line in File.ReadLines table |> Seq.skip 1 do
          let cells = line.Split '\t'

          { Model = cells[0]
            Constants = cells[1]
            Property = cells[2]
            Lower = float cells[3]
            Upper = float cells[4] } ]

let rows =
    [ "expected.tsv"; "endless.tsv" ]
    |> List.map (fun name -> Path.Combine(folder, name))
    |> List.filter File.Exists
    |> List.collect rowsOf

let perhapsConverted (file: Formats.ModelFile) : Formats.ModelFile =
    if List.contains "convert" words then
        ModelFile.parse [] (ModelFile.convert file)
    else
        file

/// The property as the JANI file poses it, and as the PRISM file does if there is one.
let queries (row: Row) : Formats.Query list =
    let path = Path.Combine(folder, row.Model)

    let constants =
        [ for pair in row.Constants.Split ',' do
              if pair <> "-" then
                  let sides = pair.Split '='
                  sides[0], float sides[1] ]

    let siblings = Directory.GetFiles(Path.GetDirectoryName path)

    let properties =
        siblings
        |> Array.tryFind (fun file -> List.contains (Path.GetExtension file) [ ".props"; ".csl" ])

    let prism =
        [ ".prism"; ".ma" ]
        |> List.map (fun extension -> Path.ChangeExtension(path, extension))
        |> List.filter File.Exists

    [ for file, more in (path, None) :: [ for own in prism -> own, properties ] do
          let read = ModelFile.loadWith constants more file
          read |> perhapsConverted |> Query.named row.Property ]

let mutable passed = 0
let mutable failed = 0

let judge (holds: bool) (text: string) : string =
    if holds then
        passed <- passed + 1
        text
    else
        failed <- failed + 1
        $"**{text} FAILS**"

let solved (row: Row) (query: Formats.Query) : string =
    // The precision is absolute for a probability, and relative for a reward.
    let scale =
        if Query.problems query |> List.forall _.Objective.IsProbability then
            1.0
        else
            abs row.Lower

    let slack = 1e-6 * scale
    let maxStates = if isQuick then 5000 else Solve.defaults.MaxStates

    let exact =
        { Solve.defaults with
            MaxStates = maxStates }

    try
        let found = query |> Query.solveWith Settings.defaults exact
        judge (found.Value >= row.Lower - slack && found.Value <= row.Upper + slack) $"%.9g{found.Value}"
    with :? TooLargeException ->
        "too large"

let evaluated (row: Row) (problem: Problem) : string =
    // At this confidence, a whole table of right answers holds in all but one of a thousand seeds.
    let sure =
        { Settings.defaults with
            Confidence = 1.0 - 2e-5 }

    let runs = if isQuick then 2_000L else 20_000L

    let found =
        problem |> Estimate.ofSchedulerWith sure Scheduler.uniform (Runs runs) (Seed 1)

    judge (found.Lower <= row.Upper && found.Upper >= row.Lower) $"[%.4g{found.Lower}, %.4g{found.Upper}]"

let learned (row: Row) (problem: Problem) : string =
    let clock = Diagnostics.Stopwatch.StartNew()
    let found = problem |> Learn.run Learn.defaults (Seed 1)
    let allowed = if row.Lower < 0.05 then 0.002 else 0.01

    judge
        (abs (found.Estimate.Value - row.Lower) <= allowed)
        $"%.4f{found.Estimate.Value} in %.0f{clock.Elapsed.TotalSeconds} s"

/// A chain is simulated, and a model with choices is learned.
let simulatedOrLearned (row: Row) (problem: Problem) : string =
    let isChain = problem.System.Actions.Count = 0
    let isTooLong = isQuick && problem.Objective.Window.End > 100.0

    if isChain && wants "evaluate" && not isTooLong then
        evaluated row problem
    elif not isChain && wants "learn" && not isQuick then
        learned row problem
    else
        ""

printfn "| Model | Constants | Property | Published | Solved: JANI, PRISM | Simulated or learned |"
printfn "|---|---|---|---|---|---|"

for row in rows do
    let posed = queries row

    let exact =
        if wants "solve" then
            posed |> List.map (solved row) |> String.concat ", "
        else
            ""

    let simulated =
        match Query.problems posed.Head with
        | [ problem ] when not problem.Objective.Window.IsEndless -> simulatedOrLearned row problem
        | _ -> ""

    let model = Path.GetFileNameWithoutExtension row.Model
    printfn $"| {model} | {row.Constants} | {row.Property} | %.9g{row.Lower} | {exact} | {simulated} |"

printfn $"\n{passed} checks hold, {failed} do not"
exit (min failed 1)
