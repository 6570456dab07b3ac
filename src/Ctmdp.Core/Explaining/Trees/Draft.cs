namespace Ctmdp.Explaining;

/// <summary>A rule as a tree for each choice.</summary>
internal sealed record Draft(ValueList<Node> Trees)
{
    public int Leaves => Trees.Max(tree => tree.Leaves);

    public Draft With(int choice, Node tree) => new([.. Trees.Select((own, index) => index == choice ? tree : own)]);
}
