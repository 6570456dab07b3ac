namespace Ctmdp.Exact;

/// <summary>
/// Laguerre polynomials, and the Bernstein form. A polynomial in that form is a weighted mean of its coefficients at
/// every point from 0 to 1, so they bound it.
/// </summary>
internal static class Polynomials
{
    /// <summary>The values at x of the Laguerre polynomials from degree 0 on.</summary>
    public static DoubleDouble[] Laguerre(int count, DoubleDouble x)
    {
        var values = new DoubleDouble[count];
        values[0] = 1;
        values[1] = 1 - x;
        for (var k = 1; k + 1 < count; k++)
        {
            values[k + 1] = ((((2 * k) + 1 - x) * values[k]) - (k * values[k - 1])) / (k + 1);
        }

        return values;
    }

    /// <summary>
    /// The Laguerre polynomial of some order between 0 and the reach, in Bernstein form of some degree.
    /// </summary>
    public static double[] LaguerreInBernsteinForm(int order, int degree, double reach)
    {
        var coefficients = new double[degree + 1];
        for (var i = 0; i <= degree; i++)
        {
            // The power j has the coefficient C(order, j) (-reach)^j / j!, of which C(i, j) / C(degree, j) falls to i.
            DoubleDouble term = 1;
            var sum = term;
            for (var j = 1; j <= Math.Min(i, order); j++)
            {
                term = term * (-reach * (order - j + 1) * (i - j + 1)) / (j * j * (degree - j + 1));
                sum += term;
            }

            coefficients[i] = sum.High;
        }

        return coefficients;
    }

    /// <summary>
    /// Cuts a polynomial in Bernstein form down to a share of its span from 0, by de Casteljau's steps.
    /// </summary>
    public static void KeepStart(Span<double> coefficients, double share)
    {
        for (var round = 1; round < coefficients.Length; round++)
        {
            for (var i = coefficients.Length - 1; i >= round; i--)
            {
                coefficients[i] = ((1 - share) * coefficients[i - 1]) + (share * coefficients[i]);
            }
        }
    }

    /// <summary>At least the total variation of a polynomial in Bernstein form.</summary>
    public static double Variation(double[] coefficients) =>
        coefficients.Zip(coefficients.Skip(1), (before, after) => Math.Abs(after - before)).Sum();
}
