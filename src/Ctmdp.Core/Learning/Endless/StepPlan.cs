namespace Ctmdp.Endless;

/// <summary>All that is fixed before a step's runs are made. Most of it grows finer as the batches grow.</summary>
internal sealed record StepPlan
{
    /// <summary>A batch is this share of the runs so far, so the noise falls as the scheduler settles.</summary>
    private const double BatchShare = 0.02;

    /// <summary>The smallest batch, in runs of <see cref="EndlessRun.Stretch"/> events.</summary>
    private const long FewestRuns = 32;

    /// <summary>The largest batch, which bounds the work that a kill can lose.</summary>
    private const long MostRuns = 4096;

    /// <summary>The first paths have this many events, so that an unstable scheduler does not get far.</summary>
    private const double FirstLength = 256;

    private const double LengthGrowth = 1.03;

    /// <summary>A batch holds at least so many paths. With fewer, one long excursion would decide the step.</summary>
    private const double PathsPerBatch = 192;

    /// <summary>A detour is at most half as long as a path, and at most this.</summary>
    private const double MostDetourEvents = 512;

    /// <summary>Paths outlast the opening of a window by this factor.</summary>
    private const double OpeningSpans = 4;

    /// <summary>In the first batches, a decision answers for the surprises of about so many events.</summary>
    private const double FirstReach = 30;

    /// <summary>A black box's values are rougher, so less is left to them.</summary>
    private const double BlackBoxReach = 4;

    /// <summary>The smallest batch has room for this many lessons for each product of shapes.</summary>
    private const double LeastLessonsPerProduct = 5;

    /// <summary>
    /// Lessons are dear, so a batch draws about this many for each product, and at least the next number.
    /// </summary>
    private const double LessonsPerProduct = 8;
    private const double FewestLessons = 2048;

    /// <summary>The decisions that are kept to measure a step: one in so many events, up to the next number.</summary>
    private const double EventsPerSample = 32;
    private const double MostSamples = 4096;

    public StepPlan(Problem problem, ValueForm form, LearningState state, EndlessMemory memory, long runsLeft)
    {
        var lessonsNeeded = LeastLessonsPerProduct * form.Products.Length;
        var smallest = Math.Max(FewestRuns, lessonsNeeded * FirstReach / EndlessRun.Stretch);
        var usual = Math.Clamp(BatchShare * state.Runs, smallest, MostRuns);
        Runs = Math.Min((long)usual, runsLeft);
        Fineness = Math.Sqrt(usual / smallest);
        Reach = FirstReach * Math.Sqrt(Fineness) * (problem.System is Model ? 1 : BlackBoxReach);

        var events = (double)Runs * EndlessRun.Stretch;
        var length = PathLength(state.Iteration, usual * EndlessRun.Stretch / PathsPerBatch);
        LongestDetour = Math.Min(length / 2, MostDetourEvents);
        var opening = problem.Objective.Window.Start;
        var own = Math.Min(memory.Pace / length, 1 / (OpeningSpans * opening));
        FadeRate = Math.Max(own, problem.Objective.Discount);

        var windows = events * ((1 / Reach) + memory.EndingShare + (FadeRate / memory.Pace));
        LessonChance = Fineness * Math.Max(FewestLessons, LessonsPerProduct * form.Products.Length) / windows;
        SampleChance = Math.Min(1 / EventsPerSample, MostSamples / events);
    }

    public long Runs { get; }

    /// <summary>
    /// The root of how many times the batches have grown. Steps shrink with it, so that noise dies down.
    /// </summary>
    public double Fineness { get; }

    /// <summary>The number of events over which surprises are added up.</summary>
    public double Reach { get; }

    /// <summary>The most events in a detour.</summary>
    public double LongestDetour { get; }

    /// <summary>The rate at which a path goes back to the start: the discount, or more.</summary>
    public double FadeRate { get; }

    /// <summary>The chance that a stretch of <see cref="Reach"/> events becomes a lesson for the values.</summary>
    public double LessonChance { get; }

    /// <summary>The chance that a decision of the usual openness is kept in the sample.</summary>
    public double SampleChance { get; }

    /// <summary>By repeated products, since a power rounds differently from one machine to the next.</summary>
    private static double PathLength(int steps, double longest)
    {
        var length = FirstLength;
        for (var step = 0; step < steps && length < longest; step++)
        {
            length *= LengthGrowth;
        }

        return Math.Min(length, longest);
    }
}
