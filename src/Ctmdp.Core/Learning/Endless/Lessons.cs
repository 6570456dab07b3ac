using Ctmdp.Scouting;

namespace Ctmdp.Endless;

/// <summary>
/// Turns stretches of a trek into equations for a correction to the values: one that would have left no surprise over
/// the stretch. The unknowns are the weights of the products, and last the level.
/// </summary>
/// <remarks>
/// In a model the surprises have no noise, so their squares can be minimised as they are, which never diverges. In a
/// black box they have, so the stretch's first state alone is corrected, as in temporal-difference learning.
/// </remarks>
internal sealed class Lessons(ValueForm form, StepPlan plan, bool knowsRates)
{
    private readonly LeastSquares equations = new(form.Products.Length + 1);
    private readonly Drift? drift = knowsRates ? new Drift(form) : null;
    private readonly double[] initial = form.ProductsAt(form.InitialShapes);
    private int stepsLeft;

    /// <summary>The factors of the open stretch; null if it was not drawn.</summary>
    private double[]? factors;
    private double surprises;
    private double weight;

    /// <summary>Takes in a step, before the appraiser follows it.</summary>
    public void Note(Outlook outlook, Appraiser appraiser, TrekStep step, ref RandomStream stream)
    {
        if (stepsLeft == 0)
        {
            stepsLeft = (int)plan.Reach;
            factors = stream.Next() < plan.LessonChance ? Open(appraiser) : null;
            surprises = 0;
            weight = step.Weight;
        }

        stepsLeft = step.EndsPath ? 0 : stepsLeft - 1;
        if (factors is null)
        {
            return;
        }

        drift?.Add(outlook, appraiser);
        factors[^1] += step.Ends;
        surprises += step.Surprise;
        if (stepsLeft == 0)
        {
            drift?.TakeFalls(factors);
            equations.Add(factors, surprises, weight);
        }
    }

    public double[] Sums() => equations.Sums();

    private double[] Open(Appraiser appraiser)
    {
        if (knowsRates)
        {
            return new double[initial.Length + 1];
        }

        var products = form.ProductsAt(appraiser.Shapes);
        Vectors.AddScaled(products, -1, initial);
        return [.. products, 0];
    }
}
