namespace Ctmdp.Cli

/// An option of the command line. Values stay text, so that `Call` can say exactly what is wrong with one.
type Flag =
    {
        /// Without the dashes.
        Name: string
        /// What the help calls its value, if it takes one.
        Value: string option
        CanRepeat: bool
        Description: string
    }

/// Every option of every command. It is a plain list, since reading attributes would take a tenth of a brief job.
module Flags =
    let private switch (name: string) (description: string) : Flag =
        { Name = name
          Value = None
          CanRepeat = true
          Description = description }

    let private repeatable (name: string) (value: string) (description: string) : Flag =
        { switch name description with
            Value = Some value }

    let private once (name: string) (value: string) (description: string) : Flag =
        { repeatable name value description with
            CanRepeat = false }

    let private all: Flag list =
        [ once "property" "NAME" "the property to use; not needed if there is only one"
          once "formula" "TEXT" "a property of your own, such as 'Pmax=? [ F<=10 I = 0 ]'"
          once "properties" "FILE" "a file of further properties"
          repeatable
              "const"
              "ASSIGNMENTS"
              "values that override the file's constants, as A=1,B=[2,3]; T=1:0.5:10 or N=2:5 is a sweep"
          once
              "simulator"
              "COMMAND"
              "a program that makes the runs, such as \"python3 sis.py\"; MODEL then has no transitions"
          once "simulator-timeout" "SECONDS" "the time that the simulator may take for one answer (default 30)"
          once "method" "NAME" "auto (default) or paper"
          once
              "init"
              "START"
              "uniform (default), random, a rule, an action to prefer, or a file of a scheduler or a rule"
          once "kernels" "GRIDS" "your own basis, as grids of NAME:COUNT, such as S:5,time:9+I:9"
          repeatable
              "scheduler"
              "SCHEDULER"
              "uniform (default), a rule, an action, or a file of a scheduler or of rules"
          once "runs" "N" "the number of runs; for learn, the budget"
          once "evaluation-runs" "N" "the fresh runs behind the reported value (default 100000)"
          once "time-limit" "SECONDS" "the best that fits in this time, evaluation included"
          once "leaves" "N" "the most leaves for each control (default: the fewest, up to 12, that lose little)"
          once "width" "W" "simulate until the whole interval is no wider than this"
          once "relative" "R" "simulate until half the interval is at most R times the value; serves rare events"
          switch "exact" "solve the equations instead of simulating"
          switch "late" "let the scheduler change its action between transitions"
          once "precision" "E" "the largest error; relative for rewards (default 1e-6)"
          once "max-states" "N" "refuse a larger state space (default 3000000)"
          once "until" "T" "the end of each run (default: the properties' horizon)"
          once "every" "DT" "a row at 0, DT, 2 DT and so on, in place of one for each state"
          switch "summary" "with --every: the mean, deviation and quantiles of the runs (default 1000)"
          repeatable "state" "ASSIGNMENTS" "the value of all that the scheduler sees, as S=90,I[3]=10,Wear=worn"
          once "time" "T" "the time at which the state is entered (default 0)"
          once "enabled" "ACTIONS" "what may be chosen there, as a,b or order=0,order=1 (default: all)"
          once "out" "FILE" "where to save the result"
          once "report" "FILE" "write an HTML report"
          once "checkpoint" "FILE" "save the learner's state here, and go on from it if it exists"
          once "seed" "N" "the source of all randomness (default: chosen and printed)"
          once "threads" "N" "the most threads to use (default: one for each core)"
          once "confidence" "C" "the confidence of the interval (default 0.95)"
          once "max-events" "N" "a run with more events is an error, or undecided without a deadline (default 10000000)"
          switch "mpi" "share the runs among the ranks started by mpiexec"
          switch "json" "print one JSON object" ]

    let named (name: string) : Flag =
        all |> List.find (fun flag -> flag.Name = name)
