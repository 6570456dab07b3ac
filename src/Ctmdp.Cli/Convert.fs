/// The command that writes any model as a .ctmdp file.
module Ctmdp.Cli.Convert

open System
open Ctmdp.Formats

let run (job: Job) : Output =
    let text = job.File.Convert()

    match job.Call.Find "out" with
    | Some path ->
        SafeFile.Write(path, text)
        Output.words "saved" path
    | None when job.Call.Has "json" -> Output.field "model" (Words text)
    | None ->
        Console.Out.Write text
        Output.empty
