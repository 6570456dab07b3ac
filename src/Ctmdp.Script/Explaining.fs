namespace Ctmdp.Script

open Ctmdp
open Ctmdp.Formats

/// What kind of rule to look for. Copy `Explain.defaults` or `Explain.withNamesOf file` to change some.
[<NoComparison>]
type RuleSettings =
    {
        /// The most leaves for each control. Without it, the fewest up to 12 that lose little.
        Leaves: int option
        /// Numbers and conditions that tests may use besides the observations, each with its text in a rule.
        Terms: (string * Expr) list
        /// The work, as a multiple of the usual.
        Work: float
    }

/// A scheduler as a short rule.
[<RequireQualifiedAccess>]
module Explain =
    let defaults: RuleSettings =
        { Leaves = None
          Terms = []
          Work = 1.0 }

    /// The defaults, with a file's formulas and labels for the tests.
    let withNamesOf (file: ModelFile) : RuleSettings =
        { defaults with
            Terms = [ for struct (name, value) in file.Terms -> name, value ] }

    let runWith
        (settings: Settings)
        (wanted: RuleSettings)
        (scheduler: #Scheduler)
        (seed: Seed)
        (problem: Problem)
        : Explanation =
        let terms = [ for name, value in wanted.Terms -> struct (name, value) ]

        let own =
            ExplainSettings(
                Leaves = Option.toNullable wanted.Leaves,
                Terms = terms.ToValueList(),
                Effort = wanted.Work,
                Confidence = settings.Confidence
            )

        Explainer.Explain(problem, scheduler, seed, own, Settings.options settings)

    /// A short rule that does nearly as well as the scheduler, with its value and its loss from fresh runs.
    let run (wanted: RuleSettings) (scheduler: #Scheduler) (seed: Seed) (problem: Problem) : Explanation =
        runWith Settings.defaults wanted scheduler seed problem

    /// Each size that was tried, with its value in the search.
    let sizes (found: Explanation) : (int * float) list =
        [ for size in found.Sizes -> size.Leaves, size.Value ]

    /// How the rule stands to each of the problem's constraints.
    let checks (found: Explanation) : ConstraintCheck list = List.ofSeq found.Checks
