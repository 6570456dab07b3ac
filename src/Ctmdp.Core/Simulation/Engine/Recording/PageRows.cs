namespace Ctmdp.Engine;

/// <summary>The numbers of a recorded decision. A page has a row for each, and one decision in each lane.</summary>
internal readonly record struct PageRows(int Inputs, int Options, int Choices)
{
    /// <summary>The reward earned before the decision.</summary>
    public const int Earned = 0;

    /// <summary>How many decisions this one stands for.</summary>
    public const int Weight = 1;

    /// <summary>A hash of the state and the time.</summary>
    public const int Key = 2;

    /// <summary>How many states of its run had been marked, its own included.</summary>
    public const int MarksSoFar = 3;

    /// <summary>Filled in afterwards: the run's score, as it counts for this decision.</summary>
    public const int Score = 4;

    /// <summary>Filled in afterwards: how much better the run went than the baseline expected.</summary>
    public const int Advantage = 5;

    /// <summary>The kernels' inputs start here, and the options' odds follow them.</summary>
    public const int FirstInput = 6;

    public int Count => Chosen(Choices);

    /// <summary>The kernels' inputs, of which the last is time.</summary>
    public int[] InputRows => [.. Enumerable.Range(FirstInput, Inputs)];

    public int Time => FirstInput + Inputs - 1;

    public static PageRows For(KernelPlan plan) =>
        new(plan.InputRows.Length, plan.Choices.Sum(choice => choice.Count), plan.Choices.Length);

    /// <summary>The probability that an option had, or 0 in a choice that was not open.</summary>
    public int Odds(int option) => FirstInput + Inputs + option;

    /// <summary>The option taken, counted from the choice's first; or 0 in a choice that was not open.</summary>
    public int Chosen(int choice) => Odds(Options) + choice;
}
