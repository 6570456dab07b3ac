namespace Ctmdp.Endless;

/// <summary>
/// The products of shapes of which a state's value is a weighted sum. They follow from the system alone.
/// </summary>
internal sealed class ValueForm
{
    /// <summary>A fit costs the square of this for each lesson.</summary>
    private const int MostProducts = 512;

    /// <summary>A step of a run costs a row of this length for each shape that changes.</summary>
    private const int MostShapes = 256;

    public ValueForm(ControlledSystem system)
    {
        var all = system.Variables.SelectMany(Shape.Of).OrderBy(shape => shape.Rank).Prepend(Shape.One);
        var shapes = all.Take(MostShapes).ToList();
        Products = ProductsOf(shapes, Links(system));
        Shapes = [.. shapes.Take(Products.Max(product => (int?)product.Second) + 1 ?? 1)];
        var bySlot = Enumerable.Range(1, Shapes.Length - 1).ToLookup(index => Shapes[index].Slot);
        ShapesOf = [.. Enumerable.Range(0, system.Variables.Count).Select(slot => bySlot[slot].ToArray())];
        Initial = system.NewState();
        InitialShapes = new double[Shapes.Length];
        Evaluate(Initial, InitialShapes);
    }

    /// <summary>The first is <see cref="Shape.One"/>.</summary>
    public Shape[] Shapes { get; }

    /// <summary>For each variable, the indices of its shapes.</summary>
    public int[][] ShapesOf { get; }

    /// <summary>Pairs of indices of shapes, the lower first.</summary>
    public (int First, int Second)[] Products { get; }

    /// <summary>The state from which values are measured.</summary>
    public double[] Initial { get; }

    public double[] InitialShapes { get; }

    public double[] ProductsAt(ReadOnlySpan<double> shapes)
    {
        var products = new double[Products.Length];
        for (var index = 0; index < products.Length; index++)
        {
            products[index] = shapes[Products[index].First] * shapes[Products[index].Second];
        }

        return products;
    }

    public void Evaluate(double[] state, Span<double> shapes)
    {
        shapes[0] = 1;
        for (var index = 1; index < Shapes.Length; index++)
        {
            shapes[index] = Shapes[index].At(state[Shapes[index].Slot]);
        }
    }

    /// <summary>The rows of the symmetric matrix W for which the weighted sum of products is z W z.</summary>
    public double[][] Matrix(ReadOnlySpan<double> weights)
    {
        var rows = Array.ConvertAll(Shapes, _ => new double[Shapes.Length]);
        foreach (var (index, (first, second)) in Products.Index())
        {
            rows[first][second] += weights[index] / 2;
            rows[second][first] += weights[index] / 2;
        }

        return rows;
    }

    /// <summary>The products that matter most: those of low rank, and among them those of linked variables.</summary>
    private static (int First, int Second)[] ProductsOf(List<Shape> shapes, HashSet<(int, int)> links)
    {
        var pairs =
            from second in Enumerable.Range(1, shapes.Count - 1)
            from first in Enumerable.Range(0, second + 1)
            where first == 0 || !IsRedundant(shapes[first], shapes[second])
            select (First: first, Second: second);
        var ordered = pairs.OrderBy(pair => RankOf(pair.First, pair.Second)).ThenBy(pair => Remoteness(pair));
        return [.. ordered.Take(MostProducts)];

        // A shape alone ranks with the products one rank lower, since there are far fewer such.
        int RankOf(int first, int second) => shapes[first].Rank + shapes[second].Rank - (first == 0 ? 1 : 0);

        int Remoteness((int First, int Second) pair)
        {
            var slots = (shapes[pair.First].Slot, shapes[pair.Second].Slot);
            if (pair.First == 0 || slots.Item1 == slots.Item2)
            {
                return 0;
            }

            return links.Contains(slots) ? 1 : 2;
        }
    }

    /// <summary>Of one variable's products only the square of its line tells anything new.</summary>
    private static bool IsRedundant(Shape first, Shape second) =>
        first.Slot == second.Slot && (first.Form, second.Form) != (ShapeForm.Line, ShapeForm.Line);

    /// <summary>The pairs of variables that one transition changes together, in both orders.</summary>
    private static HashSet<(int, int)> Links(ControlledSystem system)
    {
        var evaluator = new Evaluator(system);
        var links =
            from transition in (system as Model)?.Transitions ?? []
            from first in transition.Updates.Take(MostShapes)
            from second in transition.Updates.Take(MostShapes)
            select (evaluator.SlotOf(first.Variable), evaluator.SlotOf(second.Variable));
        return [.. links];
    }
}
