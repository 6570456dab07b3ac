namespace Ctmdp.Cli

open System
open System.Diagnostics
open System.Threading
open Ctmdp
open Ctmdp.Formats

/// Whether a job stands alone or is one point of a sweep.
[<NoComparison>]
type Stage =
    | Alone
    /// The values of the swept constants, and the seed if an earlier point has settled it.
    | Swept of (string * float) list * Seed option

/// What the commands that read a model share. Making one checks the outputs and reads the model.
type Job(call: Call, stage: Stage, cluster: Cluster option, cancellation: CancellationToken) =
    let mostThreads = 4096L
    let shortestLimit = 0.001
    let longestTimeout = 1e6

    // A chosen seed is short enough to type again.
    let chosenSeedLimit = 1_000_000_000L

    let limitOf (seconds: float) =
        let most = Ctmdp.TimeLimit.Longest.TotalSeconds

        if not (seconds >= shortestLimit && seconds <= most) then
            Text.wrong $"--time-limit is {seconds}, but must be from {shortestLimit} to {most:N0} seconds."

        Ctmdp.TimeLimit(TimeSpan.FromSeconds seconds, TimeProvider.System)

    // It starts before the model is read, which counts too.
    let limit = call.Number "time-limit" |> Option.map limitOf

    let confidence = defaultArg (call.Number "confidence") 0.95
    let isLeader = cluster |> Option.forall (fun ranks -> ranks.Rank = 0)

    let fromLeader (text: string) =
        match cluster with
        | Some ranks -> ranks.Share text
        | None -> text

    let optionsWith (progress: Action<int64, int64, float> | null) =
        RunOptions(
            Threads = (call.Count("threads", mostThreads) |> Option.map int |> Option.toNullable),
            MaxEvents = defaultArg (call.Count("max-events", Int64.MaxValue)) (RunOptions().MaxEvents),
            Cancellation = cancellation,
            Cluster = Option.toObj cluster,
            Progress = progress
        )

    let options = optionsWith null

    // Without --seed, a checkpoint's own seed lets the same command go on from it.
    let ownSeed () =
        let saved (path: string) =
            if isLeader then
                Option.ofNullable (Checkpoint(path).ReadSeed())
            else
                None

        call.Find "seed"
        |> Option.map (Text.whole "--seed" (Int64.MinValue, Int64.MaxValue))
        |> Option.orElseWith (fun () -> call.Find "checkpoint" |> Option.bind saved |> Option.map _.Value)
        |> Option.defaultWith (fun () -> Random.Shared.NextInt64 chosenSeedLimit)
        |> (string<int64> >> fromLeader >> int64 >> Seed)

    let seed =
        match stage with
        | Swept(_, Some settled) -> settled
        | _ -> ownSeed ()

    // A sweep has one report, which is not that of any point.
    let reportPath = if stage.IsAlone then call.Find "report" else None

    do
        if not (confidence > 0.0 && confidence < 1.0) then
            Text.wrong $"--confidence is {confidence}, but must lie between 0 and 1, as 0.95 does."

        call.Excludes("property", [ "formula" ])
        Destinations.check call isLeader

    let simulator =
        let usual = SimulatorSettings()

        let seconds =
            defaultArg (call.Number "simulator-timeout") usual.Timeout.TotalSeconds

        if call.Has "simulator-timeout" && not (call.Has "simulator") then
            Text.wrong "--simulator-timeout needs --simulator."

        if not (seconds >= shortestLimit && seconds <= longestTimeout) then
            Text.wrong
                $"--simulator-timeout is {seconds}, but must be from {shortestLimit} to {longestTimeout:N0} seconds."

        let settings =
            SimulatorSettings(
                Processes = options.Threads,
                Timeout = TimeSpan.FromSeconds seconds,
                Cancellation = cancellation
            )

        call.Find "simulator"
        |> Option.map (fun command -> new ExternalSimulator(command, settings))

    let file =
        let swept =
            match stage with
            | Alone -> []
            | Swept(point, _) -> [ for name, value in point -> Constant.Of(name, value) ]

        let constants = Constants.given call @ swept
        let properties = Option.toObj (call.Find "properties")

        match simulator with
        | Some program -> ModelFile.LoadFor(program, call.File, constants, properties)
        | None -> ModelFile.LoadWith(call.File, constants, properties)

    let property () =
        file.Find(Option.toObj (call.Find "property"))

    let query =
        lazy
            (match call.Find "formula" with
             | Some formula -> file.Query formula
             | None -> property().ToQuery())

    do
        if cluster.IsSome && fromLeader file.Text <> file.Text then
            raise (ModelException $"{call.File} is not the same file on all ranks.")

        let isIdle = file.Model.Transitions.Count = 0 && simulator.IsNone
        let hasChoices = file.Model.Actions.Count + file.Model.Controls.Count > 0

        if isIdle && hasChoices && not (List.contains call.Name [ "check"; "convert" ]) then
            Console.Error.WriteLine "The model has no transitions. If another program makes the runs, give --simulator."

    let clock = Stopwatch.StartNew()

    /// Ends the simulator's processes, if there are any.
    interface IDisposable with
        member _.Dispose() = simulator |> Option.iter _.Dispose()

    member _.Call: Call = call

    /// Whether this process prints and writes: under MPI, only rank 0 does.
    member _.IsLeader: bool = isLeader

    member _.File: ModelFile = file
    member _.Query: Query = query.Value

    /// The one problem that a scheduler can be learned, saved or reported for.
    member _.Problem: Problem =
        match List.ofSeq query.Value.Problems with
        | [ only ] -> only
        | all ->
            Text.wrong (
                $"learn, --out and --report need a property with one P or R, but this one has {all.Length}. "
                + "Use solve or evaluate for its value."
            )

    /// The problem, if the property has limits.
    member _.Limited: Problem option =
        query.Value.Problems
        |> Seq.tryFind (fun problem -> problem.Constraints.Count > 0)

    /// Refuses, before the work starts, files that the property cannot fill.
    member job.CheckFiles() : unit =
        if call.Has "out" || reportPath.IsSome then
            ignore<Problem> job.Problem

    member _.ReportPath: string option = reportPath
    member _.Limit: TimeLimit option = limit
    member _.Seed: Seed = seed
    member _.Confidence: float = confidence
    member _.Options: RunOptions = options

    /// The options, with progress in runs going to a bar.
    member _.Watched(report: Progress.Report) : RunOptions =
        let tell (finished: int64) (planned: int64) (mean: float) =
            let share = float finished / float planned

            let text =
                if Double.IsNaN mean then
                    "first pass"
                else
                    $"value {mean:G4}"

            report (Some share) text

        optionsWith (Action<int64, int64, float> tell)

    member _.Seconds: Output =
        let seconds = clock.Elapsed.TotalSeconds

        Output.field "seconds" (Real seconds)
        + Output.line "seconds" (seconds.ToString "F2")

    member _.Name: string =
        call.Find "formula" |> Option.defaultWith (fun () -> property().Name)

    member job.Heading: Output =
        let shown =
            if call.Has "formula" then
                job.Name
            else
                string<Property> (file.Find job.Name)

        Output.field "property" (Words job.Name) + Output.line "property" shown
