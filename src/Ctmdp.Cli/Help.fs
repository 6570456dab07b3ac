module Ctmdp.Cli.Help

let overview () : string =
    String.concat
        "\n"
        [ "ctmdp finds what a controller should do to give a random system its best chance of meeting a deadline."
          ""
          "Usage: ctmdp COMMAND FILE [OPTIONS]"
          ""
          for command in Commands.all do
              $"  %-9s{command.Name}%-7s{command.Subject}{command.Summary}"
          ""
          "Examples:"
          for command in Commands.all do
              $"  ctmdp {command.Name} {command.Examples.Head}"
          ""
          "A model is a .ctmdp, PRISM, JANI or SBML file. Run 'ctmdp COMMAND --help' for a command's options." ]

let private line (flag: Flag) : string =
    let usage = String.concat " " ("--" + flag.Name :: Option.toList flag.Value)
    $"  %-24s{usage}{flag.Description}"

let about (command: Command) : string =
    String.concat
        "\n"
        [ $"{command.Summary}."
          ""
          $"Usage: ctmdp {command.Name} {command.Subject} [OPTIONS]"
          ""
          for name in command.Options do
              line (Flags.named name)
          ""
          "Examples:"
          for example in command.Examples do
              $"  ctmdp {command.Name} {example}" ]
