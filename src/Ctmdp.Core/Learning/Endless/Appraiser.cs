using Ctmdp.Scouting;

namespace Ctmdp.Endless;

/// <summary>
/// Follows a run, and says what its state and the states one move away are worth beyond the initial one.
/// </summary>
internal sealed class Appraiser
{
    private readonly ValueForm form;
    private readonly double[][] matrix;
    private readonly double[] shapes;

    /// <summary>The matrix times the shapes, kept up to date so that a move costs only what it changes.</summary>
    private readonly double[] slopes;
    private readonly Shift[] shifts;
    private readonly double initialValue;

    public Appraiser(ValueForm form, double[][] matrix)
    {
        this.form = form;
        this.matrix = matrix;
        shapes = new double[form.Shapes.Length];
        slopes = new double[shapes.Length];
        shifts = new Shift[shapes.Length];
        Enter(form.Initial);
        initialValue = Value;
        Value = 0;
    }

    /// <summary>The present state's value.</summary>
    public double Value { get; private set; }

    /// <summary>The shapes in the present state.</summary>
    public ReadOnlySpan<double> Shapes => shapes;

    public void Enter(double[] state)
    {
        form.Evaluate(state, shapes);
        Array.Clear(slopes);
        for (var index = 0; index < shapes.Length; index++)
        {
            Vectors.AddScaled(slopes, shapes[index], matrix[index]);
        }

        Value = Vectors.Dot(shapes, slopes) - initialValue;
    }

    /// <summary>How some changes would move the shapes. The result is good until the next call.</summary>
    public ReadOnlySpan<Shift> ShiftsOf(ReadOnlySpan<Change> changes)
    {
        var count = 0;
        foreach (var (slot, value) in changes)
        {
            foreach (var index in form.ShapesOf[slot])
            {
                var amount = form.Shapes[index].At(value) - shapes[index];
                shifts[count] = new Shift(index, amount);
                count += amount != 0 ? 1 : 0;
            }
        }

        return shifts.AsSpan(0, count);
    }

    /// <summary>What these shifts would add to the value.</summary>
    public double GainOf(ReadOnlySpan<Shift> moved)
    {
        var gain = 0.0;
        foreach (var (index, amount) in moved)
        {
            var row = matrix[index];
            var slope = 2 * slopes[index];
            foreach (var other in moved)
            {
                slope += row[other.Shape] * other.Amount;
            }

            gain += slope * amount;
        }

        return gain;
    }

    public void Follow(ReadOnlySpan<Change> changes)
    {
        var moved = ShiftsOf(changes);
        Value += GainOf(moved);
        foreach (var (index, amount) in moved)
        {
            shapes[index] += amount;
            Vectors.AddScaled(slopes, amount, matrix[index]);
        }
    }
}

/// <summary>A change in one shape.</summary>
internal readonly record struct Shift(int Shape, double Amount);
