namespace Ctmdp.Explaining;

/// <summary>
/// The cases in which one choice was open: the bin of each on every scale, and how far each answer is from what the
/// scheduler did.
/// </summary>
internal sealed class Casebook
{
    /// <summary>The options that the scheduler takes least are no answers, if there are more than this.</summary>
    private const int MostFixedAnswers = 48;

    /// <summary>A pass over all cases, scales and answers takes at most so many steps.</summary>
    private const double MostSteps = 1.5e7;

    private const int FewestCases = 2_000;

    private readonly Choice choice;
    private readonly Control? control;
    private readonly Evaluator evaluator;
    private readonly byte[][] bins;

    public Casebook(ControlledSystem system, int index, List<Clue> clues, IEnumerable<Case> met)
    {
        choice = system.Choices[index];
        control = system.Controls.ElementAtOrDefault(index);
        evaluator = new Evaluator(system);
        var open = met.Where(each => choice.PartOf(each.Enabled).Count(true) > 1).ToList();
        var steps = (double)clues.Count * Math.Min(choice.Count, MostFixedAnswers) * system.Choices.Count;
        Cases = Thinned(open, (int)Math.Clamp(MostSteps / steps, FewestCases, int.MaxValue));
        AllCases = [.. Enumerable.Range(0, Cases.Length)];

        var readings = clues.ToDictionary(clue => clue, clue => Read(clue.Measure));
        var usable = clues.FindAll(clue => Cases.Length > 0 && Array.TrueForAll(readings[clue], double.IsFinite));
        Scales = [.. usable.Select(clue => new Scale(clue, readings[clue])).Where(scale => scale.Bins > 1)];
        bins = Array.ConvertAll(Scales, scale => Array.ConvertAll(readings[scale.Clue], x => (byte)scale.BinOf(x)));

        var answers = new Answers(system, index, usable);
        var byHabit = answers.RankingsByHabit((option, clue) => Correlation(option, readings[clue]));
        var rankings = answers.RankingsByName().Concat(byHabit);
        Answers = [.. UsualOptions().Select(answers.Fixed).Concat(rankings).DistinctBy(answer => answer.Value)];
        Regrets = RegretsOf(answers.Values);
    }

    public Case[] Cases { get; }

    public int[] AllCases { get; }

    public Scale[] Scales { get; }

    public Phrase[] Answers { get; }

    /// <summary>Case by case, the regret of each answer: from 0 for the scheduler's own, to 1.</summary>
    public double[] Regrets { get; }

    /// <summary>Each case's bin on a scale.</summary>
    public byte[] BinsOn(int scale) => bins[scale];

    public bool Holds(Test test, int at) => (test.Bins >> bins[test.Scale][at] & 1) == 1;

    public (int[] Yes, int[] No) Part(int[] cases, Test test)
    {
        var parted = new int[cases.Length];
        var yes = 0;
        var no = cases.Length;
        foreach (var at in cases)
        {
            parted[Holds(test, at) ? yes++ : --no] = at;
        }

        return (parted[..yes], parted[yes..]);
    }

    public int AnswerIn(Node tree, int at)
    {
        while (tree is Fork fork)
        {
            tree = Holds(fork.Test, at) ? fork.Yes : fork.No;
        }

        return ((Leaf)tree).Answer;
    }

    private static Case[] Thinned(List<Case> cases, int most)
    {
        var count = Math.Min(most, cases.Count);
        return [.. Enumerable.Range(0, count).Select(rank => cases[(int)((long)rank * cases.Count / count)])];
    }

    private double[] Read(Expr value)
    {
        var formula = evaluator.CompileAsWritten(value);
        return Array.ConvertAll(Cases, each => formula(each.State));
    }

    private double OddsOf(int option, Case each) => each.Odds[choice.First + option];

    private double Correlation(int option, double[] readings)
    {
        var odds = Cases.Select(each => OddsOf(option, each));
        var correlation = MathNet.Numerics.Statistics.Correlation.Pearson(odds, readings);
        return double.IsNaN(correlation) ? 0 : correlation;
    }

    private IEnumerable<int> UsualOptions() =>
        Enumerable
            .Range(0, choice.Count)
            .OrderByDescending(option => Cases.Sum(each => OddsOf(option, each)))
            .Take(MostFixedAnswers)
            .Order();

    private double[] RegretsOf(ValueList<double> values)
    {
        var optionOf = values.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        var wanted = Array.ConvertAll(Answers, answer => Read(answer.Value));
        var regrets = new double[Cases.Length * Answers.Length];
        foreach (var (at, each) in Cases.Index())
        {
            var distances = DistancesIn(each, values);
            var enabled = choice.PartOf(each.Enabled).ToArray();
            var ofEnabled = distances.Where((_, option) => enabled[option]).ToList();
            var least = ofEnabled.Min();
            var ifOverruled = ofEnabled.Average();
            for (var answer = 0; answer < Answers.Length; answer++)
            {
                var option = optionOf[wanted[answer][at]];
                var distance = enabled[option] ? distances[option] : ifOverruled;
                regrets[(at * Answers.Length) + answer] = Math.Max(0, distance - least);
            }
        }

        return regrets;
    }

    /// <summary>
    /// How far each option is from the scheduler's. Of two wrong numbers, the nearer is mostly better.
    /// </summary>
    private double[] DistancesIn(Case each, ValueList<double> values)
    {
        var odds = choice.PartOf(each.Odds).ToArray();
        if (control is not { ValueNames.Count: 0, Hull: var hull })
        {
            return Array.ConvertAll(odds, own => 1 - own);
        }

        var mean = Vectors.Dot(odds, values.Span);
        var range = hull.High - hull.Low;
        return [.. values.Select((value, option) => Blend(1 - odds[option], Math.Abs(value - mean) / range))];

        // The numbers may be mere labels, so being wrong at all counts too.
        static double Blend(double miss, double gap)
        {
            const double ShareOfMiss = 0.1;
            return (ShareOfMiss * miss) + ((1 - ShareOfMiss) * gap);
        }
    }
}
