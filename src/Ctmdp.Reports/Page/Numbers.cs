namespace Ctmdp.Reports;

/// <summary>Numbers as a reader wants them: with the digits that their intervals support.</summary>
internal static class Numbers
{
    private const int UsualDigits = 4;
    private const int MostDigits = 12;

    /// <summary>Tables give at least so many digits of an interval's width.</summary>
    private const int DigitsOfWidth = 2;

    public static string Short(double number, int digits = UsualDigits) =>
        Plain(Rounded(number, Unit(number, digits), Math.Round));

    public static string Percent(double share) => Short(100 * share, digits: share > 0.99 ? UsualDigits : 3) + "%";

    /// <summary>The value, or a word for why there is none.</summary>
    public static string Value(IValue found) =>
        found switch
        {
            Estimate { IsUnstable: true } => "unstable",
            Estimate { IsUnsettled: true } => "not settled",
            { Value: double.NaN } => "unknown",
            _ => Plain(Rounded(found.Value, Unit(found.Value, found.Upper - found.Lower), Math.Round)),
        };

    /// <summary>An upper limit, rounded up.</summary>
    public static string AtMost(double upper) =>
        $"at most {Plain(Rounded(upper, Unit(upper, DigitsOfWidth), Math.Ceiling))}";

    /// <summary>The interval, or nothing if there is no value.</summary>
    public static string Range(IValue found) => double.IsFinite(found.Value) ? Range(found.Lower, found.Upper) : "";

    /// <summary>Its ends are rounded outwards, so that it holds the true interval.</summary>
    public static string Range(double lower, double upper)
    {
        var size = new[] { lower, upper }.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        var unit = Unit(size, upper - lower);
        var least = double.IsFinite(lower) ? Plain(Rounded(lower, unit, Math.Floor)) : null;
        var most = double.IsFinite(upper) ? Plain(Rounded(upper, unit, Math.Ceiling)) : null;
        return (least, most) switch
        {
            (null, null) => "unbounded",
            (null, _) => $"at most {most}",
            (_, null) => $"at least {least}",
            _ => $"{least} to {most}",
        };
    }

    private static double Unit(double size, int digits) =>
        Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(size))) + 1 - digits);

    private static double Unit(double size, double width) =>
        double.IsFinite(width) ? Math.Max(Unit(width, DigitsOfWidth), Unit(size, MostDigits)) : Unit(size, UsualDigits);

    private static double Rounded(double number, double unit, Func<double, double> round) =>
        double.IsFinite(number / unit) ? round(number / unit) * unit : number;

    /// <summary>Adding 0 turns -0 into 0.</summary>
    private static string Plain(double number) =>
        double.IsInfinity(number) ? "infinite" : Invariant($"{number + 0.0:G14}").Replace('E', 'e');
}
