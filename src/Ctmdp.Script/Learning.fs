namespace Ctmdp.Script

open Ctmdp

/// The settings of the paper's method. Copy `Paper.defaults` to change some.
[<NoComparison>]
type PaperSettings =
    { Start: Start
      Basis: Basis option
      Iterations: int
      RunsPerEstimate: int
      Directions: int
      Epsilon: float
      LearningRate: float
      SharedRandomNumbers: bool
      Momentum: float
      Restarts: int }

[<RequireQualifiedAccess>]
module Paper =
    /// The paper's own settings.
    let defaults: PaperSettings =
        let printed = PaperMethod()

        { Start = printed.Start
          Basis = None
          Iterations = printed.Iterations
          RunsPerEstimate = printed.RunsPerEstimate
          Directions = printed.Directions
          Epsilon = printed.Epsilon
          LearningRate = printed.LearningRate
          SharedRandomNumbers = printed.SharedRandomNumbers
          Momentum = printed.Momentum
          Restarts = printed.Restarts }

    /// Algorithm 1 for any function: an estimate of the direction of its gradient.
    let signFlip
        (epsilon: float)
        (directions: int)
        (seed: Seed)
        (point: float list)
        (objective: float list -> float)
        : float list =
        SignFlip.Direction(List.ofSeq >> objective, point, epsilon, directions, seed)
        |> List.ofSeq

/// The settings of the default learner. Copy `Auto.defaults` to change some.
[<NoComparison>]
type AutoSettings =
    {
        From: Start
        /// `None` chooses the kernels from pilot runs.
        Kernels: Basis option
        /// The most runs to spend. `None` stops when progress does.
        Budget: int64 option
    }

[<RequireQualifiedAccess>]
module Auto =
    let defaults: AutoSettings =
        { From = Start.Uniform
          Kernels = None
          Budget = None }

[<RequireQualifiedAccess>]
module Learn =
    /// The default learner.
    let auto (settings: AutoSettings) : LearningMethod =
        AutoMethod(
            Start = settings.From,
            Basis = Option.toObj settings.Kernels,
            Runs = Option.toNullable settings.Budget
        )

    /// The default learner, with nothing to tune.
    let defaults: LearningMethod = auto Auto.defaults

    /// The paper's Algorithm 2.
    let paper (settings: PaperSettings) : LearningMethod =
        PaperMethod(
            Start = settings.Start,
            Basis = Option.toObj settings.Basis,
            Iterations = settings.Iterations,
            RunsPerEstimate = settings.RunsPerEstimate,
            Directions = settings.Directions,
            Epsilon = settings.Epsilon,
            LearningRate = settings.LearningRate,
            SharedRandomNumbers = settings.SharedRandomNumbers,
            Momentum = settings.Momentum,
            Restarts = settings.Restarts
        )

    let stepsWith (settings: Settings) (method: LearningMethod) (seed: Seed) (problem: Problem) : LearningState seq =
        Learner.Steps(problem, method, seed, Settings.options settings)

    /// The learner's states as a lazy sequence. The last one holds the result.
    let steps (method: LearningMethod) (seed: Seed) (problem: Problem) : LearningState seq =
        stepsWith Settings.defaults method seed problem

    /// As `stepsWith`, saving the learner's state in a file every few seconds, and going on from it if it exists.
    let checkpointed
        (path: string)
        (settings: Settings)
        (method: LearningMethod)
        (seed: Seed)
        (problem: Problem)
        : LearningState seq =
        Formats.Checkpoint(path).Steps(problem, method, seed, Settings.options settings)

    let runWith (settings: Settings) (method: LearningMethod) (seed: Seed) (problem: Problem) : Learned =
        let options = Settings.options settings
        let final = Learner.Steps(problem, method, seed, options) |> Seq.last
        let runs = Estimator.UsualRuns(problem, final.Scheduler, seed, options)

        let estimate =
            Estimator.ByRuns(problem, final.Scheduler, runs, seed, settings.Confidence, options)

        Learned(final, estimate, Checks = Learner.Check(problem, final, seed, settings.Confidence, options))

    /// Learns to the end, then estimates the result on 100,000 fresh runs, or on fewer where they are very long.
    /// Any limits are checked on fresh runs too.
    let run (method: LearningMethod) (seed: Seed) (problem: Problem) : Learned =
        runWith Settings.defaults method seed problem

    let private limitOf (seconds: float) : TimeLimit =
        TimeLimit(System.TimeSpan.FromSeconds seconds, System.TimeProvider.System)

    let withinWith
        (settings: Settings)
        (seconds: float)
        (method: LearningMethod)
        (seed: Seed)
        (problem: Problem)
        : Learned =
        Learner.LearnWithin(problem, method, seed, limitOf seconds, settings.Confidence, Settings.options settings)

    /// The best that fits in so many seconds, its estimate included. The seed no longer fixes the result.
    let within (seconds: float) (method: LearningMethod) (seed: Seed) (problem: Problem) : Learned =
        withinWith Settings.defaults seconds method seed problem

    /// As `checkpointed`, with the last state due so many seconds after the walk begins. A later walk goes on
    /// from there.
    let checkpointedWithin
        (path: string)
        (settings: Settings)
        (seconds: float)
        (method: LearningMethod)
        (seed: Seed)
        (problem: Problem)
        : LearningState seq =
        Seq.delay (fun () ->
            Formats.Checkpoint(path).StepsWithin(problem, method, seed, limitOf seconds, Settings.options settings))

    /// The runs spent and the value seen at each step.
    let curve (state: LearningState) : (int64 * float) list =
        [ for point in state.Curve -> point.Runs, point.Value ]

    /// How the learned scheduler stands to each of the problem's constraints.
    let checks (learned: Learned) : ConstraintCheck list = List.ofSeq learned.Checks

    /// If nothing could be learned or a limit could not be met: why, and what to try.
    let advice (state: LearningState) : string option = Option.ofObj state.Advice
