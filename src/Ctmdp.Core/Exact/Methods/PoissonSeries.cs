namespace Ctmdp.Exact;

/// <summary>How the states' values follow from the rows in each term of a <see cref="PoissonSeries"/>.</summary>
internal interface ITermRule
{
    /// <summary>Whether the rule is the same in each term, so that no change is larger than the one before.</summary>
    bool IsSteady { get; }

    void Settle(long term, bool isLast, double[] rows, double[] constants);
}

/// <summary>The same choices in each term.</summary>
internal sealed class FixedTerms<TRule>(Equations equations, TRule rule) : ITermRule
    where TRule : struct, IChoiceRule
{
    public bool IsSteady => true;

    public void Settle(long term, bool isLast, double[] rows, double[] constants) =>
        equations.Settle(rule, rows, constants);
}

/// <summary>
/// One step of uniformisation: the mean of n Euler steps, where n is Poisson distributed. Under fixed choices that is
/// the exact solution. The Euler steps only ever average, so nothing cancels, and no error grows.
/// </summary>
internal sealed class PoissonSeries(Equations equations)
{
    /// <summary>Events come a little faster than the highest rate, so that no chain is periodic.</summary>
    private const double Headroom = 1.02;

    /// <summary>The change is measured at the powers of two up to this, and then at its multiples.</summary>
    private const int MeasureEvery = 64;

    /// <summary>A change that is all rounding cannot shrink further, so it may use this many tolerances.</summary>
    private const double LeewayForRounding = 100;

    /// <summary>
    /// With fewer events a step, late terms stand for times far beyond it, where polynomials are huge.
    /// </summary>
    private const double LeastMeanIfVarying = 4;

    private const double TailWeight = 1e-4;

    private readonly VaryingRates? varying = equations.Phase.Space.Varying.Count > 0 ? new(equations) : null;
    private readonly Lazy<LightCone?> cone = new(() => LightCone.Of(equations));
    private double[] term = equations.NewRows();
    private double[] previous = equations.NewRows();
    private double[] sum = equations.NewRows();
    private PoissonWeights? weights;
    private Change change;

    /// <summary>The size of the term that was measured last.</summary>
    private double largest;

    /// <summary>The last measurement that took in all rows.</summary>
    private Survey survey;

    /// <summary>The first rows, which are all that is up to date in the present term.</summary>
    private int width;
    private long lastTerm;
    private bool isSteady;

    /// <summary>The highest rate of leaving any row, in the step that was prepared last.</summary>
    public double MaxExit => equations.MaxExit + (varying?.MaxExit ?? 0);

    /// <summary>As much of a step as the rates that read the time can be followed over.</summary>
    public Stretch Prepare(Stretch wanted, Demand demand) => varying?.Fit(wanted, demand) ?? wanted;

    public void Tighten(double share) => varying?.Tighten(share);

    /// <summary>The weights for a step, with at least so many events on average.</summary>
    public PoissonWeights WeightsFor(double length, double leastMean)
    {
        var mean = Math.Max(
            Headroom * MaxExit * length,
            varying is null ? leastMean : Math.Max(LeastMeanIfVarying, leastMean)
        );
        if (weights?.Mean != mean)
        {
            weights = new PoissonWeights(mean);
        }

        return weights;
    }

    /// <summary>Sums the series, and leaves the track as it is until <see cref="Accept"/>.</summary>
    /// <param name="track">The values at the later end.</param>
    /// <param name="step">The time to cross.</param>
    /// <param name="counts">The weights for that time.</param>
    /// <param name="rule">The choices.</param>
    /// <param name="tolerance">The error allowed for ending early, given the initial state's value or NaN.</param>
    public void Sum(Track track, Stretch step, PoissonWeights counts, ITermRule rule, Func<double, double> tolerance)
    {
        var initialSlot = equations.Phase.SlotOf[0];
        var initialSum = 0.0;
        var allowed = 0.0;
        weights = counts;
        change = Change.Unknown;
        largest = 0;
        width = equations.Phase.TimedRows;
        track.Rows.CopyTo(term, 0);
        Array.Clear(sum);
        varying?.Begin(track, counts, step.Length);
        isSteady = rule.IsSteady && varying is null;
        var narrowing = isSteady && step.Earlier == 0 ? cone.Value : null;
        for (var n = 0L; ; n++)
        {
            var isLast = n == counts.Last || (n > 0 && IsRestKnown(n, allowed));
            rule.Settle(n, isLast, term, track.Constants);
            equations.Reconsider(term);
            AddToSum(counts.Exactly(n));
            var constants = varying?.Constants(n, term) ?? track.Constants;
            if (isLast)
            {
                lastTerm = n;
                if (!isSteady)
                {
                    Measure(n);
                }

                return;
            }

            if (isSteady ? IsTimeToMeasure(n) : IsInTail(n, counts))
            {
                Measure(n);
                equations.Workload.Reach(step.Back(step.Length * n / counts.Last));
            }

            var initial = initialSlot < 0 ? double.NaN : equations.Value(initialSlot, term);
            initialSum += counts.Exactly(n) * initial;
            allowed = tolerance(initialSum + (counts.Above(n) * initial) + (counts.Excess(n) * change.Typical));

            // The first term has all rows, so that there is a survey.
            width = n > 0 && narrowing is not null ? narrowing.Width(counts.Last - n - 1) : width;
            Advance(constants, step.Length / counts.Mean);
        }
    }

    /// <summary>Moves the track to the result of the last <see cref="Sum"/>.</summary>
    public void Accept(Track track)
    {
        // Each later change is an average of the ones measured, so the terms that were left out are all but known.
        var counts = weights!;
        var excess = counts.Excess(lastTerm);
        AddToSum(counts.Above(lastTerm));
        var drift = excess * change.Typical;
        if (drift != 0)
        {
            for (var row = 0; row < sum.Length; row++)
            {
                sum[row] += drift;
            }
        }

        (track.Rows, sum) = (sum, track.Rows);
        track.Error += DoubtAfter(lastTerm);
        track.Error += varying?.Defect ?? 0;
        var size = IsNarrowed ? survey.LargestAt(lastTerm) : largest;
        track.Error += PoissonWeights.LeftOut * (size + (counts.Mean * survey.Change.Doubt));
        track.Roundings += (Math.Min(lastTerm, counts.Mean) * equations.RoundingsPerStep) + lastTerm;
        track.Largest = Math.Max(track.Largest, isSteady ? size + Math.Abs(drift) : Vectors.Largest(track.Rows));
    }

    private bool IsNarrowed => width < equations.Phase.TimedRows;

    /// <summary>The most that rounding adds to a measured change.</summary>
    private double Noise => equations.RoundingsPerStep * Track.UnitRoundoff * largest;

    private static bool IsTimeToMeasure(long n) => n > 0 && (long.IsPow2(n) || n % MeasureEvery == 0);

    /// <summary>
    /// Under a rule that is not steady a change says little of later ones, until those have little weight.
    /// </summary>
    private static bool IsInTail(long n, PoissonWeights counts) => n > 0 && counts.Above(n) < TailWeight;

    private bool IsRestKnown(long n, double allowed)
    {
        var doubt = DoubtAfter(n);
        return doubt <= allowed || (change.Doubt <= Noise && doubt <= LeewayForRounding * allowed);
    }

    /// <summary>A bound on the error of ending the series with a term.</summary>
    private double DoubtAfter(long n)
    {
        if (varying is null)
        {
            return weights!.Excess(n) * (change.Doubt + Noise);
        }

        // The path stands still from here, so its defect is the rate of change. The steady part of that is within two
        // changes of the last one, and the varying part reaches back as many terms as its polynomials have.
        return (weights!.Excess(n - 1) * ((3 * change.Doubt) + Noise)) + (2 * varying.Outstanding);
    }

    private void Advance(double[] constants, double length)
    {
        if (IsNarrowed)
        {
            equations.AdvanceFirst(width, term, constants, length, previous);
        }
        else
        {
            equations.Advance(term, constants, length, previous);
        }

        (term, previous) = (previous, term);
    }

    private void AddToSum(double weight)
    {
        if (weight > 0)
        {
            equations.Workload.Share(width, width, (first, end) =>
                Vectors.AddScaled(sum.AsSpan(first..end), weight, term.AsSpan(first..end))
            );
        }
    }

    private void Measure(long n)
    {
        var hasEndings = equations.Phase.HasEndings || varying is not null;
        change = Change.Between(previous.AsSpan(0, width), term.AsSpan(0, width), hasEndings);
        largest = Vectors.Largest(term.AsSpan(0, width));
        survey = IsNarrowed ? survey : new(n, change, largest);
    }

    private readonly record struct Survey(long Term, Change Change, double Largest)
    {
        /// <summary>A bound on all rows of a later term.</summary>
        public double LargestAt(long later) => Largest + ((later - Term) * (Math.Abs(Change.Typical) + Change.Doubt));
    }
}
