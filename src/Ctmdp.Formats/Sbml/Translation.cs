using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>The parts of a translated file, in order.</summary>
internal enum Section
{
    Constants,
    Variables,
    Formulas,
    Reactions,
    Events,
}

/// <summary>
/// The <c>.ctmdp</c> text for an SBML model, as it grows. In its expressions a <see cref="Variable"/> stands for any
/// declared name, and this knows which kind each is.
/// </summary>
internal sealed class Translation(SbmlDocument document)
{
    private readonly List<Line> lines = [];
    private readonly Dictionary<Expr, Expr> formulas = [];
    private readonly Dictionary<Expr, Expr> initialValues = [];

    /// <summary>The ids of the file, and the words that a model file needs.</summary>
    private readonly HashSet<string> taken =
    [
        .. document.Model.Descendants().Where(IsGlobal).Select(element => element.Attribute("id")!.Value.Trim()),
        "true",
        "false",
        "time",
    ];

    /// <summary>A name like the wanted one, which nothing else has.</summary>
    public string Fresh(string wanted)
    {
        var name = wanted;
        for (var count = 2; !taken.Add(name); count++)
        {
            name = Invariant($"{wanted}_{count}");
        }

        return name;
    }

    public void Add(Section section, XElement origin, string text) => lines.Add(new(section, origin, text));

    /// <summary>Without a value, it must be given when the file is read.</summary>
    public Expr Constant(XElement origin, string name, Expr? value)
    {
        Add(Section.Constants, origin, value is null ? $"const {name}" : $"const {name} = {value}");
        return Placeholder(name);
    }

    public Expr Formula(XElement origin, string name, Expr value)
    {
        Add(Section.Formulas, origin, $"formula {name} = {value}");
        formulas[Placeholder(name)] = Expanded(value);
        return Placeholder(name);
    }

    /// <summary>The range is as a file writes it, or empty for a count.</summary>
    public Variable Whole(XElement origin, string name, string range, Expr initial)
    {
        Add(Section.Variables, origin, $"var {name}{(range.Length > 0 ? " : " : "")}{range} init {initial}");
        initialValues[Placeholder(name)] = initial;
        return Placeholder(name);
    }

    /// <summary>A truth value, as a condition.</summary>
    public Expr Truth(XElement origin, string name, Expr initial)
    {
        var variable = Variable.Boolean(name, initial: false);
        Add(Section.Variables, origin, $"var {name} : bool init {initial}");
        initialValues[variable] = initial.AsNumber();
        return variable.EqualTo(1);
    }

    /// <summary>With each formula written out.</summary>
    public Expr Expanded(Expr value) => value.ReplaceLeaves(leaf => formulas.GetValueOrDefault(leaf, leaf));

    /// <summary>The value at time 0, in terms of constants.</summary>
    public Expr AtStart(Expr value) =>
        Expanded(value).ReplaceLeaves(leaf => leaf.Op == Op.Time ? 0 : initialValues.GetValueOrDefault(leaf, leaf));

    public IEnumerable<Expr> VariablesIn(Expr value) =>
        Expr.PostOrder([Expanded(value)]).Where(initialValues.ContainsKey);

    public bool IsConstant(Expr value) => !Expanded(value).ReadsTime && !VariablesIn(value).Any();

    /// <summary>The text. An error in a line of it points at the element from which that line came.</summary>
    public Source ToSource(string fileName)
    {
        var title = document.Model.Attribute("name") ?? document.Model.Attribute("id");
        var named = string.Concat(
            (title?.Value ?? "").Where(c => !char.IsControl(c) && !char.IsSeparator(c) || c == ' ')
        );
        List<Line> all =
        [
            new(default, document.Model, $"// From the SBML model \"{named}\". Species count as amounts."),
        ];
        foreach (var section in lines.GroupBy(line => line.Section).OrderBy(section => section.Key))
        {
            all.AddRange([
                new(default, document.Model, ""),
                .. section.OrderBy(line => ((System.Xml.IXmlLineInfo)line.Origin).LineNumber),
            ]);
        }

        if (all.Sum(line => (long)line.Text.Length) > Source.ModelBytes)
        {
            throw document.Xml.Error(
                document.Model,
                "With its functions written out, the model passes the limit of 16 MB."
            );
        }

        return new(fileName, string.Concat(all.Select(line => line.Text + "\n"))) { Blame = Blame };

        InputException Blame(int line, string cause) =>
            document.Xml.Error(all[Math.Min(line, all.Count) - 1].Origin, cause);
    }

    private static Variable Placeholder(string name) => new(name, initial: 0, min: null);

    private static bool IsGlobal(XElement element) =>
        element.Attribute("id") is not null && element.Parent?.Parent?.Name.LocalName != "kineticLaw";

    private sealed record Line(Section Section, XElement Origin, string Text);
}
