// How often the 95% interval of a rare probability holds the true value, over seeds from 1.
#load "build.fsx"
#load "load.fsx"

open System
open System.IO
open Ctmdp
open Ctmdp.Script

let relative = 0.2

let overflow =
    ModelFile.load (Path.Combine(__SOURCE_DIRECTORY__, "../examples/overflow.ctmdp"))
    |> ModelFile.problem "overflow"

/// Each of 20 steps succeeds with the probability 1/4, and a failure ends the run.
let ladder =
    ModelFile.parse
        []
        """
        var Step : [0..20]
        var Fell : [0..1]
        climb: 0 -> Step @ 1 when Fell = 0
        fall: 0 -> Fell @ 3
        """
    |> ModelFile.formula "P=? [ F Step = 20 ]"

type Gambler = { Fortune: int }

/// A black box that wins one game in three, and gets from 1 to 25 with the probability 1 / (2^25 - 1).
let gambler =
    let fortune = Variable.count "fortune" 1

    let play (random: Random) (_: float) (_: string) (state: Gambler) : float * Gambler =
        match state.Fortune with
        | 0 -> infinity, state
        | now -> 1.0, { Fortune = if random.NextDouble() < 1.0 / 3.0 then now + 1 else now - 1 }

    BlackBox.create [ fortune ] [ "play" ] (fun _ -> { Fortune = 1 }) (fun state -> [ state.Fortune ]) play
    |> Problem.maximise (Objective.Eventually(Window.Endless, fortune .>= 25))

let measure (name: string) (seeds: int) (exact: float) (problem: Problem) : unit =
    let found =
        Array.init seeds (fun index ->
            problem
            |> Estimate.ofScheduler Scheduler.Uniform (Relative relative) (Seed(int64 index + 1L)))

    let count (holds: Estimate -> bool) =
        found |> Array.filter holds |> Array.length

    let covered = count (fun each -> each.Lower <= exact && exact <= each.Upper)
    let warned = count (Estimate.warning >> Option.isSome)
    let ratios = found |> Array.map (fun each -> each.Value / exact)
    let mean = Array.average ratios

    let error =
        sqrt (Array.averageBy (fun ratio -> (ratio - mean) ** 2.0) ratios / float seeds)

    printfn $"| {name} | {covered} of {seeds} | %.3f{mean} ± %.3f{error} | {warned} |"

printfn "| Model | Covered | Mean over the true value | Warnings |"
measure "ladder" 400 (0.25 ** 20.0) ladder
measure "overflow" 40 3.400438e-10 overflow
measure "gambler" 60 (1.0 / (2.0 ** 25.0 - 1.0)) gambler
