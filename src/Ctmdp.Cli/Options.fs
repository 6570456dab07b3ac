namespace Ctmdp.Cli

/// A wrong call, which ends with status 2.
exception WrongCallException of string

type Command =
    { Name: string
      Subject: string
      Summary: string
      Options: string list
      Examples: string list }

module Commands =
    let private reading = [ "property"; "formula"; "properties"; "const" ]
    let private delegating = [ "simulator"; "simulator-timeout" ]
    let private simulating = [ "seed"; "threads"; "max-events"; "json" ]

    let all: Command list =
        [ { Name = "learn"
            Subject = "MODEL"
            Summary = "Learn a scheduler, then estimate its value on fresh runs"
            Options =
              [ "method"
                "init"
                "runs"
                "time-limit"
                "kernels"
                "evaluation-runs"
                "out"
                "report"
                "checkpoint" ]
              @ reading
              @ [ "confidence"; "mpi" ]
              @ delegating
              @ simulating
            Examples =
              [ "sis.ctmdp --out sis.json --report sis.html"
                "sis.ctmdp --method paper --init random --seed 1"
                "regions.ctmdp --time-limit 60 --checkpoint regions.state"
                "python/sis.ctmdp --simulator \"python3 python/sis.py\" --runs 60000" ] }
          { Name = "evaluate"
            Subject = "MODEL"
            Summary = "The value of one scheduler"
            Options =
              [ "scheduler"
                "runs"
                "width"
                "relative"
                "exact"
                "precision"
                "max-states"
                "report" ]
              @ reading
              @ [ "confidence"; "mpi" ]
              @ delegating
              @ simulating
            Examples =
              [ "sis.ctmdp --scheduler treatment --width 0.002"
                "overflow.ctmdp --relative 0.1"
                "sis.ctmdp --scheduler sis.json --exact" ] }
          { Name = "compare"
            Subject = "MODEL"
            Summary = "Several schedulers on common runs, and each one's difference from the first"
            Options =
              [ "scheduler"; "runs" ]
              @ reading
              @ [ "confidence"; "mpi" ]
              @ delegating
              @ simulating
            Examples = [ "season.ctmdp --scheduler threshold --scheduler season.json"; "hidden.ctmdp" ] }
          { Name = "explain"
            Subject = "MODEL"
            Summary = "A scheduler as a short rule, with what that loses"
            Options =
              [ "scheduler"; "leaves"; "out"; "report" ]
              @ reading
              @ [ "confidence" ]
              @ delegating
              @ simulating
            Examples =
              [ "sis.ctmdp --scheduler sis.json"
                "season.ctmdp --scheduler season.json --leaves 4 --out season.rules" ] }
          { Name = "solve"
            Subject = "MODEL"
            Summary = "The optimum, over the whole state space"
            Options = [ "precision"; "late"; "max-states"; "out"; "report" ] @ reading @ simulating
            Examples =
              [ "server.ctmdp --property cheapest --out best.json"
                "season.ctmdp --const beds=8:2:16 --report beds.html" ] }
          { Name = "simulate"
            Subject = "MODEL"
            Summary = "Runs as CSV"
            Options =
              [ "scheduler"; "runs"; "until"; "every"; "summary"; "out" ]
              @ reading
              @ delegating
              @ simulating
            Examples =
              [ "sis.ctmdp --scheduler sis.json --runs 20 --until 60 --out runs.csv"
                "sis.ctmdp --every 5 --summary" ] }
          { Name = "decide"
            Subject = "FILE"
            Summary = "What a saved scheduler does"
            Options = [ "state"; "time"; "enabled"; "json" ]
            Examples = [ "sis.json --state S=90,I=10 --time 45" ] }
          { Name = "convert"
            Subject = "MODEL"
            Summary = "A PRISM, JANI or SBML model as a .ctmdp file"
            Options = [ "out"; "properties"; "const"; "json" ]
            Examples =
              [ "toggle.xml --out toggle.ctmdp"
                "tandem.jani --const c=5,T=10,t=0.2 --out tandem.ctmdp" ] }
          { Name = "check"
            Subject = "MODEL"
            Summary = "Read a model and summarise it"
            Options = reading @ [ "simulator"; "json" ]
            Examples = [ "tandem.prism --properties tandem.props --const c=5,T=10,t=0.2" ] } ]
