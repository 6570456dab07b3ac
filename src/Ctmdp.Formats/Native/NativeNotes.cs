namespace Ctmdp.Formats;

/// <summary>
/// What a <c>.ctmdp</c> file says about its states beside the model: what runs show, and what must hold.
/// </summary>
internal sealed class NativeNotes(Scope scope, Expansion expansion)
{
    private readonly List<ShowLine> shows = [];
    private readonly List<RequireLine> requirements = [];

    public void Declare(ShowLine line) => shows.Add(line);

    public void Declare(RequireLine line) => requirements.Add(line);

    public Model AddTo(Model model)
    {
        foreach (var line in shows)
        {
            var added = expansion.Each(line, round => line.Items.SelectMany(item => Shown(item, round)).ToList());
            model = line.Words[0].Blame(() => model.Showing([.. model.Shown, .. added.SelectMany(own => own)]));
        }

        var invariants = requirements.SelectMany(line => expansion.Each(line, round => Invariant(line, round)));
        return model with { Invariants = [.. invariants] };
    }

    /// <summary>Where the condition is undefined, it does not hold.</summary>
    private static (Expr Holds, string Fault) Invariant(RequireLine line, Round round)
    {
        var written = line.Value.Condition(round);
        if (
            written.ReadsTime
            || written.ReadsControls
            || Expr.PostOrder([written]).Exists(node => node.Op == Op.Action)
        )
        {
            throw line.Value.At.Error("A requirement may read only variables.");
        }

        var computed = Computation.Of(written);
        return (Expr.Plain(Op.And, Expr.Plain(Op.Not, computed.IsUndefined), computed.Value), line.Message.In(round));
    }

    private IEnumerable<Observation> Shown(Observed item, Round round)
    {
        var name = item.Name.In(round);
        if (item.Value is { } value)
        {
            return [new(name, value.Needed(value.In(round)))];
        }

        return scope
            .Members(name)
            .Select(member => new Observation(member, scope.Resolve(member, item.Name.Stem.Error)));
    }
}
