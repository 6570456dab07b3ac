namespace Ctmdp.Formats;

/// <summary>The names of a model. A definition is worked out when first used, so their order does not matter.</summary>
internal class Scope : IScope
{
    private readonly Dictionary<string, Func<Meaning>> names = [];
    private readonly HashSet<string> valueNames = [];
    private readonly HashSet<string> macros = [];
    private readonly HashSet<string> underWay = [];
    private readonly Families families = new();

    /// <summary>The declarations, by their stem, whose names depend on constants and are not worked out yet.</summary>
    private readonly Dictionary<string, Queue<Action>> postponed = [];

    public Dictionary<string, Func<Expr>> Labels { get; } = [];

    /// <summary>The text of each formula, since a renamed PRISM module renames what is inside them.</summary>
    public Dictionary<string, Syntax> Formulas { get; } = [];

    /// <summary>The rewards, in the order of the file.</summary>
    public OrderedDictionary<string, Func<Reward>> Rewards { get; } = [];

    /// <summary>What some words mean unless the file declares them.</summary>
    public Dictionary<string, Meaning> BuiltIns { get; } = [];

    /// <summary>The names of single things, which are not families.</summary>
    public IEnumerable<string> Singles => names.Keys;

    public virtual IEnumerable<string> Macros => macros;

    public void Define(string name, Func<string, InputException> error, Func<Meaning> define)
    {
        Add(names, name, $"'{name}'", error, define);
        families.Add(name);
    }

    public void DefineLabel(string name, Func<string, InputException> error, Func<Expr> define) =>
        Add(Labels, name, $"The label \"{name}\"", error, define);

    public void DefineFormula(Token name, Syntax value)
    {
        Define(name.Text, name.Error, () => value.Meaning(this));
        Formulas[name.Text] = value;
    }

    public void DefineMacro(Token name, List<Token> parameters, Syntax body, IScope within)
    {
        Define(name.Text, name.Error, () => Macro.Of(name, parameters, body, within));
        macros.Add(name.Text);
    }

    /// <summary>Declares a named value. It may be in several sets, and may be the name of something else too.</summary>
    public void DefineValueName(string name) => valueNames.Add(name);

    /// <summary>Runs a declaration when a name with its stem is first needed.</summary>
    public void Postpone(NameSyntax name, Action declare)
    {
        if (name.Indices.Count > 0)
        {
            families.Declare(name.Stem.Text);
        }

        var stem = Families.Stem(name.Stem.Text);
        postponed.TryAdd(stem, []);
        postponed[stem].Enqueue(declare);
    }

    public void RunPostponed() => postponed.Keys.ToList().ForEach(RunPostponed);

    public virtual bool Has(string name) => Declares(name) || valueNames.Contains(name);

    /// <summary>Whether this is the name of a single thing, and not of a family.</summary>
    public bool IsSingle(string name) => names.ContainsKey(name);

    /// <summary>Whether this names anything but a named value.</summary>
    public bool Declares(string name) =>
        IsSingle(name) || families.IndicesOf(name) is not null || postponed.GetValueOrDefault(name)?.Count > 0;

    /// <summary>The name itself, or all members if it is a family's.</summary>
    public IEnumerable<string> Members(string name) => families.Members(name, IsSingle);

    public virtual Meaning Find(string name, Func<string, InputException> error)
    {
        if (!valueNames.Contains(name))
        {
            return Ordinary(name, error);
        }

        var hasOtherMeaning = Declares(name) || BuiltIns.ContainsKey(name);
        return hasOtherMeaning ? new Homonym(Named.Literal(name), () => Ordinary(name, error)) : Named.Literal(name);
    }

    public virtual Expr Label(Token name) => Lookup.Find(Labels, name.Text, "label", name.Error)();

    /// <summary>The number or the condition of this name.</summary>
    public Expr Resolve(string name, Func<string, InputException> error)
    {
        var meaning = Find(name, error);
        return meaning is Scalar or GivenTruth ? meaning.Plain : throw error($"'{name}' is not a single value.");
    }

    /// <summary>Every name that a misspelt one may have been meant for.</summary>
    public virtual IEnumerable<string> Known() => names.Keys.Concat(families.Names).Concat(valueNames).Distinct();

    private Meaning Ordinary(string name, Func<string, InputException> error)
    {
        RunPostponed(Families.Stem(name));
        if (names.TryGetValue(name, out var find))
        {
            return find();
        }

        if (families.IndicesOf(name) is { } indices)
        {
            return new Indexed(indices, (index, _) => Find(Families.Member(name, index), error));
        }

        return BuiltIns.GetValueOrDefault(name) ?? throw error(Lookup.Unknown(name, "name", Known()));
    }

    private void RunPostponed(string stem)
    {
        while (postponed.TryGetValue(stem, out var waiting) && waiting.TryDequeue(out var declare))
        {
            declare();
        }
    }

    private void Add<T>(
        Dictionary<string, Func<T>> table,
        string name,
        string title,
        Func<string, InputException> error,
        Func<T> define
    )
        where T : class
    {
        T? value = null;
        if (!table.TryAdd(name, () => value ??= WorkOut()))
        {
            throw error($"{title} is declared twice.");
        }

        T WorkOut()
        {
            try
            {
                if (!underWay.Add(title))
                {
                    throw error($"{title} is defined in terms of itself.");
                }

                return define();
            }
            finally
            {
                underWay.Remove(title);
            }
        }
    }
}
