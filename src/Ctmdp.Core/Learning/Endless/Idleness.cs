namespace Ctmdp.Endless;

/// <summary>
/// Finds the options under which nothing of their own can fire. Waiting costs next to nothing over one path, and much
/// in the long run, so a scheduler that never waits by choice is worth a trial.
/// </summary>
internal static class Idleness
{
    /// <summary>Far beyond any gap that learning makes, before the weights are made firm.</summary>
    private const double Penalty = 1e6;

    /// <summary>
    /// The weights with each idle option last in every state; null if there is none, or no constant kernel.
    /// </summary>
    public static double[]? Shunned(ControlledSystem system, Basis basis, ReadOnlySpan<double> weights)
    {
        var idle = system is Model model ? IdleOptions(model).ToList() : [];
        if (basis.Grids[0].Count > 0 || !idle.Contains(true))
        {
            return null;
        }

        var shunned = weights.ToArray();
        for (var option = 0; option < idle.Count; option++)
        {
            shunned[option] -= idle[option] ? Penalty : 0;
        }

        return shunned;
    }

    private static IEnumerable<bool> IdleOptions(Model model)
    {
        var ofActions = model.Actions.Select(action => !model.Transitions.Any(each => each.Actions.Contains(action)));
        var ofControls = model.Controls.SelectMany(control =>
            control.Values.Select(value => Stops(model, control, value))
        );
        return ofActions.Concat(ofControls);
    }

    /// <summary>Whether a control steers some transitions, and this value stops them all.</summary>
    private static bool Stops(Model model, Control control, double value)
    {
        var rates = model.Transitions.Select(each => Expr.If(each.Guard, each.Rate, 0));
        var steered = rates.Where(rate => Expr.PostOrder([rate]).Contains(control)).ToList();
        return steered.Count > 0 && steered.TrueForAll(rate => Bounds.Of(rate.ReplaceLeaves(Fixed)).High <= 0);

        Expr Fixed(Expr leaf) => leaf.Equals(control) ? value : leaf;
    }
}
