using Ctmdp.Scouting;

namespace Ctmdp.Endless;

/// <summary>One event of a trek.</summary>
/// <param name="Surprise">
/// What the decision is expected to earn and lead to, less what its state was held to be worth.
/// </param>
/// <param name="Ends">The chance that the initial state's value is given up.</param>
/// <param name="Weight">Less than 1 far from the start, where surprises are large and would drown all others.</param>
/// <param name="EndsPath">Whether the trek goes back to the start after it.</param>
internal readonly record struct TrekStep(double Surprise, double Ends, double Weight, bool EndsPath);

/// <summary>
/// One block's events: paths from the initial state, each until it fades or has a verdict. Going back to the start
/// keeps every scheduler stable while it is learned.
/// </summary>
internal sealed class Trek
{
    /// <summary>A decision without any openness is still sampled this often, relative to a usual one.</summary>
    private const double LeastSampling = 0.1;

    /// <summary>The share of the paths that begin with a detour.</summary>
    private const double DetourShare = 0.125;

    /// <summary>Such a path counts less, since its states matter less and their values are harder to fit.</summary>
    private const double DetourWeight = 0.2;

    /// <summary>States count in full up to this many times the mean distance from the start.</summary>
    private const double UsualReach = 3;

    private readonly Course course;
    private readonly StepPlan plan;
    private readonly EndlessMemory memory;
    private readonly Scout scout;
    private readonly Chooser chooser;
    private readonly Appraiser appraiser;
    private readonly Lessons lessons;
    private readonly List<double> sample = [];
    private bool isOnDetour;
    private TrekTotals totals;
    private RandomStream stream;

    public Trek(Course course, StepPlan plan, EndlessMemory memory, double[] weights, double[][] valueMatrix)
    {
        this.course = course;
        this.plan = plan;
        this.memory = memory;
        scout = course.NewScout();
        chooser = new Chooser(course, weights);
        appraiser = new Appraiser(course.Form, valueMatrix);
        lessons = new Lessons(course.Form, plan, knowsRates: course.System is Model);
    }

    /// <summary>
    /// Whether a path that fades has earned all that it will. For a total until a goal it starts again instead, or else
    /// waiting to fade would look cheaper than reaching the goal.
    /// </summary>
    public static bool FadingEnds(Objective objective) => objective.Kind != ObjectiveKind.Total;

    /// <summary>The block's summary. A teacher takes the decisions, each of which then counts as a good one.</summary>
    public double[] Walk(Block block, Policy[]? teacher, CancellationToken cancellation)
    {
        var options = course.System.Options.Count;
        var journal = new Journal(options, options * course.Basis.Size, teacher is null ? plan.Reach : 1);
        var pathSeed = block.Seed.For(SeedUse.Restart, block.First);
        var events = (long)block.Count * EndlessRun.Stretch;
        stream = new RandomStream(block.Seed, block.First);
        for (var path = 0L; totals.Events < events; path++)
        {
            if (!scout.TryStart(pathSeed, path))
            {
                totals += new TrekTotals { Events = 1 };
                continue;
            }

            // A black box cannot take back a step that would end the path, as a detour must.
            isOnDetour = course.System is Model && stream.Next() < DetourShare;
            if (isOnDetour)
            {
                TakeDetour();
            }

            appraiser.Enter(scout.Walker.State);
            for (var goesOn = true; goesOn && totals.Events < events; )
            {
                cancellation.ThrowIfCancellationRequested();
                var step = Step(teacher);
                journal.Note(chooser, teacher is null ? step : step with { Surprise = 1 });
                goesOn = !step.EndsPath;
            }
        }

        return TrekSummary.ToNumbers(totals, journal.Gradient(), lessons.Sums(), sample);
    }

    /// <summary>
    /// Holds a random decision for a while, which leads to states that a good scheduler seldom meets. If it is never
    /// taught there, it may well stay there for ever.
    /// </summary>
    private void TakeDetour()
    {
        var held = new Policy[course.System.Choices.Count];
        for (var index = 0; index < held.Length; index++)
        {
            var option = (int)(stream.Next() * course.System.Choices[index].Count);
            held[index] = (_, _, enabled, weights) => Scheduler.Prefer(option, enabled, weights);
        }

        for (var events = (int)(stream.Next() * plan.LongestDetour); events > 0; events--)
        {
            chooser.Decide(scout.Walker, held, ref stream);
            scout.Survey(plan.FadeRate, ref stream);
            if (scout.Outlook.Draw(stream.Next()) is not { } move)
            {
                return;
            }

            scout.Take(move);
        }
    }

    private TrekStep Step(Policy[]? teacher)
    {
        chooser.Decide(scout.Walker, teacher, ref stream);
        scout.Survey(plan.FadeRate, ref stream);
        var outlook = scout.Outlook;
        var move = outlook.Draw(stream.Next());
        var distance = course.Distance(scout.Walker.State);

        // Charging for fading by the time, and not when it comes, spares a black box much noise.
        var fading = FadingEnds(course.Problem.Objective) ? plan.FadeRate * outlook.Time : 0;
        var ends = outlook.Ending + fading;
        var remoteness = Math.Max(1, distance / (UsualReach * (1 + memory.Distance)));
        var weight = (isOnDetour ? DetourWeight : 1) / (remoteness * remoteness);
        var step = new TrekStep(Surprise(outlook, ends), ends, weight, EndsPath: move is null);

        if (step.Surprise < 0 && teacher is null)
        {
            chooser.ExcuseForcedChoices();
        }

        lessons.Note(outlook, appraiser, step, ref stream);
        OfferToSample();
        var movingTime = outlook.IsStuck ? 0 : outlook.Time;
        var turnover = Math.Abs(outlook.Earned);
        totals += new TrekTotals(
            1,
            movingTime,
            ends,
            outlook.Ending,
            step.Surprise,
            turnover,
            chooser.Openness,
            isOnDetour ? memory.Distance : distance
        );
        if (move is { } taken)
        {
            appraiser.Follow(outlook.ChangesOf(taken));
            scout.Take(taken);
        }

        return step;
    }

    private double Surprise(Outlook outlook, double ends)
    {
        var leaving = outlook.Fading + outlook.Ending;
        var surprise = (course.Problem.Sign * outlook.Earned) - (leaving * appraiser.Value) - (ends * memory.Level);
        foreach (var move in outlook.Moves)
        {
            surprise += move.Chance * appraiser.GainOf(appraiser.ShiftsOf(outlook.ChangesOf(move)));
        }

        return surprise;
    }

    private void OfferToSample()
    {
        if (chooser.Openness == 0)
        {
            return;
        }

        var chance = Math.Min(1, plan.SampleChance * (LeastSampling + (chooser.Openness / memory.Openness)));
        if (stream.Next() < chance)
        {
            sample.AddRange([1 / chance, .. chooser.Observed, .. chooser.Odds]);
        }
    }
}
