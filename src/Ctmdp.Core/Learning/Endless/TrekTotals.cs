namespace Ctmdp.Endless;

/// <summary>Sums over the events of a trek.</summary>
/// <param name="Events">Their number.</param>
/// <param name="MovingTime">The time in states where something could happen.</param>
/// <param name="Ends">The expected number of times that the initial state's value was given up.</param>
/// <param name="Endings">The expected number of verdicts.</param>
/// <param name="Surprise">The surprises, which add up to about 0 if the level is right.</param>
/// <param name="Turnover">The sizes of what was earned.</param>
/// <param name="Openness">The openness of the decisions.</param>
/// <param name="Distance">The distances from the initial state. After a detour, the usual one counts instead.</param>
internal readonly record struct TrekTotals(
    double Events,
    double MovingTime,
    double Ends,
    double Endings,
    double Surprise,
    double Turnover,
    double Openness,
    double Distance
)
{
    public const int Length = 8;

    public static TrekTotals FromNumbers(ReadOnlySpan<double> numbers) =>
        new(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5], numbers[6], numbers[7]);

    public static TrekTotals operator +(TrekTotals a, TrekTotals b) =>
        new(
            a.Events + b.Events,
            a.MovingTime + b.MovingTime,
            a.Ends + b.Ends,
            a.Endings + b.Endings,
            a.Surprise + b.Surprise,
            a.Turnover + b.Turnover,
            a.Openness + b.Openness,
            a.Distance + b.Distance
        );

    public double[] ToNumbers() => [Events, MovingTime, Ends, Endings, Surprise, Turnover, Openness, Distance];
}
