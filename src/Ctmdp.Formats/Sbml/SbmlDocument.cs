using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>The parts of an SBML model, once all that has no exact meaning here has been refused.</summary>
internal sealed class SbmlDocument
{
    /// <summary>For each element whose children all matter, those that are known.</summary>
    private static readonly Dictionary<string, string[]> Children = new()
    {
        ["model"] =
        [
            "listOfFunctionDefinitions",
            "listOfUnitDefinitions",
            "listOfCompartmentTypes",
            "listOfSpeciesTypes",
            "listOfCompartments",
            "listOfSpecies",
            "listOfParameters",
            "listOfInitialAssignments",
            "listOfRules",
            "listOfConstraints",
            "listOfReactions",
            "listOfEvents",
        ],
        ["listOfFunctionDefinitions"] = ["functionDefinition"],
        ["listOfCompartments"] = ["compartment"],
        ["listOfSpecies"] = ["species"],
        ["listOfParameters"] = ["parameter"],
        ["listOfLocalParameters"] = ["localParameter"],
        ["listOfInitialAssignments"] = ["initialAssignment"],
        ["listOfRules"] = ["assignmentRule"],
        ["listOfConstraints"] = ["constraint"],
        ["listOfReactions"] = ["reaction"],
        ["reaction"] = ["listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"],
        ["listOfReactants"] = ["speciesReference"],
        ["listOfProducts"] = ["speciesReference"],
        ["speciesReference"] = [],
        ["kineticLaw"] = ["listOfParameters", "listOfLocalParameters"],
        ["listOfEvents"] = ["event"],
        ["event"] = ["trigger", "listOfEventAssignments"],
        ["listOfEventAssignments"] = ["eventAssignment"],
    };

    private static readonly Dictionary<string, (string What, string Why)> Refused = new()
    {
        ["rateRule"] = (
            "A rate rule (rateRule) is",
            "It changes a value continuously, and here all change is by events."
        ),
        ["algebraicRule"] = ("An algebraic rule (algebraicRule) is", "Write it as an assignment rule."),
        ["delay"] = ("An event with a delay is", "The state would have to remember when it was triggered."),
        ["priority"] = ("An event with a priority is", "Events that are triggered together take effect together."),
        ["stoichiometryMath"] = ("A computed stoichiometry (stoichiometryMath) is", "Give a whole number."),
    };

    private readonly XNamespace core;

    public SbmlDocument(Source source)
    {
        Xml = new XmlFile(source);
        var root = Xml.Root;
        core = root.Name.Namespace;
        if (root.Name.LocalName != "sbml")
        {
            throw Xml.Error(root, $"This XML file is not SBML: it starts with <{Source.Brief(root.Name.LocalName)}>.");
        }

        var level = Xml.Text(root, "level");
        if (level is not ("2" or "3"))
        {
            throw Xml.Unsupported(root, $"SBML level {Source.Brief(level)} is", "Levels 2 and 3 are.");
        }

        IsLevel2 = level == "2";
        RefusePackages(root);
        Model = Child(root, "model") ?? throw Xml.Error(root, "The file has no model.");
        RefuseUnknown(Model);
    }

    public XmlFile Xml { get; }

    public XElement Model { get; }

    /// <summary>Level 2 has defaults where level 3 leaves a value undefined.</summary>
    public bool IsLevel2 { get; }

    public XElement? Child(XElement parent, string name)
    {
        var second = parent.Elements(core + name).Skip(1).FirstOrDefault();
        return second is null ? parent.Element(core + name) : throw Xml.Error(second, $"'{name}' is given twice.");
    }

    /// <summary>The items of a list, which may be missing.</summary>
    public List<XElement> Items(XElement parent, string list) => [.. parent.Elements(core + list).SelectMany(PartsOf)];

    public List<XElement> Items(string list) => Items(Model, list);

    public string IdOf(XElement element)
    {
        var id = Xml.Text(element, "id");
        var isValid = id.Length > 0 && !char.IsDigit(id[0]) && id.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');
        return isValid
            ? id
            : throw Xml.Error(element, $"'{Source.Brief(id)}' is not a valid id: use letters, digits and _.");
    }

    /// <summary>Its children, without notes, annotations, mathematics and those of packages.</summary>
    private IEnumerable<XElement> PartsOf(XElement parent) =>
        parent
            .Elements()
            .Where(child =>
                child.Name.Namespace == core && child.Name.LocalName is not ("notes" or "annotation" or "math")
            );

    private void RefusePackages(XElement root)
    {
        var required = root.Attributes()
            .FirstOrDefault(each => each.Name.LocalName == "required" && each.Value.Trim() is "true" or "1");
        if (required is not null)
        {
            var package = root.GetPrefixOfNamespace(required.Name.Namespace) ?? "";
            throw Xml.Unsupported(
                root,
                $"The package '{Source.Brief(package)}' is",
                "Save the model flat, in core SBML."
            );
        }
    }

    /// <summary>A misspelt list would otherwise leave out a part of the model in silence.</summary>
    private void RefuseUnknown(XElement parent)
    {
        if (parent.Attribute("conversionFactor") is not null)
        {
            throw Xml.Unsupported(
                parent,
                "A conversion factor (conversionFactor) is",
                "Put it in the stoichiometries."
            );
        }

        if (!Children.TryGetValue(parent.Name.LocalName, out var known))
        {
            return;
        }

        foreach (var child in PartsOf(parent))
        {
            var name = child.Name.LocalName;
            if (Refused.TryGetValue(name, out var refusal))
            {
                throw Xml.Unsupported(child, refusal.What, refusal.Why);
            }

            if (!known.Contains(name))
            {
                throw Xml.Error(child, Lookup.Unknown(name, $"element of a {parent.Name.LocalName}", known));
            }

            RefuseUnknown(child);
        }
    }
}
