namespace Ctmdp.Endless;

/// <summary>A step before the scheduler moves.</summary>
/// <param name="Course">The problem and the basis.</param>
/// <param name="Plan">What was fixed before the runs.</param>
/// <param name="Batch">What they came to.</param>
/// <param name="State">The learner with what they cost and taught.</param>
/// <param name="GradientScale">Turns the batch's gradient into that of the value; 0 if it is of no use.</param>
internal sealed record Survey(
    Course Course,
    StepPlan Plan,
    TrekSummary Batch,
    LearningState State,
    double GradientScale
)
{
    /// <summary>The gradient of the value, turned so that higher is better.</summary>
    public double[] Gradient => Vectors.Scaled(GradientScale, Batch.Gradient);
}
