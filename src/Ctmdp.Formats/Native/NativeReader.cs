namespace Ctmdp.Formats;

/// <summary>Reads a <c>.ctmdp</c> file: first the names of all declarations, and then what they mean.</summary>
internal sealed class NativeReader
{
    private readonly Source source;
    private readonly FileScope scope;
    private readonly Expansion expansion;
    private readonly NativeDefinitions definitions;
    private readonly NativeState state;
    private readonly NativeChoices choices;
    private readonly NativeNotes notes;
    private readonly List<TransitionLine> transitions = [];
    private readonly List<RewardLine> rewards = [];
    private readonly List<LabelLine> labelFamilies = [];
    private readonly List<RuleLine> rules = [];
    private readonly List<PropertyLine> properties = [];

    private NativeReader(Source source, FileScope scope, Constants constants)
    {
        this.source = source;
        this.scope = scope;
        expansion = new Expansion(scope);
        definitions = new NativeDefinitions(scope, expansion, constants);
        state = new NativeState(scope, expansion);
        notes = new NativeNotes(scope, expansion);
        choices = new NativeChoices(scope, expansion);
    }

    public static ModelBuilder Read(Source source, List<Token> tokens, FileScope scope, Constants constants)
    {
        scope.Dialect = Dialect.Native;
        NativeExpressions.AddBuiltIns(scope);
        var reader = new NativeReader(source, scope, constants);
        foreach (var line in NativeGrammar.Read(tokens))
        {
            reader.Declare(line);
        }

        return reader.Build;
    }

    private void Declare(NativeLine line)
    {
        switch (line)
        {
            case ConstantLine constant:
                definitions.Declare(constant);
                break;
            case FormulaLine formula:
                definitions.Declare(formula);
                break;
            case VariableLine variable:
                state.Declare(variable);
                break;
            case ObserveLine observe:
                state.Declare(observe);
                break;
            case ShowLine show:
                notes.Declare(show);
                break;
            case RequireLine requirement:
                notes.Declare(requirement);
                break;
            case ActionsLine actions:
                choices.Declare(actions);
                break;
            case ControlLine control:
                choices.Declare(control);
                break;
            case DecideLine decide:
                choices.Declare(decide);
                break;
            case TransitionLine transition:
                transitions.Add(transition);
                break;
            case RewardLine reward:
                rewards.Add(reward);
                break;
            case LabelLine { Name.Indices: [], Loops.Ranges: [] } label:
                DeclareLabels(label);
                break;
            case LabelLine family:
                labelFamilies.Add(family);
                break;
            case RuleLine rule:
                rules.Add(rule);
                break;
            case PropertyLine property:
                properties.Add(property);
                break;
            default:
                throw new System.Diagnostics.UnreachableException();
        }
    }

    private void DeclareLabels(LabelLine line) =>
        expansion.Each(line, round =>
            scope.DefineLabel(line.Name.In(round), line.Name.Stem.Error, () =>
                round.Run(() => line.Value.Condition(round))
            )
        );

    private (Model, List<Property>) Build()
    {
        choices.NameValues(definitions.Defines);
        state.NameObservations();
        expansion.Finish();
        labelFamilies.ForEach(DeclareLabels);
        expansion.CheckValueNames();
        definitions.Check();
        var model = BuildModel();
        var rewardReader = new NativeRewards(expansion, model, transitions)
        {
            TakesAnyEvent = scope.Simulated is not null,
        };
        foreach (var reward in rewardReader.Read(rewards))
        {
            scope.Rewards[reward.Name] = () => reward;
        }

        scope.Labels.Values.ToList().ForEach(label => label());
        scope.Rules = new RuleReader(expansion, model).Read(rules);
        scope.System = scope.Simulated?.Invoke(model);
        return (model, BuildProperties(model));
    }

    private Model BuildModel()
    {
        var variables = state.Variables();
        if (variables.Count == 0)
        {
            throw source.Error("The model has no variable. Declare one, as in: var X : [0..10] init 0");
        }

        var reader = new NativeTransitions(state, choices);
        var all = transitions.SelectMany(line => expansion.Each(line, round => reader.Read(line, round))).ToList();
        try
        {
            return notes.AddTo(state.Observing(choices.ModelOf(variables, all)));
        }
        catch (ArgumentException error)
        {
            throw source.Error(error.Message);
        }
    }

    private List<Property> BuildProperties(Model model)
    {
        var read = new OrderedDictionary<string, Property>();
        foreach (var line in properties)
        {
            expansion.Each(line, round =>
            {
                var name = line.Name.In(round);
                if (!read.TryAdd(name, Property.From(name, line.Formula, scope, model, round)))
                {
                    throw line.Name.Stem.Error($"The property \"{name}\" is declared twice.");
                }
            });
        }

        if (read.Values.FirstOrDefault(property => property.Error is { IsUnsupported: false }) is { } faulty)
        {
            throw faulty.Error!;
        }

        return [.. read.Values];
    }
}
