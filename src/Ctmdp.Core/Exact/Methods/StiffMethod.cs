namespace Ctmdp.Exact;

/// <summary>
/// What the methods for stiff rates and long horizons share. Their steps solve systems of equations, and so can be far
/// longer than the time between transitions, until their budget of work is spent.
/// </summary>
internal abstract class StiffMethod(Equations equations, double budget) : IMethod
{
    /// <summary>An elimination that would fill more entries than this is given up.</summary>
    private const long MostEntries = 8_000_000;

    /// <summary>About the factorisations and the solves that it takes for the step to double.</summary>
    private const double FactorisationsPerDoubling = 2;
    private const double SolvesPerDoubling = 40;

    /// <summary>
    /// About the steps of a usual pass. They get half of the error that is allowed, and all later ones the rest.
    /// </summary>
    private const double UsualSteps = 300;

    private Resolvent? resolvent;
    private double spent;
    private double steps;
    private double tolerance;

    /// <summary>
    /// The share of a pass's tolerance for the steps. An error counts on both sides, and in both phases.
    /// </summary>
    private double shareOfTolerance = 0.25;

    protected Equations Equations => equations;

    protected RowBlock Block { get; } = new(equations.Phase, new IndexRange(0, equations.Phase.Slots));

    /// <summary>
    /// The error that the next step may make. These add up to the steps' share however many there are.
    /// </summary>
    protected double Allowed => shareOfTolerance * tolerance * UsualSteps / Math.Pow(UsualSteps + steps, 2);

    /// <summary>Whether the steps promise to take less than this much work, going by a forecast of the fill.</summary>
    public static bool Promises(Equations equations, double work)
    {
        var phase = equations.Phase;
        var doublings = Math.Log2(Math.Max(2, equations.MaxExit * phase.Time.Length));
        var perDoubling = work / doublings / DoubleDouble.Cost;
        var trial = new EliminationForecast(phase.Slots);
        var edges = new List<(int Column, double Value)>();
        for (var slot = 0; slot < phase.Slots; slot++)
        {
            edges.Clear();
            phase.Collect(phase.Space.AllEdges(phase.StateOf[slot]), edges);
            edges.ForEach(edge => trial.Add(edge.Column));
            trial.EndRow();
            var needed = (FactorisationsPerDoubling * trial.Work) + (SolvesPerDoubling * (trial.Size + equations.Work));
            if (needed > perDoubling || trial.Size > MostEntries)
            {
                return false;
            }
        }

        return true;
    }

    public double Cross(TrackPair tracks, Stretch stretch, Demand demand)
    {
        tolerance = demand.Tolerance;
        var other = tracks.IsOne ? null : tracks.Optimistic;
        var gone = Follow(tracks.Achieved, stretch, demand.Log, () => spent > budget);
        if (other is not null && gone > 0)
        {
            var crossed = stretch with { Earlier = stretch.Back(gone) };
            if (Follow(other, crossed, log: null, isSpent: () => false) < crossed.Length)
            {
                throw new TooLargeException("The rates are too far apart for the clock to follow them.");
            }
        }

        return gone;
    }

    public void Tighten(double share)
    {
        const double LeastShare = 0.1;
        shareOfTolerance *= Math.Max(share, LeastShare);
        steps = 0;
        spent = 0;
    }

    /// <summary>Takes one track back, and returns how far it came.</summary>
    protected abstract double Follow(Track track, Stretch stretch, SwitchLog? log, Func<bool> isSpent);

    /// <summary>One implicit Euler step. The last factorisation is used again where it fits.</summary>
    protected DoubleDouble[] Step(
        double[] weights,
        double length,
        DoubleDouble[] old,
        DoubleDouble[]? constants,
        DoubleDouble[] rows
    )
    {
        if (resolvent is null || !resolvent.IsFor(weights, length))
        {
            resolvent = new Resolvent(Block, weights, length);
            Spend(resolvent.FactorWork);
        }

        Spend(resolvent.StepWork);
        resolvent.Step(old, constants, rows);
        return resolvent.Values;
    }

    protected DoubleDouble[] Widened(double[] rows) =>
        [.. rows.Take(Block.Rows.Count).Select(value => (DoubleDouble)value)];

    /// <summary>Puts the rows that a step arrived at into the track.</summary>
    protected void Store(DoubleDouble[] rows, double error, Track track)
    {
        for (var row = 0; row < equations.Phase.TimedRows; row++)
        {
            track.Rows[row] = rows[row].High;
            track.Largest = Math.Max(track.Largest, Math.Abs(rows[row].High));
        }

        track.Error += error;
        track.Roundings++;
        steps++;
    }

    /// <summary>target = Σ weight × source.</summary>
    protected static void Combine(
        IReadOnlyList<DoubleDouble> weights,
        IReadOnlyList<DoubleDouble[]> sources,
        DoubleDouble[] target
    )
    {
        Array.Clear(target);
        for (var i = 0; i < sources.Count; i++)
        {
            var weight = weights[i];
            var source = sources[i];
            for (var row = 0; row < target.Length; row++)
            {
                target[row] += weight * source[row];
            }
        }
    }

    /// <summary>
    /// Takes one vector from another, and returns the largest size that is left in a row that takes time.
    /// </summary>
    protected double Subtract(DoubleDouble[] target, DoubleDouble[] source)
    {
        var largest = 0.0;
        for (var row = 0; row < equations.Phase.TimedRows; row++)
        {
            target[row] -= source[row];
            largest = Math.Max(largest, Math.Abs(target[row].High));
        }

        return largest;
    }

    private void Spend(double work)
    {
        spent += work;
        equations.Workload.Spend(work);
    }
}
