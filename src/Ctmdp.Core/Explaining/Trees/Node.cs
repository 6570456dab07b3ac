namespace Ctmdp.Explaining;

/// <summary>A decision tree, in the terms of one <see cref="Casebook"/>.</summary>
internal abstract record Node
{
    public abstract int Leaves { get; }

    /// <summary>Each node of the tree, with a function that puts another in its place.</summary>
    public IEnumerable<Spot> Spots(Casebook book, int[]? cases = null) =>
        Spots(book, cases ?? book.AllCases, node => node);

    private IEnumerable<Spot> Spots(Casebook book, int[] cases, Func<Node, Node> replace)
    {
        var own = new Spot(this, cases, replace);
        if (this is not Fork fork)
        {
            return [own];
        }

        var (yes, no) = book.Part(cases, fork.Test);
        var ofYes = fork.Yes.Spots(book, yes, node => replace(fork with { Yes = node }));
        var ofNo = fork.No.Spots(book, no, node => replace(fork with { No = node }));
        return [own, .. ofYes, .. ofNo];
    }
}

/// <summary>One of the casebook's answers.</summary>
internal sealed record Leaf(int Answer) : Node
{
    public override int Leaves => 1;
}

internal sealed record Fork(Test Test, Node Yes, Node No) : Node
{
    public override int Leaves => Yes.Leaves + No.Leaves;
}

/// <summary>Holds where one of the casebook's scales is in one of some bins, each of which has a bit.</summary>
internal readonly record struct Test(int Scale, ulong Bins);

/// <summary>A node, the cases that reach it, and the whole tree with another node in its place.</summary>
internal sealed record Spot(Node Node, int[] Cases, Func<Node, Node> Replace);
