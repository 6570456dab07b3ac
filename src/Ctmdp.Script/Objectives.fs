namespace Ctmdp.Script

open Ctmdp

/// Windows are pairs of times, and both ends are included. One that ends at `infinity` has no deadline.
[<AutoOpen>]
module Objectives =
    let private window (start: float) (finish: float) : Window =
        if finish = infinity then
            Window.From start
        else
            Window(start, finish)

    let eventually (start: float, finish: float) (goal: Expr) : Objective =
        Objective.Eventually(window start finish, goal)

    let always (start: float, finish: float) (condition: Expr) : Objective =
        Objective.Always(window start finish, condition)

    /// The goal holds at some moment of the window, and the run is safe from time 0 until then.
    let until (start: float, finish: float) (safe: Expr) (goal: Expr) : Objective =
        Objective.Until(window start finish, safe, goal)

    /// The run is safe until the goal holds, or else up to and including the horizon, which may be `infinity`.
    let weakUntil (horizon: float) (safe: Expr) (goal: Expr) : Objective =
        Objective.WeakUntil(horizon, safe, goal)

    /// All that is earned up to the horizon.
    let cumulative (horizon: float) (reward: Reward) : Objective = Objective.Cumulative(reward, horizon)

    /// The reward per unit of time at one moment.
    let atInstant (time: float) (reward: Reward) : Objective = Objective.Instant(reward, time)

    /// All that is earned up to the horizon, which may be `infinity`, weighed by exp(-rate t) at the time t.
    let discounted (rate: float) (horizon: float) (reward: Reward) : Objective =
        Objective.Discounted(reward, rate, horizon)

    /// All that is earned until the goal holds. Its mean is infinite if the goal may never come.
    let rewardUntil (goal: Expr) (reward: Reward) : Objective = Objective.RewardUntil(reward, goal)

    /// The time until the goal holds. Its mean is infinite if the goal may never come.
    let timeUntil (goal: Expr) : Objective = Objective.TimeUntil goal

    /// What is earned per unit of time in the long run.
    let longRunAverage (reward: Reward) : Objective = Objective.Average reward

    /// The share of the time, in the long run, for which the condition holds.
    let shareOfTime (condition: Expr) : Objective = Objective.ShareOfTime condition

    /// The objective's mean must be no higher than the limit.
    let atMost (limit: float) (objective: Objective) : Constraint = Constraint.AtMost(objective, limit)

    /// The objective's mean must be no lower than the limit.
    let atLeast (limit: float) (objective: Objective) : Constraint = Constraint.AtLeast(objective, limit)

[<RequireQualifiedAccess>]
module Reward =
    let inline perTime (name: string) (amount: ^Amount) : Reward = Reward(name, expr amount)

    /// Adds an amount earned each time the transition fires, from the state before it.
    let inline on (transition: string) (amount: ^Amount) (reward: Reward) : Reward = reward.On(transition, expr amount)

    /// Adds an amount earned once, at the horizon of a cumulative objective, from the state then.
    let inline atEnd (amount: ^Amount) (reward: Reward) : Reward = reward.AtEnd(expr amount)

[<RequireQualifiedAccess>]
module Problem =
    let maximise (objective: Objective) (system: #ControlledSystem) : Problem = Problem.Maximise(system, objective)
    let minimise (objective: Objective) (system: #ControlledSystem) : Problem = Problem.Minimise(system, objective)

    /// The same problem among the schedulers that also meet these constraints.
    let subjectTo (constraints: Constraint seq) (problem: Problem) : Problem = problem.SubjectTo constraints
