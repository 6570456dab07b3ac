namespace Ctmdp.Cli

open Argu

/// Every option of every command. Values stay text here, so that `Call` can say exactly what is wrong with one.
type Flag =
    | [<MainCommand; Unique>] File of file: string
    | [<Unique>] Property of name: string
    | [<Unique>] Formula of text: string
    | [<Unique>] Properties of file: string
    | Const of assignments: string
    | [<Unique>] Simulator of command: string
    | [<Unique; CustomCommandLine "--simulator-timeout">] SimulatorTimeout of seconds: string
    | [<Unique>] Method of name: string
    | [<Unique>] Init of start: string
    | [<Unique>] Kernels of grids: string
    | Scheduler of scheduler: string
    | [<Unique>] Runs of n: string
    | [<Unique; CustomCommandLine "--evaluation-runs">] EvaluationRuns of n: string
    | [<Unique; CustomCommandLine "--time-limit">] TimeLimit of seconds: string
    | [<Unique>] Leaves of n: string
    | [<Unique>] Width of w: string
    | [<Unique>] Relative of r: string
    | Exact
    | Late
    | [<Unique>] Precision of e: string
    | [<Unique; CustomCommandLine "--max-states">] MaxStates of n: string
    | [<Unique>] Until of t: string
    | [<Unique>] Every of dt: string
    | Summary
    | State of assignments: string
    | [<Unique>] Time of t: string
    | [<Unique>] Enabled of actions: string
    | [<Unique>] Out of file: string
    | [<Unique>] Report of file: string
    | [<Unique>] Checkpoint of file: string
    | [<Unique>] Seed of n: string
    | [<Unique>] Threads of n: string
    | [<Unique>] Confidence of c: string
    | [<Unique; CustomCommandLine "--max-events">] MaxEvents of n: string
    | Mpi
    | Json

    interface IArgParserTemplate with
        member flag.Usage =
            match flag with
            | File _ -> "the file to read"
            | Property _ -> "the property to use; not needed if there is only one"
            | Formula _ -> "a property of your own, such as 'Pmax=? [ F<=10 I = 0 ]'"
            | Properties _ -> "a file of further properties"
            | Const _ -> "values that override the file's constants, as A=1,B=[2,3]; T=1:0.5:10 or N=2:5 is a sweep"
            | Simulator _ -> "a program that makes the runs, such as \"python3 sis.py\"; MODEL then has no transitions"
            | SimulatorTimeout _ -> "the time that the simulator may take for one answer (default 30)"
            | Method _ -> "auto (default) or paper"
            | Init _ -> "uniform (default), random, a rule, an action to prefer, or a file of a scheduler or a rule"
            | Kernels _ -> "your own basis, as grids of NAME:COUNT, such as S:5,time:9+I:9"
            | Scheduler _ -> "uniform (default), a rule, an action, or a file of a scheduler or of rules"
            | Runs _ -> "the number of runs; for learn, the budget"
            | EvaluationRuns _ -> "the fresh runs behind the reported value (default 100000)"
            | TimeLimit _ -> "the best that fits in this time, evaluation included"
            | Leaves _ -> "the most leaves for each control (default: the fewest, up to 12, that lose little)"
            | Width _ -> "simulate until the whole interval is no wider than this"
            | Relative _ -> "simulate until half the interval is at most R times the value; serves rare events"
            | Exact -> "solve the equations instead of simulating"
            | Late -> "let the scheduler change its action between transitions"
            | Precision _ -> "the largest error; relative for rewards (default 1e-6)"
            | MaxStates _ -> "refuse a larger state space (default 3000000)"
            | Until _ -> "the end of each run (default: the properties' horizon)"
            | Every _ -> "a row at 0, DT, 2 DT and so on, in place of one for each state"
            | Summary -> "with --every: the mean, deviation and quantiles of the runs (default 1000)"
            | State _ -> "the value of all that the scheduler sees, as S=90,I[3]=10,Wear=worn"
            | Time _ -> "the time at which the state is entered (default 0)"
            | Enabled _ -> "what may be chosen there, as a,b or order=0,order=1 (default: all)"
            | Out _ -> "where to save the result"
            | Report _ -> "write an HTML report"
            | Checkpoint _ -> "save the learner's state here, and go on from it if it exists"
            | Seed _ -> "the source of all randomness (default: chosen and printed)"
            | Threads _ -> "the most threads to use (default: one for each core)"
            | Confidence _ -> "the confidence of the interval (default 0.95)"
            | MaxEvents _ -> "a run with more events is an error, or undecided without a deadline (default 10000000)"
            | Mpi -> "share the runs among the ranks started by mpiexec"
            | Json -> "print one JSON object"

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

    let private cases: Lazy<ArgumentCaseInfo list> =
        lazy (ArgumentParser.Create<Flag>(programName = "ctmdp", checkStructure = false).GetArgumentCases())

    /// What is declared about the option of this name, without the dashes.
    let case (name: string) : ArgumentCaseInfo =
        cases.Value |> List.find (fun each -> each.Name.Value = "--" + name)
