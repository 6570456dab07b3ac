/// The limits of a property, and whether they hold, as fields and lines.
module Ctmdp.Cli.Constraints

open Ctmdp

let word (met: Met) : string =
    match met with
    | Met.Yes -> "yes"
    | Met.No -> "no"
    | _ -> "unsure"

let private fields (check: ConstraintCheck) : (string * Field) list =
    [ "formula", Words(string<Constraint> check.Constraint)
      "limit", Real check.Constraint.Limit
      "value", Real check.Value.Value
      "lower", Real check.Value.Lower
      "upper", Real check.Value.Upper
      "met", Words(word check.Met) ]

/// The field `constraints`, and a line for each. A property without limits has nothing to say.
let output (checks: ConstraintCheck seq) : Output =
    if Seq.isEmpty checks then
        Output.empty
    else
        { Json = [ "constraints", Items [ for check in checks -> Fields(fields check) ] ]
          Lines = [ for check in checks -> "limit", string<ConstraintCheck> check ] }
