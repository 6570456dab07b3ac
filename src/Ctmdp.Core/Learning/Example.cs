namespace Ctmdp;

/// <summary>What a rule does in one state.</summary>
/// <param name="Sight">The state.</param>
/// <param name="Allowed">For each option, whether it can be chosen after the rule's earlier choices.</param>
/// <param name="Wanted">For each option, its probability under the rule.</param>
internal sealed record Example(Sight Sight, bool[] Allowed, double[] Wanted)
{
    /// <summary>One for each state that the pilot kept, if the rule has an answer there.</summary>
    public static List<Example> AllOf(Rule rule, ControlledSystem system, Pilot pilot)
    {
        var policies = rule.BindChoices(system);
        var rules = ModelRules.OfChoices(system);
        var examples = new List<Example>();
        foreach (var sight in pilot.Sights)
        {
            try
            {
                examples.Add(In(sight));
            }
            catch (ModelException)
            {
                // The rule's own runs have raised its faults. This state is one in which it never had to decide.
            }
        }

        return examples;

        Example In(Sight sight)
        {
            var state = sight.State.ToArray();
            var example = new Example(sight, new bool[system.Options.Count], new double[system.Options.Count]);
            foreach (var (index, choice) in system.Choices.Index())
            {
                var allowed = example.Allowed.AsSpan(choice.First, choice.Count);
                var wanted = example.Wanted.AsSpan(choice.First, choice.Count);
                FindAllowed(rules, index, state, allowed);
                policies[index](state, sight.Time, allowed, wanted);
                Normalise(wanted);
                if (system.Controls.Count > 0)
                {
                    var first = wanted.IndexOfAnyExcept(0);
                    state[system.Variables.Count + index] = system.Controls[index].Values[first];
                }
            }

            return example;
        }
    }

    private static void FindAllowed(ModelRules? rules, int choice, double[] state, Span<bool> allowed)
    {
        if (rules is null)
        {
            allowed.Fill(true);
        }
        else if (rules.Model.Controls.Count > 0)
        {
            rules.FindAllowed(choice, state, allowed);
        }
        else
        {
            rules.FindEnabled(state, allowed);
        }
    }

    private static void Normalise(Span<double> weights)
    {
        var total = weights.ToArray().Sum();
        foreach (ref var weight in weights)
        {
            weight = weight > 0 ? weight / total : 0;
        }
    }
}
