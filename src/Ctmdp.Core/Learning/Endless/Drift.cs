using Ctmdp.Scouting;

namespace Ctmdp.Endless;

/// <summary>
/// Adds up, over some steps, the change that each step is expected to bring to each product of shapes.
/// </summary>
internal sealed class Drift
{
    private readonly ValueForm form;
    private readonly double[] initial;

    /// <summary>A product's drift is the sum of its two entries here.</summary>
    private readonly double[][] halves;
    private readonly double[] meanShift;

    /// <summary>The expected number of times that the run went back to the start.</summary>
    private double returns;

    public Drift(ValueForm form)
    {
        this.form = form;
        halves = Array.ConvertAll(form.Shapes, _ => new double[form.Shapes.Length]);
        meanShift = new double[form.Shapes.Length];
        initial = form.ProductsAt(form.InitialShapes);
    }

    public void Add(Outlook outlook, Appraiser appraiser)
    {
        var leaving = outlook.Fading + outlook.Ending;
        returns += leaving;
        Vectors.Mix(0, meanShift, -leaving / 2, appraiser.Shapes);
        foreach (var move in outlook.Moves)
        {
            var shifts = appraiser.ShiftsOf(outlook.ChangesOf(move));
            foreach (var (index, amount) in shifts)
            {
                meanShift[index] += move.Chance * amount;
                foreach (var other in shifts)
                {
                    halves[index][other.Shape] += move.Chance * amount * other.Amount / 2;
                }
            }
        }

        for (var index = 0; index < meanShift.Length; index++)
        {
            Vectors.AddScaled(halves[index], meanShift[index], appraiser.Shapes);
        }
    }

    /// <summary>Writes by how much each product was expected to fall, and starts afresh.</summary>
    public void TakeFalls(Span<double> falls)
    {
        for (var index = 0; index < form.Products.Length; index++)
        {
            var (first, second) = form.Products[index];
            var atStart = returns * initial[index];
            falls[index] = -(halves[first][second] + halves[second][first] + atStart);
        }

        returns = 0;
        Array.ForEach(halves, row => Array.Clear(row));
    }
}
