namespace Ctmdp.Script

open Ctmdp
open Ctmdp.Formats

/// Values for a file's constants.
[<RequireQualifiedAccess>]
module Constant =
    let number (name: string) (value: float) : Constant = Constant.Of(name, value)
    let list (name: string) (values: float list) : Constant = Constant.List(name, values)

    let table (name: string) (rows: float list list) : Constant =
        Constant.Table(name, Seq.map Seq.ofList rows)

    /// Reads `N=5` or `start=[8,1,5]`.
    let parse (text: string) : Constant = Constant.Parse text

[<RequireQualifiedAccess>]
module ModelFile =
    let private pairs (constants: (string * float) list) : struct (string * float) list =
        [ for name, value in constants -> struct (name, value) ]

    /// Reads a .ctmdp, PRISM, JANI or SBML file.
    let load (path: string) : ModelFile = ModelFile.Load path

    /// Reads a file with values for its constants, and perhaps a file of further properties.
    let loadWith (constants: (string * float) list) (properties: string option) (path: string) : ModelFile =
        ModelFile.Load(path, pairs constants, Option.toObj properties)

    let parse (constants: (string * float) list) (text: string) : ModelFile = ModelFile.Parse(text, pairs constants)

    /// Reads a file with constants that may be lists, and perhaps a file of further properties.
    let loadGiven (constants: Constant list) (properties: string option) (path: string) : ModelFile =
        ModelFile.LoadWith(path, constants, Option.toObj properties)

    /// Reads a file without transitions, whose runs the simulator makes. Bind that with `use`, so that it ends.
    let loadFor (simulator: ExternalSimulator) (constants: (string * float) list) (path: string) : ModelFile =
        ModelFile.LoadFor(simulator, path, List.map (fun (name, value) -> Constant.Of(name, value)) constants)

    /// The whole file as the text of a .ctmdp file.
    let convert (file: ModelFile) : string = file.Convert()

    /// Reads text with constants that may be lists.
    let parseGiven (constants: Constant list) (text: string) : ModelFile = ModelFile.ParseWith(text, constants)

    /// The file's own rules, in its order.
    let rules (file: ModelFile) : Rule list = List.ofSeq file.Rules

    /// The file's own rule of this name.
    let rule (name: string) (file: ModelFile) : Rule = file.Rule name

    /// The rules in a file of `rule` lines, with the model's names.
    let loadRules (path: string) (file: ModelFile) : Rule list = List.ofSeq (file.LoadRules path)

    /// The rules in some `rule` lines, with the model's names.
    let parseRules (text: string) (file: ModelFile) : Rule list = List.ofSeq (file.ParseRules text)

    /// The problem that the property of this name poses.
    let problem (property: string) (file: ModelFile) : Problem = file.Problem property

    /// The problem that a formula such as `Pmax=? [ F<=10 I = 0 ]` poses.
    let formula (text: string) (file: ModelFile) : Problem = file.Formula text

    /// Each property's name, with the reason if it is not a single problem that can be run.
    let properties (file: ModelFile) : (string * string option) list =
        [ for property in file.Properties -> property.Name, Option.ofObj property.Obstacle ]

[<RequireQualifiedAccess>]
module SchedulerFile =
    let save (path: string) (scheduler: #StandaloneScheduler) : unit = SchedulerFile.Save(scheduler, path)
    let load (path: string) : StandaloneScheduler = SchedulerFile.Load path
