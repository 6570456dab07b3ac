namespace Ctmdp.Branching;

/// <summary>What a table expects of the rest of a run, and where it keeps that.</summary>
/// <param name="Row">The key's row, or -1 if it has none.</param>
/// <param name="Knot">The last knot that is not after the time.</param>
/// <param name="Lateness">How far the time is from there to the next knot, from 0 to 1.</param>
/// <param name="Early">The value at that knot.</param>
/// <param name="Late">The value at the next.</param>
/// <param name="Experience">The weight of the lessons that it rests on.</param>
internal readonly record struct Forecast(
    int Row,
    int Knot,
    double Lateness,
    double Early,
    double Late,
    double Experience
)
{
    public double Value => Early + (Lateness * (Late - Early));
}

/// <summary>The mean worth of the rest of a run, for the keys that recur. It is linear in time between knots.</summary>
internal sealed record ValueTable(ValueList<double> Keys, ValueList<double> Values, ValueList<double> Experience)
{
    private const int Knots = 13;

    /// <summary>It bounds the cost of a step, and the size of a checkpoint.</summary>
    private const int MostRows = 16_000;

    /// <summary>The share of its experience that a row keeps in each step, as the scheduler changes.</summary>
    private const double Retention = 0.6;

    public static ValueTable Empty { get; } = new([], [], []);

    public int Rows => Keys.Count;

    /// <summary>The length of a list of lessons: for each knot, a weighted sum of values and the weight.</summary>
    public int LessonLength => 2 * Rows * Knots;

    public bool IsWellFormed => Values.Count == Rows * Knots && Experience.Count == Values.Count;

    /// <summary>A key for some numbers. It fits in a double, so that it can be saved and sent.</summary>
    public static double KeyOf(ReadOnlySpan<double> numbers)
    {
        const int SpareBits = 12;
        var hash = 0UL;
        foreach (var number in numbers)
        {
            hash = RandomStream.Mix(hash + RandomStream.Golden + BitConverter.DoubleToUInt64Bits(number + 0.0));
        }

        return hash >> SpareBits;
    }

    /// <summary>Notes what a run turned out to be worth, where a forecast was made.</summary>
    public static void Teach(Span<double> lessons, in Forecast forecast, double worth, double weight)
    {
        if (forecast.Row < 0)
        {
            return;
        }

        var own = lessons[(2 * ((forecast.Row * Knots) + forecast.Knot))..];
        var surprise = worth - forecast.Value;
        var late = weight * forecast.Lateness;
        var early = weight - late;
        own[0] += early * (forecast.Early + surprise);
        own[1] += early;
        own[2] += late * (forecast.Late + surprise);
        own[3] += late;
    }

    public Dictionary<double, int> Index() => Keys.Index().ToDictionary(pair => pair.Item, pair => pair.Index);

    /// <summary>The forecast at some share of the horizon. Where nothing is known, a guess stands in.</summary>
    public Forecast At(int row, double shareOfHorizon, double guess)
    {
        var knot = Math.Clamp(Knots - 2 - (int)(Math.Sqrt(1 - shareOfHorizon) * (Knots - 1)), 0, Knots - 2);
        var lateness = (shareOfHorizon - ShareAt(knot)) / (ShareAt(knot + 1) - ShareAt(knot));
        if (row < 0)
        {
            return new(row, knot, lateness, guess, guess, Experience: 0);
        }

        var at = (row * Knots) + knot;
        var lateOrGuess = Experience[at + 1] > 0 ? Values[at + 1] : guess;
        var early = Experience[at] > 0 ? Values[at] : lateOrGuess;
        var late = Experience[at + 1] > 0 ? Values[at + 1] : early;
        var experience = Experience[at] + (lateness * (Experience[at + 1] - Experience[at]));
        return new(row, knot, lateness, early, late, experience);
    }

    /// <summary>
    /// Takes in a step's lessons. A row with less experience than some least makes room for the newcomers.
    /// </summary>
    public ValueTable After(double[] lessons, IEnumerable<double> newcomers, double leastExperience, Bounds range)
    {
        var keys = new List<double>();
        var values = new List<double>(Values.Count);
        var experience = new List<double>(Values.Count);
        Span<double> ownValues = stackalloc double[Knots];
        Span<double> ownExperience = stackalloc double[Knots];
        for (var row = 0; row < Rows; row++)
        {
            Learn(row, lessons, range, ownValues, ownExperience);
            if (WeightedChoice.Total(ownExperience) >= leastExperience)
            {
                keys.Add(Keys[row]);
                values.AddRange(ownValues);
                experience.AddRange(ownExperience);
            }
        }

        keys.AddRange(newcomers.Take(MostRows - keys.Count));
        var blank = new double[(keys.Count * Knots) - values.Count];
        return new([.. keys], new([.. values, .. blank]), new([.. experience, .. blank]));
    }

    /// <summary>The knots crowd at the deadline, where a worth falls off like a power of the time left.</summary>
    private static double ShareAt(int knot)
    {
        var left = 1 - (knot / (Knots - 1.0));
        return 1 - (left * left);
    }

    private void Learn(int row, double[] lessons, Bounds range, Span<double> values, Span<double> experience)
    {
        for (var knot = 0; knot < Knots; knot++)
        {
            var at = (row * Knots) + knot;
            var kept = Retention * Experience[at];
            experience[knot] = kept + lessons[(2 * at) + 1];
            var sum = (kept * Values[at]) + lessons[2 * at];
            values[knot] = experience[knot] > 0 ? Math.Clamp(sum / experience[knot], range.Low, range.High) : 0;
        }
    }
}
