namespace Ctmdp.Script

open Ctmdp

/// The settings of the exact solver. Copy `Solve.defaults` to change some.
type SolveSettings =
    {
        /// The largest error: absolute for a probability, relative for a reward.
        Precision: float
        /// Whether the optimum is over schedulers that may change their action between transitions.
        Late: bool
        MaxStates: int
    }

/// Exact values, for models that are small enough.
[<RequireQualifiedAccess>]
module Solve =
    let internal options (exact: SolveSettings) : SolveOptions =
        SolveOptions(Precision = exact.Precision, Late = exact.Late, MaxStates = exact.MaxStates)

    let defaults: SolveSettings =
        { Precision = SolveOptions().Precision
          Late = false
          MaxStates = SolveOptions().MaxStates }

    let optimumWith (settings: Settings) (exact: SolveSettings) (problem: Problem) : Solution =
        Solver.Solve(problem, options exact, Settings.options settings)

    /// The best value of any early scheduler.
    let optimum (problem: Problem) : Solution =
        optimumWith Settings.defaults defaults problem

    /// The best value of any late scheduler.
    let lateOptimum (problem: Problem) : Solution =
        optimumWith Settings.defaults { defaults with Late = true } problem

    let valueWith (settings: Settings) (exact: SolveSettings) (scheduler: #Scheduler) (problem: Problem) : Solution =
        Solver.Evaluate(problem, scheduler, options exact, Settings.options settings)

    /// The value of one scheduler.
    let value (scheduler: #Scheduler) (problem: Problem) : Solution =
        valueWith Settings.defaults defaults scheduler problem

    let checksWith
        (settings: Settings)
        (exact: SolveSettings)
        (scheduler: #Scheduler)
        (problem: Problem)
        : ConstraintCheck list =
        List.ofSeq (Solver.Check(problem, scheduler, options exact, Settings.options settings))

    /// How one scheduler stands to each of the problem's constraints.
    let checks (scheduler: #Scheduler) (problem: Problem) : ConstraintCheck list =
        checksWith Settings.defaults defaults scheduler problem

    /// What else to know of an optimum under constraints, such as why there is none.
    let remark (solution: Solution) : string option = Option.ofObj solution.Remark

    /// The optimal scheduler, which only an early optimum has, and only if its limits can be met.
    let scheduler (solution: Solution) : TableScheduler option = Option.ofObj solution.Scheduler

/// Checks of a problem's constraints by simulation.
[<RequireQualifiedAccess>]
module Limit =
    let checksWith
        (settings: Settings)
        (scheduler: #Scheduler)
        (effort: Effort)
        (seed: Seed)
        (problem: Problem)
        : ConstraintCheck list =
        let measure (part: Problem) (own: Seed) : IValue =
            Estimate.ofSchedulerWith settings scheduler effort own part

        List.ofSeq (Constraints.Each(problem, seed, measure))

    /// How one scheduler stands to each constraint, by 95% intervals from runs of its own.
    let checks (scheduler: #Scheduler) (effort: Effort) (seed: Seed) (problem: Problem) : ConstraintCheck list =
        checksWith Settings.defaults scheduler effort seed problem
