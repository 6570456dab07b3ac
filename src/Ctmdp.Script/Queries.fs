namespace Ctmdp.Script

open Ctmdp
open Ctmdp.Formats

/// Any property that can be run, thresholds and arithmetic on results included.
[<RequireQualifiedAccess>]
module Query =
    /// What the property of this name asks.
    let named (property: string) (file: ModelFile) : Query = file.Find(property).ToQuery()

    /// What a formula such as `1 - P=? [ F<=10 I = 0 ]` asks.
    let ofFormula (text: string) (file: ModelFile) : Query = file.Query text

    let problems (query: Query) : Problem list = List.ofSeq query.Problems

    let solveWith (settings: Settings) (exact: SolveSettings) (query: Query) : Answer<Solution> =
        query.Solve(Solve.options exact, Settings.options settings)

    /// The answer from the optimum of each problem.
    let solve (query: Query) : Answer<Solution> =
        solveWith Settings.defaults Solve.defaults query

    let valueWith
        (settings: Settings)
        (exact: SolveSettings)
        (scheduler: #Scheduler)
        (query: Query)
        : Answer<Solution> =
        query.Evaluate(scheduler, Solve.options exact, Settings.options settings)

    /// The answer under one scheduler, from the solver.
    let value (scheduler: #Scheduler) (query: Query) : Answer<Solution> =
        valueWith Settings.defaults Solve.defaults scheduler query

    let estimateWith
        (settings: Settings)
        (scheduler: #Scheduler)
        (effort: Effort)
        (seed: Seed)
        (query: Query)
        : Answer<Estimate> =
        let options = Settings.options settings

        match effort with
        | Runs runs -> query.ByRuns(scheduler, runs, seed, settings.Confidence, options)
        | Width width -> query.ByWidth(scheduler, width, seed, settings.Confidence, options)
        | Relative share -> query.ByRelative(scheduler, share, seed, settings.Confidence, options)

    /// The answer under one scheduler, with a 95% interval.
    let estimate (scheduler: #Scheduler) (effort: Effort) (seed: Seed) (query: Query) : Answer<Estimate> =
        estimateWith Settings.defaults scheduler effort seed query

    /// The answer from the value of a scheduler that was learned for the query's one problem.
    let ofLearned (learned: Estimate) (query: Query) : Answer<Estimate> = query.OfLearned learned

    /// Whether the condition holds. A query that asks for a number has no verdict.
    let verdict (answer: Answer<'T>) : Verdict option = Option.ofNullable answer.Verdict
