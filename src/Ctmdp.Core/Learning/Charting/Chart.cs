using Ctmdp.Scouting;

namespace Ctmdp.Charting;

/// <summary>One decision in one state, and what a scout saw of it.</summary>
/// <param name="Options">The option taken in each choice, or -1 where none was enabled.</param>
/// <param name="Time">The mean length of the stay.</param>
/// <param name="Earned">What it earns on average, turned so that higher is better.</param>
/// <param name="Fading">The chance of fading.</param>
/// <param name="Ending">The chance of a verdict.</param>
/// <param name="Steps">The states that it may lead to.</param>
internal sealed record Route(
    int[] Options,
    double Time,
    double Earned,
    double Fading,
    double Ending,
    (int State, double Chance)[] Steps
);

/// <summary>
/// The states that a scout has met, with every decision tried in each. It goes back to states where it has not tried
/// them yet, so it finds a goal that no run under the uniform scheduler would.
/// </summary>
internal sealed class Chart
{
    /// <summary>A chart is given up past so many states or steps, which costs well under a second.</summary>
    private const int MostStates = 50_000;
    private const int MostSteps = 1_000_000;

    private readonly Problem problem;
    private readonly Scout scout;
    private readonly double fadeRate;
    private readonly long mostSteps;
    private RandomStream unused;

    private Chart(Problem problem, double fadeRate, long mostSteps)
    {
        this.problem = problem;
        this.fadeRate = fadeRate;
        this.mostSteps = mostSteps;
        scout = Scout.Factory(problem)();
        States = new StateIndex(problem.System.Variables.Count);
    }

    public StateIndex States { get; }

    /// <summary>For each state, its decisions.</summary>
    public List<List<Route>> Routes { get; } = [];

    /// <summary>The steps that were looked at.</summary>
    public long Steps { get; private set; }

    /// <summary>The whole chart of a model, or null if it is too large or its first state settles it.</summary>
    public static Chart? Draw(Problem problem, double fadeRate, long mostSteps, CancellationToken cancellation)
    {
        var chart = new Chart(problem, fadeRate, Math.Min(MostSteps, mostSteps));
        var state = chart.scout.Walker.State;
        if (!chart.scout.TryStart(default, 0))
        {
            return null;
        }

        chart.States.Add(state);
        while (chart.Routes.Count < chart.States.Count && chart.Fits)
        {
            cancellation.ThrowIfCancellationRequested();
            chart.States.Read(chart.Routes.Count, state);
            chart.Routes.Add([]);
            chart.scout.Walker.Look();
            chart.TryAll([]);
        }

        return chart.Fits ? chart : null;
    }

    private bool Fits => States.Count <= MostStates && Steps <= mostSteps;

    /// <summary>Tries every decision that begins with these options.</summary>
    private void TryAll(int[] taken)
    {
        var walker = scout.Walker;
        if (taken.Length == problem.System.Choices.Count)
        {
            Routes[^1].Add(Survey(taken));
            return;
        }

        var choice = problem.System.Choices[taken.Length];
        walker.FindAllowed(taken.Length, choice.PartOf(walker.Enabled));
        var allowed = Enumerable.Range(0, choice.Count).Where(option => walker.Enabled[choice.First + option]).ToList();
        foreach (var option in allowed.DefaultIfEmpty(-1).TakeWhile(_ => Fits))
        {
            walker.Choose(taken.Length, option < 0 ? walker.NoAction : option);
            TryAll([.. taken, option]);
        }
    }

    private Route Survey(int[] options)
    {
        scout.Survey(fadeRate, ref unused);
        var outlook = scout.Outlook;
        var steps = new (int State, double Chance)[outlook.Moves.Length];
        for (var index = 0; index < steps.Length; index++)
        {
            var next = scout.Walker.State.ToArray();
            outlook.Apply(outlook.Moves[index], next);
            steps[index] = (States.Add(next), outlook.Moves[index].Chance);
        }

        Steps += 1 + steps.Length;
        return new Route(options, outlook.Time, problem.Sign * outlook.Earned, outlook.Fading, outlook.Ending, steps);
    }
}
