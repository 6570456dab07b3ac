namespace Ctmdp.Script

open Ctmdp
open MathNet.Numerics.LinearAlgebra

[<RequireQualifiedAccess>]
module Axis =
    /// Evenly spaced kernels along a variable.
    let along (variable: Variable) (low: float, high: float) (count: int) : Axis =
        Axis.Even(variable.Name, low, high, count)

    /// One kernel for each value of a variable whose values have names.
    let unordered (variable: Variable) : Axis =
        Axis.Unordered(variable.Name, variable.ValueNames.Count)

    /// Scores that are linear between these values of a variable, and go on as they do between the last two.
    let linear (variable: Variable) (centres: float list) : Axis = Axis.Linear(variable.Name, centres)

    /// The same along something that a model observes.
    let linearObserved (observation: Observation) (centres: float list) : Axis = Axis.Linear(observation.Name, centres)

    /// Evenly spaced kernels along something that a model observes.
    let alongObserved (observation: Observation) (low: float, high: float) (count: int) : Axis =
        Axis.Even(observation.Name, low, high, count)

    /// Evenly spaced kernels from time 0 to the horizon.
    let time (horizon: float) (count: int) : Axis = Axis.Even(null, 0.0, horizon, count)

[<RequireQualifiedAccess>]
module Basis =
    /// One full grid, as in the paper.
    let grid (axes: Axis list) : Basis = Basis.Grid axes

    /// The sum of several grids, such as each variable with time.
    let ofGrids (grids: Axis list list) : Basis = Basis(grids |> Seq.map Seq.ofList)

/// A scheduler written as expressions. Where it sets no value, or one that is not allowed, it is uniform.
[<RequireQualifiedAccess>]
module Rule =
    /// A rule that sets no control so far.
    let create (name: string) : Rule = Rule name

    /// Also sets this control. A truth value can be given a condition.
    let inline setting (control: Control) (value: ^Value) (rule: Rule) : Rule = rule.Setting(control, expr value)

    /// A rule for a model with actions, from the action's place among the model's, counted from 0.
    let inline choosing (name: string) (actionIndex: ^Index) : Rule = Rule.Choosing(name, expr actionIndex)

[<RequireQualifiedAccess>]
module Scheduler =
    let private pairs (decision: struct (string * float) seq) : (string * float) list =
        [ for action, probability in decision -> action, probability ]

    let uniform: Scheduler = Scheduler.Uniform

    /// Takes this action where it is enabled, and is uniform elsewhere.
    let constant (action: string) : Scheduler = Scheduler.Constant action

    /// Your own rule from the state and the time to an action.
    let ofRule (choose: State -> float -> string) : Scheduler = Scheduler.FromRule choose

    /// Your own rule from the state, the time and a control to its value.
    let ofControls (set: State -> float -> Control -> float) : Scheduler = Scheduler.FromControls set

    /// Your own rule from the state, the time and an action, or a setting such as "closed=true", to its weight.
    let ofWeights (weigh: State -> float -> string -> float) : Scheduler = Scheduler.FromWeights weigh

    /// A soft-max over kernels, from a weight vector for each of the system's actions, or each value of each control:
    /// lists, arrays or Math.NET vectors.
    let ofKernels (system: ControlledSystem) (basis: Basis) (weights: #seq<float> list) : KernelScheduler =
        KernelScheduler(system, basis, Seq.cast<float seq> weights)

    /// A copy of each action's weights, as a Math.NET vector.
    let weights (scheduler: KernelScheduler) : (string * Vector<float>) list =
        Seq.zip scheduler.Actions (scheduler.Weights |> Seq.map Vector<float>.Build.DenseOfEnumerable)
        |> List.ofSeq

    /// The probability of each action, with all of them enabled. It needs no model.
    let decide (state: (string * int) list) (time: float) (scheduler: #StandaloneScheduler) : (string * float) list =
        scheduler.Decide(State.ofList state, time) |> pairs

    /// As `decide`, from observations that need not be whole numbers.
    let decideOn
        (observed: (string * float) list)
        (time: float)
        (scheduler: #StandaloneScheduler)
        : (string * float) list =
        let values = observed |> Seq.map (fun (name, value) -> struct (name, value))
        scheduler.DecideOn(values, time) |> pairs

    /// The probability of each action, among those that the system enables in that state.
    let decideIn
        (system: ControlledSystem)
        (state: (string * int) list)
        (time: float)
        (scheduler: #Scheduler)
        : (string * float) list =
        scheduler.Decide(system, State.ofList state, time) |> pairs
