namespace Ctmdp;

/// <summary>Works out a system's <see cref="ControlledSystem.Shown"/> columns.</summary>
internal sealed class ShownValues(ControlledSystem system)
{
    private readonly Formula[] formulas = [.. system.Shown.Select(each => new Evaluator(system).Compile(each.Value))];

    /// <summary>Their values, given a state that starts with the variables.</summary>
    public double[] In(ReadOnlySpan<double> variables, double time)
    {
        if (formulas.Length == 0)
        {
            return [];
        }

        var state = system.NewState();
        variables[..system.Variables.Count].CopyTo(state);
        state[^2] = time;
        return Array.ConvertAll(formulas, formula => formula(state));
    }
}
