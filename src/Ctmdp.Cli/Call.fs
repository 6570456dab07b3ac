namespace Ctmdp.Cli

open System

module private Arguments =
    let private isOption (word: string) : bool =
        word.StartsWith("--", StringComparison.Ordinal)

    let private flagOf (command: Command) (name: string) : Flag =
        if not (List.contains name command.Options) then
            Text.wrong $"""{command.Name} has no option --{name}. It takes --{String.concat ", --" command.Options}."""

        Flags.named name

    /// The first option's name and value, and the words after them.
    let private option (command: Command) (word: string) (rest: string list) : (string * string) * string list =
        let parts = word.Substring(2).Split('=', 2)
        let name = parts[0]
        let flag = flagOf command name
        let takesValue = flag.Value.IsSome

        match parts, rest with
        | [| _; value |], _ when takesValue -> (name, value), rest
        | [| _; _ |], _ -> Text.wrong $"--{name} takes no value."
        | _ when not takesValue -> (name, ""), rest
        | _, value :: later when not (isOption value) -> (name, value), later
        | _ -> Text.wrong $"--{name} needs a value: {flag.Description}."

    let private next (command: Command) (words: string list) : ((string * string) * string list) option =
        match words with
        | [] -> None
        | word :: rest when isOption word -> Some(option command word rest)
        | word :: rest -> Some(("file", word), rest)

    /// The options by name, without the dashes. The command's subject has the name "file".
    let read (command: Command) (words: string list) : (string * string) list =
        let given = List.unfold (next command) words

        for name, uses in List.groupBy fst given do
            match name, List.map snd uses with
            | "file", first :: second :: _ ->
                Text.wrong (
                    $"{command.Name} takes one {command.Subject}, but has '{first}' and '{second}'. "
                    + "Options start with --, and a value with spaces needs quotes."
                )
            | _, _ :: _ :: _ when not (Flags.named name).CanRepeat -> Text.wrong $"--{name} is given twice."
            | _ -> ()

        given

/// A command with the options that were given, by name without the dashes.
type Call private (command: Command, given: (string * string) list) =
    let mostRuns = 1_000_000_000_000L

    static member Read(command: Command, arguments: string list) : Call =
        Call(command, Arguments.read command arguments)

    /// The call with other values, each made from its option's name and its present value.
    member _.Changing(change: string -> string -> string) : Call =
        Call(command, [ for name, text in given -> name, change name text ])

    member _.Name: string = command.Name
    member _.Given: (string * string) list = given

    member _.All(name: string) : string list =
        [ for key, value in given do
              if key = name then
                  value ]

    member call.Find(name: string) : string option = List.tryHead (call.All name)
    member call.Has(name: string) : bool = (call.Find name).IsSome

    member call.Number(name: string) : float option =
        call.Find name |> Option.map (Text.number ("--" + name))

    member call.Count(name: string, most: int64) : int64 option =
        call.Find name |> Option.map (Text.whole ("--" + name) (1L, most))

    member call.Runs(name: string) : int64 option = call.Count(name, mostRuns)

    member call.File: string =
        call.Find "file"
        |> Option.defaultWith (fun () -> Text.wrong $"{command.Name} needs a {command.Subject}.")

    /// Refuses options that the first one would make pointless, rather than ignore them.
    member call.Excludes(name: string, others: string list) : unit =
        for other in others do
            if call.Has name && call.Has other then
                Text.wrong $"--{name} and --{other} cannot be used together."
