using System.Runtime.ExceptionServices;

namespace Ctmdp.Formats;

/// <summary>A model and its properties, read from a <c>.ctmdp</c>, PRISM, JANI or SBML file.</summary>
public sealed partial class ModelFile
{
    private const int StackBytes = 64 << 20;

    private readonly FileScope scope;
    private readonly Source source;
    private readonly List<Constant> given;
    private readonly Constants constants;

    /// <summary>The properties that came from a file of their own.</summary>
    private readonly List<Property> added;

    /// <summary>The <c>.ctmdp</c> text, if the file is one or was translated into one.</summary>
    private Source? native;

    private ModelFile(Source source, IEnumerable<Constant> values, Source? propertySource, ExternalSimulator? simulator)
    {
        this.source = source;
        given = [.. values];
        constants = new Constants(given);
        scope = new() { Simulated = simulator is null ? null : model => Served(simulator, model) };
        var build = Read();
        if (simulator is not null && native != source)
        {
            throw source.Error(
                "A simulator needs a .ctmdp file that declares its variables, choices, rewards and properties."
            );
        }

        var more = propertySource is null ? null : PropertyList.Read(propertySource, scope, constants);
        constants.CheckAllUsed(isBuilt: false);
        var (model, own) = build();
        constants.CheckAllUsed(isBuilt: true);
        Model = model;
        own.ForEach(property => scope.Properties[property.Name] = property);
        added = [.. more?.Invoke(Model) ?? []];
        if (added.CountBy(property => property.Name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw propertySource!.Error($"The property \"{twice}\" is declared twice.");
        }

        Properties = [.. own.ExceptBy(added.Select(property => property.Name), property => property.Name), .. added];
        Text = source.Text;

        // Reading them now keeps the scope to one thread, and to the large stack.
        foreach (var property in Properties)
        {
            _ = property.Error;
        }
    }

    /// <summary>The model.</summary>
    public Model Model { get; }

    /// <summary>What its problems are about: the model, or the simulator that the file was read for.</summary>
    public ControlledSystem System => scope.System ?? Model;

    /// <summary>
    /// The properties, including those that cannot be run. One in a property file replaces the model's own of that
    /// name.
    /// </summary>
    public ValueList<Property> Properties { get; }

    /// <summary>The rules that the file states, in its order.</summary>
    public ValueList<Rule> Rules => scope.Rules;

    /// <summary>
    /// The file's formulas and labels, each as a rule names it, for <see cref="ExplainSettings.Terms"/>.
    /// </summary>
    public ValueList<(string Name, Expr Value)> Terms => OnLargeStack(ListTerms);

    /// <summary>The file's text.</summary>
    public string Text { get; }

    /// <summary>Reads a file. Its extension or its content tells the format.</summary>
    /// <param name="path">The model.</param>
    /// <param name="constants">Values that override the file's. Give 1 and 0 for true and false.</param>
    /// <param name="properties">The path of a file of further properties.</param>
    /// <exception cref="InputException">A file is faulty.</exception>
    public static ModelFile Load(
        string path,
        IEnumerable<(string Name, double Value)>? constants = null,
        string? properties = null
    ) => LoadWith(path, Numbers(constants), properties);

    /// <summary>As <see cref="Load"/>, with constants that may be lists.</summary>
    /// <exception cref="InputException">A file is faulty.</exception>
    public static ModelFile LoadWith(string path, IEnumerable<Constant> constants, string? properties = null) =>
        Open(path, constants, properties, simulator: null);

    /// <summary>
    /// Reads a <c>.ctmdp</c> file without transitions, whose runs another program makes. The problems last as long as
    /// the simulator does. A file itself can never start a program.
    /// </summary>
    /// <exception cref="InputException">A file is faulty.</exception>
    public static ModelFile LoadFor(
        ExternalSimulator simulator,
        string path,
        IEnumerable<Constant>? constants = null,
        string? properties = null
    )
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return Open(path, constants ?? [], properties, simulator);
    }

    /// <summary>Reads a model from text, in any of the formats. The name stands in errors.</summary>
    public static ModelFile Parse(
        string text,
        IEnumerable<(string Name, double Value)>? constants = null,
        string name = "model"
    ) => ParseWith(text, Numbers(constants), name);

    /// <summary>As <see cref="Parse"/>, with constants that may be lists.</summary>
    public static ModelFile ParseWith(string text, IEnumerable<Constant> constants, string name = "model") =>
        OnLargeStack(() => new ModelFile(new Source(name, text), constants, null, null));

    /// <summary>
    /// The problem that a property poses. The name is not needed if there is only one that can be run.
    /// </summary>
    public Problem Problem(string? property = null) => Find(property).ToProblem();

    /// <summary>
    /// The property of this name. Without one: the only single problem, or else the only one that can be run.
    /// Those with a deadline go first, and among them those without a discount.
    /// </summary>
    public Property Find(string? property = null)
    {
        if (property is not null)
        {
            var byName = Properties.ToDictionary(each => each.Name);
            return Lookup.Find(byName, property, "property", cause => new ArgumentException(cause));
        }

        static Property? Sole(List<Property> among)
        {
            var plain = among.FindAll(each => each.Obstacle is null);
            var preferred = plain.Count > 0 ? plain : among;
            return preferred.Count == 1 ? preferred[0] : null;
        }

        var runnable = Properties.Where(each => each.QueryObstacle is null).ToList();
        var withDeadline = runnable.FindAll(each =>
            each.ToQuery().Problems.All(part => !part.Objective.Window.IsEndless)
        );
        var undiscounted = withDeadline.FindAll(each =>
            each.ToQuery().Problems.All(part => part.Objective.Discount == 0)
        );
        if ((Sole(undiscounted) ?? Sole(withDeadline) ?? Sole(runnable)) is { } sole)
        {
            return sole;
        }

        var candidates = runnable.Count > 0 ? runnable : [.. Properties];
        Require.That(candidates.Count > 0, "The model has no property. Add one, or give --formula or --properties.");
        Require.That(
            candidates.Count == 1,
            $"Choose a property with --property: {string.Join(", ", candidates.Select(each => each.Name))}."
        );
        return candidates[0];
    }

    /// <summary>
    /// The problem that a formula such as <c>Pmax=? [ F&lt;=10 I = 0 ]</c> poses, with the file's names.
    /// </summary>
    public Problem Formula(string formula) => ReadFormula(formula, property => property.ToProblem());

    /// <summary>What any formula asks, such as <c>1 - "name"</c> or <c>P&gt;=0.5 [ F&lt;=10 I = 0 ]</c>.</summary>
    public Query Query(string formula) => ReadFormula(formula, property => property.ToQuery());

    /// <summary>The rule of this name, among the file's own.</summary>
    public Rule Rule(string name) =>
        Lookup.Find(Rules.ToDictionary(rule => rule.Name), name, "rule", cause => new ArgumentException(cause));

    /// <summary>The rules in a file of <c>rule</c> lines, with this model's names. There is at least one.</summary>
    /// <exception cref="InputException">The file is faulty, or a rule does not fit the model.</exception>
    public ValueList<Rule> LoadRules(string path) => ReadRules(Source.Load(path, Source.ModelBytes));

    /// <summary>As <see cref="LoadRules"/>, from text. The name stands in errors.</summary>
    public ValueList<Rule> ParseRules(string text, string name = "rules") => ReadRules(new Source(name, text));

    /// <inheritdoc/>
    public override string ToString() =>
        string.Join('\n', [Model.ToString(), .. Properties.Select(property => $"property {property}")]);

    private static ModelFile Open(
        string path,
        IEnumerable<Constant> constants,
        string? properties,
        ExternalSimulator? simulator
    )
    {
        var limit = path.EndsWith(".jani", StringComparison.OrdinalIgnoreCase) ? Source.JsonBytes : Source.ModelBytes;
        return OnLargeStack(() =>
        {
            var source = Source.Load(path, limit);
            var propertySource = properties is null ? null : Source.Load(properties, Source.ModelBytes);
            return new ModelFile(source, constants, propertySource, simulator);
        });
    }

    private static IEnumerable<Constant> Numbers(IEnumerable<(string Name, double Value)>? constants) =>
        (constants ?? []).Select(pair => Constant.Of(pair.Name, pair.Value));

    private RemoteSystem Served(ExternalSimulator simulator, Model model)
    {
        var paid = scope.Rewards.Values.SelectMany(reward => reward().PerEvent).Select(pair => pair.Transition);
        try
        {
            return simulator.Serving(new(model, [.. constants.Singles(scope)], [.. paid.Distinct()]));
        }
        catch (ArgumentException error)
        {
            throw source.Error(error.Message);
        }
    }

    private ValueList<(string Name, Expr Value)> ListTerms()
    {
        lock (scope)
        {
            return RuleTerms.Of(scope, Model);
        }
    }

    private ValueList<Rule> ReadRules(Source source) =>
        OnLargeStack(() =>
        {
            lock (scope)
            {
                return RuleFile.Read(source, scope, Model);
            }
        });

    private T ReadFormula<T>(string formula, Func<Property, T> use) =>
        OnLargeStack(() =>
        {
            var source = new Source("formula", formula);
            var tokens = scope.Tokenise(source);
            var body = tokens[..(tokens.FindLastIndex(token => !token.Is(";")) + 1)];
            if (body.Count == 0)
            {
                throw source.Error("It is empty.");
            }

            lock (scope)
            {
                return use(Property.Unlisted("formula", PropertyList.Split(body).Body, scope, Model));
            }
        });

    private ModelBuilder Read()
    {
        var extension = Path.GetExtension(source.Name).ToUpperInvariant();
        var start = source.Text.AsSpan().TrimStart();
        if (extension == ".JANI" || start.StartsWith('{'))
        {
            scope.Dialect = Dialect.Jani;
            return JaniReader.Read(source, scope, constants);
        }

        var isSbml = extension is ".XML" or ".SBML" || start.StartsWith('<');
        var text = isSbml ? SbmlTranslator.Translate(source) : source;
        var tokens = Lexer.Read(text);
        var hasPrismExtension = extension is ".PRISM" or ".SM" or ".NM" or ".PM" or ".MA";
        if (!isSbml && (hasPrismExtension || tokens.Exists(token => token.Is("endmodule"))))
        {
            return PrismReader.Read(source, tokens, scope, constants);
        }

        native = text;
        return NativeReader.Read(text, tokens, scope, constants);
    }

    // The limits on nesting must hold whatever stack the caller has.
    private static T OnLargeStack<T>(Func<T> read)
    {
        var task = new Task<T>(read);
        var thread = new Thread(task.RunSynchronously, StackBytes);
        thread.Start();
        thread.Join();
        if (task.Exception?.InnerException is { } error)
        {
            ExceptionDispatchInfo.Throw(error);
        }

        return task.Result;
    }
}
