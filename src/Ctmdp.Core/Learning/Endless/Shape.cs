namespace Ctmdp.Endless;

/// <summary>A function of one variable. The value of a state is a sum of products of two shapes.</summary>
/// <param name="Slot">The variable.</param>
/// <param name="Form">The kind of function.</param>
/// <param name="Origin">The value from which it is measured.</param>
/// <param name="Scale">For a knee, the distance at which it has half its height.</param>
/// <param name="Rank">0 for a shape that is needed, and higher for those that add detail.</param>
internal readonly record struct Shape(int Slot, ShapeForm Form, double Origin, double Scale, int Rank)
{
    /// <summary>
    /// A variable with no more values than this gets a shape for each, since they may be mere labels.
    /// </summary>
    private const int FewValues = 6;

    /// <summary>The first knee tells an empty queue from a short one.</summary>
    private const double FirstKnee = 2;

    /// <summary>Further knees are this many times nearer or farther.</summary>
    private const double KneeRatio = 4;

    /// <summary>The shape 1, whose products with the others are those shapes alone.</summary>
    public static Shape One { get; } = new(0, ShapeForm.One, 0, 0, Rank: 0);

    public static IEnumerable<Shape> Of(Variable variable, int slot)
    {
        double low = variable.Lower ?? variable.Initial;
        var width = (double?)variable.Upper - variable.Lower ?? double.PositiveInfinity;
        var isNamed = variable.ValueNames.Count > 0 && !variable.IsBoolean;
        if (width > 0 && !isNamed)
        {
            yield return new(slot, ShapeForm.Line, low, 0, Rank: 0);
        }

        if (isNamed || width < FewValues)
        {
            for (var value = isNamed ? 1 : 2; value <= width; value++)
            {
                yield return new(slot, ShapeForm.Spike, low + value, 0, Rank: isNamed ? 0 : 1);
            }

            yield break;
        }

        yield return new(slot, ShapeForm.Knee, low, FirstKnee, Rank: 1);
        yield return new(slot, ShapeForm.Knee, low, FirstKnee / KneeRatio, Rank: 2);
        var reach = Math.Max(FirstKnee * KneeRatio * KneeRatio, Math.Abs(variable.Initial - low));
        yield return new(slot, ShapeForm.Knee, low, reach / KneeRatio, Rank: 2);
        yield return new(slot, ShapeForm.Knee, low, reach, Rank: 3);
        if (variable.Upper is { } high)
        {
            yield return new(slot, ShapeForm.Knee, high, FirstKnee, Rank: 1);
            yield return new(slot, ShapeForm.Knee, high, Math.Max(width / KneeRatio, FirstKnee * KneeRatio), Rank: 3);
        }
    }

    public double At(double value)
    {
        var distance = value - Origin;
        return Form switch
        {
            ShapeForm.Line => distance,
            ShapeForm.Knee => Math.Abs(distance) / (Math.Abs(distance) + Scale),
            ShapeForm.Spike => distance == 0 ? 1 : 0,
            _ => 1,
        };
    }
}

internal enum ShapeForm
{
    One,

    /// <summary>Grows for ever, so that products give the quadratic values that queues have.</summary>
    Line,

    /// <summary>Rises from 0 at the origin towards 1, for what changes near a bound.</summary>
    Knee,

    /// <summary>1 at the origin, and 0 elsewhere.</summary>
    Spike,
}
