/// The answer to a property, as fields and lines.
module Ctmdp.Cli.Answers

open Ctmdp
open Ctmdp.Formats

/// Writes the numbers of a result with enough digits to show two of its width, so that it never looks like a point.
let digitsFor (found: IValue) (number: float) : string =
    let fewest = 6.0
    let most = 17.0
    let needed = ceil (log10 (abs found.Value / (found.Upper - found.Lower))) + 2.0

    let digits =
        if System.Double.IsNaN needed then
            fewest
        else
            min most (max fewest needed)

    number.ToString $"G{digits}"

/// A value in a table. Where there is none, a word says why.
let shown (found: IValue) (isUnstable: bool) : string =
    if isUnstable then
        "unstable"
    elif System.Double.IsNaN found.Value then
        "none"
    elif System.Double.IsPositiveInfinity found.Value then
        "infinite"
    else
        digitsFor found found.Value

/// JSON has no infinity, so the value is null there, and this field tells it from a value that is missing.
let private infinite (found: IValue) : Output =
    if System.Double.IsPositiveInfinity found.Lower then
        Output.field "infinite" (Truth true)
    else
        Output.empty

let private verdict (answer: Answer<'T>) : Output =
    match Option.ofNullable answer.Verdict with
    | None -> Output.empty
    | Some Verdict.True -> Output.words "verdict" "true"
    | Some Verdict.False -> Output.words "verdict" "false"
    | Some _ ->
        Output.field "verdict" (Words "unsure")
        + Output.line "verdict" "too close to tell"

/// The value in the words of its one part, or else with a line for each part that it is made from.
let private value (query: Query) (whole: string) (answer: Answer<'T>) : Output =
    let lines =
        if query.IsDirect then
            [ ("value", string<'T> answer.Parts[0]) ]
        else
            [ "value", whole
              for problem, part in Seq.zip query.Problems answer.Parts do
                  "from", $"{problem}: {part}" ]

    { Json =
        [ "value", Real answer.Value
          "lower", Real answer.Lower
          "upper", Real answer.Upper ]
      Lines = lines }
    + verdict answer

/// The distinct sentences among some that may be missing, as one text.
let private joined (sentences: (string | null) seq) : string option =
    match sentences |> Seq.choose Option.ofObj |> Seq.distinct |> List.ofSeq with
    | [] -> None
    | all -> Some(String.concat " " all)

let solved (query: Query) (answer: Answer<Solution>) : Output =
    let isProved = answer.Parts |> Seq.forall _.IsProved
    let states = answer.Parts |> Seq.fold (fun most part -> max most part.States) 0

    let own = answer.Parts |> Seq.collect (fun part -> [ part.Caveat; part.Remark ])
    let caveats = Seq.append own [ answer.Caveat ]
    let note = joined caveats |> Output.optional (Output.words "note")

    // What is shown must hold the interval, though the value is rounded to nine digits and the error to two.
    let shown = float $"{answer.Value:G9}"
    let roundingMargin = 1.06
    let error = roundingMargin * max (answer.Upper - shown) (shown - answer.Lower)
    let basis = if isProved then "proved" else "estimated"

    let whole =
        if System.Double.IsFinite error then
            $"""{answer.Value:G9} ± {error.ToString "0.#e+0"} (error bound {basis})"""
        else
            $"{answer.Value:G9} (no error bound)"

    value query whole answer
    + infinite answer
    + Output.field "proved" (Truth isProved)
    + Output.field "states" (Whole(int64 states))
    + note

/// Says so if an optimum is that of a controller that sees what the model hides.
let information (optima: Solution seq) : Output =
    let isBound = optima |> Seq.exists _.IsUnderFullInformation

    let remark =
        "The optimum is under full information, so it is only a bound for schedulers that see what the model observes."

    Output.field "fullInformation" (Truth isBound)
    + (if isBound then Output.line "bound" remark else Output.empty)

/// How often a rule wanted what was not allowed. Other schedulers have nothing to say.
let overruled (estimates: Estimate seq) : Output =
    let decisions = estimates |> Seq.sumBy _.Decisions
    let count = estimates |> Seq.sumBy _.Overruled
    let percent = 100.0 * float count / float decisions

    { Json =
        [ if decisions > 0L then
              "decisions", Whole decisions
              "overruled", Whole count ]
      Lines =
        [ if count > 0L then
              "overruled", $"{count:N0} of {decisions:N0} choices ({percent:G3}%%), which were then uniform" ] }

/// The fields that say what stands in the way of a value without a deadline. With a deadline there are none.
let endless (query: Query) (answer: Answer<Estimate>) : Output =
    let parts = answer.Parts

    let growing =
        [ for growth in parts |> Seq.collect _.Growing |> Seq.distinctBy _.Variable ->
              Fields [ "variable", Words growth.Variable; "rate", Real growth.Rate ] ]

    let warning =
        joined (Seq.append (parts |> Seq.map _.Warning) [ answer.Caveat ])
        |> Output.optional (Words >> Output.field "warning")

    if query.Problems |> Seq.exists _.Objective.Window.IsEndless then
        infinite answer
        + Output.field "undecided" (Whole(parts |> Seq.sumBy _.Undecided))
        + Output.field "unstable" (Truth(parts |> Seq.exists _.IsUnstable))
        + Output.field "growing" (Items growing)
        + Output.field "unsettled" (Truth(parts |> Seq.exists _.IsUnsettled))
        + warning
        + (Option.ofObj answer.Caveat |> Output.optional (Output.line "note"))
    else
        Output.empty

let estimated (query: Query) (confidence: float) (answer: Answer<Estimate>) : Output =
    let assumption =
        joined (answer.Parts |> Seq.map _.Assumption)
        |> Output.optional (Words >> Output.field "assumption")

    let isApproximate = answer.Parts |> Seq.exists _.IsApproximate
    let caution = if isApproximate then ", approximate" else ""

    let interval = $"[{answer.Lower:G6}, {answer.Upper:G6}]"

    let whole =
        if
            System.Double.IsNaN answer.Value
            && answer.Parts |> Seq.exists (_.Value >> System.Double.IsNaN)
        then
            "none"
        else
            $"{answer.Value:G6} in {interval} ({confidence * 100.0:G10}%% confidence{caution})"

    value query whole answer
    + Output.field "confidence" (Real confidence)
    + Output.field "approximate" (Truth isApproximate)
    + assumption
    + Output.field "runs" (Whole(answer.Parts |> Seq.sumBy _.Runs))
    + Output.field "events" (Whole(answer.Parts |> Seq.sumBy _.Events))
    + overruled answer.Parts
    + endless query answer
