namespace Ctmdp.Script

open System
open Ctmdp

[<RequireQualifiedAccess>]
module Variable =
    /// A whole number in a range, both ends included.
    let bounded (name: string) (low: int, high: int) (initial: int) : Variable = Variable(name, initial, low, high)

    /// Any count from 0 up.
    let count (name: string) (initial: int) : Variable = Variable(name, initial)

    /// A truth value. The state holds 0 for false and 1 for true.
    let boolean (name: string) (initial: bool) : Variable = Variable.Boolean(name, initial)

    /// A variable whose values have names and no order. The state holds their places, counted from 0.
    let named (name: string) (values: string list) (initial: string) : Variable = Variable.Named(name, values, initial)

    /// The condition that it has the value of this name.
    let is (value: string) (variable: Variable) : Expr = variable.IsValue value

    /// The condition that a truth value is true.
    let isTrue (variable: Variable) : Expr = variable.IsValue "true"

/// What the controller sets. A control is an expression too: the value in force.
[<RequireQualifiedAccess>]
module Control =
    let boolean (name: string) : Control = Control.Boolean name

    /// A whole number in a range, both ends included.
    let range (name: string) (low: int, high: int) : Control = Control.Range(name, low, high)

    let among (name: string) (numbers: float list) : Control = Control.Among(name, numbers)
    let named (name: string) (values: string list) : Control = Control.Named(name, values)

    /// The condition that it has the value of this name.
    let is (value: string) (control: Control) : Expr = control.IsValue value

    /// The condition that a truth value is true.
    let isTrue (control: Control) : Expr = control.IsValue "true"

/// A control, and which of its values a decision may give it.
[<RequireQualifiedAccess>]
module Setting =
    /// All values are allowed.
    let free (control: Control) : Setting = Setting control

    /// The condition may read the state, the time, this control and earlier ones.
    let onlyIf (allowed: Expr) (control: Control) : Setting = Setting(control, allowed)

[<RequireQualifiedAccess>]
module Observation =
    let ofVariable (variable: Variable) : Observation = Observation variable

    /// A number or a condition, under a name of its own.
    let inline create (name: string) (value: ^Value) : Observation = Observation(name, expr value)

[<RequireQualifiedAccess>]
module State =
    let ofList (values: (string * int) list) : State =
        State(values |> Seq.map (fun (name, value) -> struct (name, value)))

    let toList (state: State) : (string * int) list =
        Seq.zip state.Names state.Values |> List.ofSeq

[<RequireQualifiedAccess>]
module Transition =
    /// Adds the entries of an update vector.
    let changing (update: (Variable * int) list) (transition: Transition) : Transition =
        (transition, update)
        ||> List.fold (fun transition (variable, change) -> transition.Changing(variable, change))

    /// A transition under every action, from its update vector and its whole rate.
    let inline create (name: string) (update: (Variable * int) list) (rate: ^Rate) : Transition =
        Transition(name, expr rate) |> changing update

    /// A transition that fires at one time. It is skipped if it is disabled then.
    let at (name: string) (update: (Variable * int) list) (time: float) : Transition =
        Transition.At(name, time) |> changing update

    /// A transition that fires after each period, and so not at 0.
    let every (name: string) (update: (Variable * int) list) (period: float) : Transition =
        Transition.Every(name, period) |> changing update

    /// A transition that fires at a first time, and from then on after each period.
    let everyFrom (name: string) (update: (Variable * int) list) (period: float) (first: float) : Transition =
        Transition.Every(name, period, first) |> changing update

    let under (actions: string list) (transition: Transition) : Transition = transition.Under actions
    let onlyIf (guard: Expr) (transition: Transition) : Transition = transition.When guard

    /// Also sets a variable, from the state before the event.
    let inline setting (variable: Variable) (value: ^Value) (transition: Transition) : Transition =
        transition.Setting(variable, expr value)

    /// Makes it take no time, as in a Markov automaton. Its rate becomes a weight.
    let instant (transition: Transition) : Transition = transition.Instant()

[<RequireQualifiedAccess>]
module Model =
    /// A population model. Leave the actions empty for a Markov chain.
    let create (variables: Variable list) (actions: string list) (transitions: Transition list) : Model =
        Model(variables, actions, transitions)

    /// A model in which each decision sets all of some controls, in this order.
    let withControls (variables: Variable list) (settings: Setting list) (transitions: Transition list) : Model =
        Model.WithControls(variables, settings, transitions)

    /// Decisions are made at 0 and after each period, and kept in between.
    let decidingEvery (period: float) (model: Model) : Model = model.DecidingEvery period

    /// The scheduler sees these and the time, and nothing else.
    let observing (observations: Observation list) (model: Model) : Model = model.Observing observations

    /// A plain CTMDP from rows of (from, action, to, rate). Its one variable is the state's number.
    let ofRates (initial: int) (rates: (int * string * int * float) list) : Model =
        Model.FromRates(
            initial,
            rates
            |> Seq.map (fun (source, action, target, rate) -> struct (source, action, target, rate))
        )

    let variable (name: string) (system: ControlledSystem) : Variable =
        system.Variables
        |> Seq.tryFind (fun variable -> variable.Name = name)
        |> Option.defaultWith (fun () ->
            invalidArg (nameof name) $"There is no variable '{name}' among {system.Variables}.")

    let control (name: string) (system: ControlledSystem) : Control =
        system.Controls
        |> Seq.tryFind (fun control -> control.Name = name)
        |> Option.defaultWith (fun () ->
            invalidArg (nameof name) $"There is no control '{name}' among {system.Controls}.")

[<RequireQualifiedAccess>]
module BlackBox =
    /// As `create`, with a test of which actions can be chosen in a hidden state.
    let createGuarded
        (variables: Variable list)
        (actions: string list)
        (isEnabled: 'Hidden -> string -> bool)
        (start: Random -> 'Hidden)
        (observe: 'Hidden -> int list)
        (step: Random -> float -> string -> 'Hidden -> float * 'Hidden)
        : BlackBox =
        BlackBox.Create<'Hidden>(
            variables,
            actions,
            Func<_, _> start,
            Func<_, _>(observe >> Seq.ofList),
            Func<_, _, _, _, _>(fun hidden time action random ->
                let delay, next = step random time action hidden
                BlackBoxStep(delay, next, "step")),
            Func<_, _, _> isEnabled
        )

    /// Your own simulator. `step random time action hidden` gives the delay to the next event and the hidden state
    /// after it. The functions must be pure but for `random`, since many runs are under way at once.
    let create
        (variables: Variable list)
        (actions: string list)
        (start: Random -> 'Hidden)
        (observe: 'Hidden -> int list)
        (step: Random -> float -> string -> 'Hidden -> float * 'Hidden)
        : BlackBox =
        createGuarded variables actions (fun _ _ -> true) start observe step

    /// The box with a way to copy a hidden state that can be changed in place, so that its runs can be split.
    let withCopy (copy: 'Hidden -> 'Hidden) (box: BlackBox) : BlackBox = box.WithCopy(Func<_, _> copy)
