module Ctmdp.Cli.Program

open System
open System.Reflection
open System.Threading
open Ctmdp
open Ctmdp.Formats

let private perform
    (command: Command)
    (call: Call)
    (cluster: Cluster option)
    (cancellation: CancellationToken)
    : Output =
    let start (own: Call) (stage: Stage) =
        new Job(own, stage, cluster, cancellation)

    let sweep = Constants.sweep call
    let isSwept = sweep.Names.Count > 0

    let once (run: Job -> Output) =
        if isSwept then
            Text.wrong $"{command.Name} takes one value for each constant. Only learn, evaluate and solve can sweep."

        use job = start call Alone
        run job

    let atEachPoint (run: Job -> Output) =
        if isSwept then
            Sweeps.run call sweep start run
        else
            once run

    match command.Name with
    | "learn" -> atEachPoint Learn.run
    | "evaluate" -> atEachPoint Values.evaluate
    | "solve" -> atEachPoint Values.solve
    | "compare" -> once Compare.run
    | "explain" -> once Explain.run
    | "simulate" -> once Simulate.run
    | "convert" -> once Convert.run
    | "check" -> once Check.run
    | _ -> Decide.run call

let private find (name: string) : Command =
    match Commands.all |> List.tryFind (fun command -> command.Name = name) with
    | Some command -> command
    | None ->
        let names = Commands.all |> List.map _.Name |> String.concat ", "
        Text.wrong $"There is no command '{name}'. The commands are {names}."

let private version () : string =
    let assembly = Assembly.GetExecutingAssembly().GetName()
    (nonNull assembly.Version).ToString(fieldCount = 3)

let private dispatch (arguments: string list) (cancellation: CancellationToken) (cluster: Cluster option) : unit =
    match arguments with
    | [] -> Text.wrong (Help.overview ())
    | [ "--help" | "-h" | "help" ] -> Console.Out.WriteLine(Help.overview ())
    | [ "--version" ] -> Console.Out.WriteLine(version ())
    | [ "help"; name ] -> Console.Out.WriteLine(Help.about (find name))
    | name :: rest when List.contains "--help" rest || List.contains "-h" rest ->
        Console.Out.WriteLine(Help.about (find name))
    | name :: rest ->
        let call = Call.Read(find name, rest)
        let output = perform (find name) call cluster cancellation

        if cluster |> Option.forall (fun ranks -> ranks.Rank = 0) then
            Output.print (call.Has "json") output

let private onRank (work: Cluster option -> unit) (cluster: Cluster) : unit =
    if cluster.Rank > 0 then
        Console.SetOut IO.TextWriter.Null
        Console.SetError IO.TextWriter.Null

    work (Some cluster)

let private failureStatus = 1
let private wrongCallStatus = 2

/// The exit status and the message for what went wrong.
let private explain (error: exn) : int * string =
    match error with
    | :? OperationCanceledException -> Signals.InterruptedStatus, Signals.InterruptedMessage
    | WrongCallException message -> wrongCallStatus, message
    | :? ArgumentException -> wrongCallStatus, error.Message
    | :? InputException
    | :? ModelException
    | :? SimulatorException
    | :? Mpi.MpiException
    | :? IO.IOException -> failureStatus, error.Message
    | :? OutOfMemoryException -> failureStatus, "There is not enough memory for this job."
    | _ -> failureStatus, $"An internal error, which is ours and not yours: {error.GetType().Name}: {error.Message}"

[<EntryPoint>]
let main (arguments: string[]) : int =
    let isRank = Array.contains "--mpi" arguments

    // Open MPI gives each rank a terminal, and would pass the runtime's control codes for it on into a pipe.
    if isRank then
        Environment.SetEnvironmentVariable("TERM", "dumb")

    let run (cancellation: CancellationToken) =
        try
            let work = dispatch (List.ofArray arguments) cancellation

            if isRank then Mpi.MpiJob.Run(onRank work) else work None

            0
        with error ->
            let status, message = explain error
            Console.Error.WriteLine message

            if error.Data.Contains Sweeps.PlaceKey then
                Console.Error.WriteLine error.Data[Sweeps.PlaceKey]

            status

    Signals.watch run
