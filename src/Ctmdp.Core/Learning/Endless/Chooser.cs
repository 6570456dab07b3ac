namespace Ctmdp.Endless;

/// <summary>Takes a walker's decisions by some weights, and shows how the last one came about.</summary>
internal sealed class Chooser(Course course, double[] weights)
{
    /// <summary>No option's odds fall further than 1 in 1,100 below the best.</summary>
    public static readonly Floor Floor = new(widestGap: 7);

    private readonly Choice[] choices = [.. course.System.Choices];
    private readonly bool[] isForced = new bool[course.System.Choices.Count];

    public double[] Observed { get; } = new double[course.Observers.Length];

    public KernelTerms Kernels { get; } = new();

    /// <summary>Each option's probability.</summary>
    public double[] Odds { get; } = new double[course.System.Options.Count];

    /// <summary>The derivative of the decision's log-likelihood by each option's score.</summary>
    public double[] Slopes { get; } = new double[course.System.Options.Count];

    /// <summary>The chance that two draws differ, added up over the choices.</summary>
    public double Openness { get; private set; }

    /// <summary>With a teacher the options are drawn by its policies, and only the odds are by the weights.</summary>
    public void Decide(Walker walker, Policy[]? teacher, ref RandomStream stream)
    {
        for (var index = 0; index < Observed.Length; index++)
        {
            Observed[index] = course.Observers[index](walker.State);
        }

        course.Scorer.FindKernels(Observed, Kernels);
        Scorer.Score(Kernels.All, weights, Odds);
        Openness = 0;
        walker.Look();
        for (var index = 0; index < choices.Length; index++)
        {
            var enabled = choices[index].PartOf(walker.Enabled);
            var odds = choices[index].PartOf(Odds);
            var slopes = choices[index].PartOf(Slopes);
            walker.FindAllowed(index, enabled);
            Openness += Scorer.ToOdds(odds, enabled, Floor);
            odds.CopyTo(slopes);
            if (teacher is not null && enabled.Count(true) > 1)
            {
                teacher[index](walker.State, 0, enabled, slopes);
            }

            var option = WeightedChoice.Draw(slopes, stream.Next());
            walker.Choose(index, option);
            isForced[index] = option < odds.Length && Floor.HoldsUp(odds, option);
            for (var other = 0; other < odds.Length; other++)
            {
                slopes[other] = (other == option ? 1 : 0) - odds[other];
            }
        }
    }

    /// <summary>
    /// Takes out of the slopes each choice that fell on an option which is tried only because odds have a floor. Such
    /// an option is out of favour already, and pushing it further would drag the boundaries between the others along.
    /// </summary>
    public void ExcuseForcedChoices()
    {
        for (var index = 0; index < choices.Length; index++)
        {
            if (isForced[index])
            {
                choices[index].PartOf(Slopes).Clear();
            }
        }
    }
}
