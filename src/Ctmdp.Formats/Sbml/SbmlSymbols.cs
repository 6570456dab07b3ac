using System.Runtime.CompilerServices;
using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>
/// Declares compartments, species and parameters: as a formula if a rule gives the value, as a variable if something
/// changes it, and otherwise as a constant.
/// </summary>
internal sealed class SbmlSymbols
{
    private readonly SbmlDocument document;
    private readonly XmlFile xml;
    private readonly Translation text;
    private readonly MathReader math;
    private readonly OrderedDictionary<string, XElement> elements = [];
    private readonly Dictionary<string, XElement> rules;
    private readonly Dictionary<string, XElement> initialAssignments;
    private readonly ILookup<string, XElement> eventAssignments;
    private readonly HashSet<string> reacting;
    private readonly Dictionary<string, Expr> declared = [];
    private readonly HashSet<string> underWay = [];

    /// <summary>For a parameter that events set to constants only, the variable that says which did so last.</summary>
    private readonly Dictionary<string, Variable> cases = [];

    public SbmlSymbols(SbmlDocument document, Translation text)
    {
        this.document = document;
        this.text = text;
        xml = document.Xml;
        math = new MathReader(document);
        string[] lists = ["listOfCompartments", "listOfSpecies", "listOfParameters", "listOfReactions"];
        foreach (var element in lists.SelectMany(document.Items))
        {
            if (!elements.TryAdd(document.IdOf(element), element))
            {
                throw xml.Error(element, $"The id '{document.IdOf(element)}' is declared twice.");
            }
        }

        rules = ByTarget("listOfRules", "variable");
        initialAssignments = ByTarget("listOfInitialAssignments", "symbol");
        var assignments = document
            .Items("listOfEvents")
            .SelectMany(each => document.Items(each, "listOfEventAssignments"));
        eventAssignments = assignments.ToLookup(assignment => TargetOf(assignment, "variable"));
        var sides = document
            .Items("listOfReactions")
            .SelectMany(each => document.Items(each, "listOfReactants").Concat(document.Items(each, "listOfProducts")));
        reacting = [.. sides.Select(reference => xml.Text(reference, "species"))];
    }

    /// <summary>A compartment or a parameter without a value is left out unless it is used.</summary>
    public void DeclareAll()
    {
        foreach (var (id, element) in elements.Where(pair => !Is(pair.Value, "reaction")))
        {
            var hasValue = element.Attribute("value") is not null || element.Attribute("size") is not null;
            if (hasValue || Is(element, "species") || rules.ContainsKey(id) || initialAssignments.ContainsKey(id))
            {
                Declared(id, element);
            }
        }
    }

    /// <summary>The expression in an element's <c>math</c>.</summary>
    public Expr MathOf(XElement owner) => math.Of(owner, Read);

    /// <summary>A reaction's rate, which is worked out once.</summary>
    public Expr RateOf(XElement reaction) => Declared(document.IdOf(reaction), reaction);

    /// <summary>The variable of a species in a reaction, or null if reactions leave it as it is.</summary>
    public Variable? Changed(XElement reference)
    {
        var id = xml.Text(reference, "species");
        if (!elements.TryGetValue(id, out var species) || !Is(species, "species"))
        {
            throw xml.Error(
                reference,
                Lookup.Unknown(id, "species", elements.Keys.Where(each => Is(elements[each], "species")))
            );
        }

        if (xml.Flag(species, "boundaryCondition", otherwise: false))
        {
            return null;
        }

        if (rules.ContainsKey(id) || xml.Flag(species, "constant", otherwise: false))
        {
            throw xml.Error(
                reference,
                $"The species '{id}' is constant or has a rule, so it can react only as a boundary condition."
            );
        }

        return (Variable)Declared(id, reference);
    }

    /// <summary>The variable that an event's assignment sets, and its new value.</summary>
    public (Variable Target, Expr Value) Assigned(XElement assignment)
    {
        var id = TargetOf(assignment, "variable");
        if (rules.ContainsKey(id))
        {
            throw xml.Error(assignment, $"'{id}' has an assignment rule, so no event can set it.");
        }

        var target = (Variable)Declared(id, assignment);
        if (cases.TryGetValue(id, out var which))
        {
            return (which, 1 + eventAssignments[id].ToList().IndexOf(assignment));
        }

        var element = elements[id];
        if (IsConcentration(element) && eventAssignments.Contains(xml.Text(element, "compartment")))
        {
            throw xml.Unsupported(
                assignment,
                "An event that sets a concentration, in a compartment that events resize, is"
            );
        }

        var value = AsAmount(element, MathOf(assignment).AsNumber());
        RefuseFraction(assignment, id, value);
        return (target, value);
    }

    private static bool Is(XElement element, string kind) => element.Name.LocalName == kind;

    private Dictionary<string, XElement> ByTarget(string list, string attribute)
    {
        var found = new Dictionary<string, XElement>();
        foreach (var item in document.Items(list))
        {
            if (!found.TryAdd(TargetOf(item, attribute), item))
            {
                throw xml.Error(item, $"'{TargetOf(item, attribute)}' has a second {item.Name.LocalName}.");
            }
        }

        return found;
    }

    private string TargetOf(XElement item, string attribute)
    {
        var id = xml.Text(item, attribute);
        return elements.TryGetValue(id, out var element) && !Is(element, "reaction") ? id : throw Unknown(id, item);
    }

    private InputException Unknown(string id, XElement at)
    {
        var isStoichiometry = document
            .Model.Descendants()
            .Any(each => Is(each, "speciesReference") && each.Attribute("id")?.Value == id);
        return isStoichiometry
            ? xml.Unsupported(
                at,
                $"Reading or setting the stoichiometry '{Source.Brief(id)}' is",
                "Give a whole number."
            )
            : xml.Error(at, Lookup.Unknown(id, "species, parameter or compartment", elements.Keys));
    }

    /// <summary>In mathematics a species stands for its concentration, unless it has only substance units.</summary>
    private Expr Read(string id, XElement at)
    {
        var value = Declared(id, at);
        return IsConcentration(elements[id]) ? value / SizeAround(elements[id]) : value;
    }

    private bool IsConcentration(XElement element) =>
        Is(element, "species")
        && !xml.Flag(element, "hasOnlySubstanceUnits", otherwise: false)
        && xml.Number(CompartmentOf(element), "spatialDimensions") != 0;

    private XElement CompartmentOf(XElement species)
    {
        var id = xml.Text(species, "compartment");
        return elements.TryGetValue(id, out var compartment) && Is(compartment, "compartment")
            ? compartment
            : throw xml.Error(
                species,
                Lookup.Unknown(id, "compartment", elements.Keys.Where(each => Is(elements[each], "compartment")))
            );
    }

    private Expr SizeAround(XElement species) => Declared(document.IdOf(CompartmentOf(species)), species);

    private Expr AsAmount(XElement element, Expr value) =>
        IsConcentration(element) ? value * SizeAround(element) : value;

    /// <summary>
    /// What an id stands for in the translation: for a species its amount, and for a reaction its rate.
    /// </summary>
    private Expr Declared(string id, XElement at)
    {
        if (declared.TryGetValue(id, out var known))
        {
            return known;
        }

        var element = elements.GetValueOrDefault(id) ?? throw Unknown(id, at);
        if (!underWay.Add(id) || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw xml.Error(at, $"'{id}' is defined in terms of itself, or through too many others.");
        }

        try
        {
            return declared[id] = Is(element, "reaction") ? Law(id, element) : Declare(id, element);
        }
        catch (ArgumentException error)
        {
            throw xml.Error(element, error.Message);
        }
    }

    private Expr Declare(string id, XElement element)
    {
        var name = id is "true" or "false" or "time" ? text.Fresh(id) : id;
        var isSpecies = Is(element, "species");
        var reacts = isSpecies && reacting.Contains(id) && !xml.Flag(element, "boundaryCondition", otherwise: false);
        if (!rules.ContainsKey(id) && (reacts || eventAssignments.Contains(id)))
        {
            return isSpecies ? Count(id, name, element) : Changing(id, name, element);
        }

        var value = rules.TryGetValue(id, out var rule)
            ? text.Formula(rule, name, AsAmount(element, MathOf(rule).AsNumber()))
            : text.Constant(initialAssignments.GetValueOrDefault(id, element), name, Initial(id, element));
        if (isSpecies)
        {
            text.Add(Section.Formulas, rule ?? element, $"show {name}");
        }

        return value;
    }

    private Variable Count(string id, string name, XElement species)
    {
        var initial = Initial(id, species) ?? throw xml.Error(species, $"The species '{id}' has no initial amount.");
        RefuseFraction(species, id, initial);
        return text.Whole(initialAssignments.GetValueOrDefault(id, species), name, range: "", initial);
    }

    /// <summary>Variables are whole numbers, so other values can only be picked from a list.</summary>
    private Expr Changing(string id, string name, XElement element)
    {
        var initial = text.Constant(element, text.Fresh($"{name}_initial"), Initial(id, element));
        var assignments = eventAssignments[id].ToList();
        if (!assignments.TrueForAll(assignment => ReadsOnlyConstants(assignment, [])))
        {
            return text.Whole(element, name, range: "[..]", initial);
        }

        var which = cases[id] = text.Whole(
            element,
            text.Fresh($"{name}_case"),
            Invariant($"[0..{assignments.Count}]"),
            0
        );
        var values = assignments.Select(
            (assignment, index) => (Holds: which.EqualTo(index + 1), Value: MathOf(assignment).AsNumber())
        );
        return text.Formula(
            element,
            name,
            values.Reverse().Aggregate(initial, (rest, own) => Expr.If(own.Holds, own.Value, rest))
        );
    }

    /// <summary>It looks at the XML, since what an event reads may not have been declared yet.</summary>
    private bool ReadsOnlyConstants(XElement owner, HashSet<string> seen)
    {
        var ids = owner.Descendants().Where(each => Is(each, "ci")).Select(each => each.Value.Trim());
        return !owner.Descendants().Any(each => Is(each, "csymbol"))
            && ids.Where(elements.ContainsKey).Where(seen.Add).All(IsFixed);

        bool IsFixed(string id) =>
            rules.TryGetValue(id, out var rule)
                ? !Is(elements[id], "species") && ReadsOnlyConstants(rule, seen)
                : !eventAssignments.Contains(id) && elements[id].Name.LocalName is "parameter" or "compartment";
    }

    private Expr? Initial(string id, XElement element)
    {
        if (initialAssignments.TryGetValue(id, out var assignment))
        {
            return text.AtStart(AsAmount(element, MathOf(assignment).AsNumber()));
        }

        if (xml.Number(element, "initialConcentration") is { } concentration)
        {
            return element.Attribute("initialAmount") is null
                ? text.AtStart(concentration * SizeAround(element))
                : throw xml.Error(
                    element,
                    $"The species '{id}' has both an initial amount and an initial concentration."
                );
        }

        var given = xml.Number(element, "initialAmount") ?? xml.Number(element, "value") ?? xml.Number(element, "size");
        return given is { } number ? Expr.Of(number) : null;
    }

    private void RefuseFraction(XElement at, string id, Expr amount)
    {
        if (amount.IsConstant && Computation.Of(amount).Whole.Number % 1 != 0)
        {
            throw xml.Unsupported(
                at,
                $"The fractional amount {amount} of '{id}' is",
                "Amounts must be whole numbers of molecules."
            );
        }
    }

    /// <summary>A local parameter becomes a constant, with its reaction's id before its own.</summary>
    private Expr Law(string id, XElement reaction)
    {
        var law = document.Child(reaction, "kineticLaw")
            ?? throw xml.Error(reaction, $"The reaction '{id}' has no kinetic law.");
        var locals = new Dictionary<string, Expr>();
        foreach (
            var local in document.Items(law, "listOfParameters").Concat(document.Items(law, "listOfLocalParameters"))
        )
        {
            var own = document.IdOf(local);
            var value = xml.Number(local, "value") is { } number ? Expr.Of(number) : null;
            if (!locals.TryAdd(own, text.Constant(local, text.Fresh($"{id}_{own}"), value)))
            {
                throw xml.Error(local, $"The local parameter '{own}' is declared twice.");
            }
        }

        return math.Of(law, (name, at) => locals.GetValueOrDefault(name) ?? Read(name, at)).AsNumber();
    }
}
