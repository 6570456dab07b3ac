namespace Ctmdp.Rare;

/// <summary>A splitter, and how it did on runs that serve only to choose one and to size the real batch.</summary>
internal sealed record Trial(Splitter Splitter, Replications Results)
{
    public const int Count = 32;

    private const int FirstSize = 128;
    private const int MostSize = 32_768;
    private const int SizeGrowth = 4;

    /// <summary>Up to this relative variance, the mean of some dozens of replications is nearly normal.</summary>
    private const double TameVariance = 1;

    private const long FirstSurvey = 1_000_000;
    private const long LongestSurvey = 16_000_000;
    private const int SurveyGrowth = 4;

    /// <summary>A first trial takes about so many steps at most, unless two replications take more.</summary>
    private const double StepsPerTrial = 2e7;

    /// <summary>No trial takes more than this share of the work that is allowed.</summary>
    private const double ShareOfWork = 0.1;

    /// <summary>The steps that a relative variance of 1 takes.</summary>
    public double Cost => Results.RelativeVariance * Results.StepsEach;

    /// <summary>A trial of each view that shows a way to success, the most promising first.</summary>
    public static List<Trial> OfViews(Course course, Aim aim, Seed seed)
    {
        var start = new Stepper(course, seed.For(SeedUse.Survey), 0).Start(weight: 1).Walker.State;
        var longest = (long)Math.Clamp(ShareOfWork * aim.MostSteps, 1, LongestSurvey);
        var surveys = View.Candidates(course, start).ConvertAll(view => new Survey(course, view, seed, longest));
        var guides = new List<Guide>();
        for (var steps = Math.Min(FirstSurvey, longest); steps <= longest && guides.Count == 0; steps *= SurveyGrowth)
        {
            guides = Guides(course, surveys, steps);
        }

        var trials = guides.Select(guide => First(new(course, guide, FirstSize), aim, seed)).OfType<Trial>().ToList();

        // A guide that misses the likeliest way can look steady, but it finds less than the others.
        var greatest = trials.Max(trial => (double?)trial.Results.Mean) ?? 0;
        return [.. trials.OrderBy(Demerit)];

        double Demerit(Trial trial) =>
            trial.Results.Mean > 0 ? trial.Cost * (greatest / trial.Results.Mean) : double.MaxValue;
    }

    /// <summary>The trial of an ensemble so large that its results have no long tail, as far as work allows.</summary>
    public Trial Tamed(Aim aim, Seed seed)
    {
        var trial = this;
        while (trial.Results.RelativeVariance > TameVariance && trial.CanGrow(aim))
        {
            var larger = trial.Splitter with { Size = trial.Splitter.Size * SizeGrowth };
            trial = new(larger, larger.Replicate(Count, seed.For(SeedUse.Trial, larger.Size)));
        }

        return trial;
    }

    /// <summary>Where all states have cells of their own, no coarser view can do better.</summary>
    private static List<Guide> Guides(Course course, List<Survey> surveys, long steps)
    {
        var finest = GuideOf(surveys[0]);
        Guide[] coarser = surveys[0].IsWhole ? [] : Blocks.Map(surveys[1..], course.Options, GuideOf);
        return [.. coarser.Prepend(finest).Where(guide => guide.LeadsToSuccess)];

        Guide GuideOf(Survey survey)
        {
            survey.Extend(steps);
            return new(course, survey);
        }
    }

    /// <summary>Null if the runs do not come to an end, or are so long that no batch would fit in the budget.</summary>
    private static Trial? First(Splitter splitter, Aim aim, Seed seed)
    {
        var impatient = splitter with { MostSteps = aim.Budget / Count };
        var probe = impatient.Replicate(1, seed.For(SeedUse.Trial));
        if (probe.Unfinished > 0)
        {
            return null;
        }

        var steps = Math.Min(StepsPerTrial, ShareOfWork * aim.MostSteps);
        var count = (long)Math.Clamp(steps / probe.StepsEach, 2, Count);
        return new(splitter, splitter.Replicate(count, seed.For(SeedUse.Trial, splitter.Size)));
    }

    private bool CanGrow(Aim aim) =>
        Splitter.Size < MostSize && Count * SizeGrowth * Results.StepsEach <= ShareOfWork * aim.MostSteps;
}
