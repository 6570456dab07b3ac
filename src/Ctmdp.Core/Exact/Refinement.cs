namespace Ctmdp.Exact;

/// <summary>How a refinement ended.</summary>
internal enum Ending
{
    Precise,

    /// <summary>Finer passes do not narrow the interval.</summary>
    Stalled,

    /// <summary>The interval is wide because runs pass the frontier.</summary>
    Cramped,
}

/// <summary>
/// Repeats the backward pass over one state space, ever more finely, until the interval is narrow enough.
/// </summary>
internal sealed class Refinement
{
    /// <summary>A pass aims this far inside the width that it needs, as its error cannot be foretold exactly.</summary>
    private const double Safety = 0.6;

    /// <summary>
    /// The most that one pass narrows the interval. Far beyond that, the last error says little of the next.
    /// </summary>
    private const double GreatestLeap = 1e-4;

    /// <summary>A pass that leaves this share of the width has stalled. Two in a row end the refinement.</summary>
    private const double Stall = 0.85;
    private const int MostStalls = 2;

    /// <summary>A sampled defect is small by luck in some passes, so the next ones get more chances.</summary>
    private const int MostStallsIfSampled = 4;

    /// <summary>The work, about a twentieth of a second, that may go to more digits than were asked for.</summary>
    private const double SpareWork = 5e7;

    private readonly BackwardPass pass;
    private readonly Goal goal;
    private readonly Workload workload;
    private readonly CutOffWorth cutOff;
    private readonly Payoff worst;
    private readonly Payoff best;
    private double tolerance;
    private double workOfPass;

    /// <summary>Makes the first pass.</summary>
    public Refinement(BackwardPass pass, Goal goal, Workload workload)
    {
        this.pass = pass;
        this.goal = goal;
        this.workload = workload;
        cutOff = CutOffWorth.Of(pass.Space);
        var maximises = pass.Space.Problem.Sign > 0;
        worst = new ObjectivePayoff(pass.Space, maximises ? cutOff.Least : cutOff.Most);
        best = new ObjectivePayoff(pass.Space, maximises ? cutOff.Most : cutOff.Least);
        tolerance = goal.First(pass.Space);
        Narrowest = RunPass();
    }

    public Enclosure Narrowest { get; private set; }

    /// <summary>Why the bounds are only estimates, or null if they are proved.</summary>
    public string? Caveat =>
        cutOff.IsProved
            ? pass.Caveat
            : "The reward has no bound that can be proved, so what is earned beyond the explored states is estimated.";

    public Ending Run()
    {
        var latest = Narrowest;
        var stalls = 0;
        while (Narrowest.Width > goal.Required(Narrowest))
        {
            if (IsCramped(latest))
            {
                return Ending.Cramped;
            }

            if (stalls == (pass.Caveat is null ? MostStalls : MostStallsIfSampled))
            {
                return goal.Tolerates(Narrowest) ? Ending.Precise : Ending.Stalled;
            }

            var width = Narrowest.Width;
            latest = Narrow(Math.Min(goal.Required(Narrowest), Affordable()));
            stalls = latest.Width > Stall * width ? stalls + 1 : 0;
        }

        Polish();
        return Ending.Precise;
    }

    /// <summary>The walls that runs pass often enough to matter, each with a bound on how often.</summary>
    public List<(Wall Wall, double Risk)> PressedWalls()
    {
        // A risk is found to within this share of the one that would matter.
        const double Resolution = 0.01;
        var walls = pass.Space.Frontier.Walls;
        var harmless = goal.Required(Narrowest) / (cutOff.Most - cutOff.Least) / (2 * walls.Length);
        var risks = walls.Select(wall => (Wall: wall, Risk: RiskAt(wall, Resolution * harmless))).ToList();
        var least = Math.Min(harmless, risks.Max(each => each.Risk));
        return risks.FindAll(each => each.Risk >= least);
    }

    private double RiskAt(Wall wall, double within)
    {
        const double Finest = 1e-25;
        var escape = new EscapePayoff(pass.Space, wall);
        var found = pass.Run(escape, escape, Math.Max(Finest, within));
        return Math.Max(Math.Abs(found.Lower), Math.Abs(found.Upper));
    }

    /// <summary>
    /// Whether most of the width goes away when all beyond the frontier is worth the same on both tracks.
    /// </summary>
    private bool IsCramped(Enclosure found) =>
        pass.Space.IsTruncated && found.Width > 2 * pass.Run(worst, worst, tolerance).Width;

    /// <summary>Gives a small value more digits than were asked for, while that is cheap.</summary>
    private void Polish()
    {
        const double LeastGain = 10;
        while (Narrowest.Value != 0 && Affordable() < Narrowest.Width / LeastGain)
        {
            var width = Narrowest.Width;
            if (Narrow(Affordable()).Width > width / LeastGain)
            {
                return;
            }
        }
    }

    /// <summary>
    /// The width, down to the desired one, that the spare work buys. The error falls with the work squared.
    /// </summary>
    private double Affordable()
    {
        var share = Math.Pow(workOfPass / SpareWork, 2);
        return Math.Max(goal.Desired(Narrowest), share * Narrowest.Width);
    }

    private Enclosure Narrow(double width)
    {
        tolerance = width > 0 ? width : GreatestLeap * tolerance;
        pass.Tighten(Math.Max(GreatestLeap, Safety * width / Narrowest.Width));
        var found = RunPass();
        Narrowest = found.Width < Narrowest.Width ? found : Narrowest;
        return found;
    }

    private Enclosure RunPass()
    {
        var before = workload.Spent;
        var found = pass.Run(worst, best, tolerance);
        workOfPass = workload.Spent - before;
        workload.LatestValue = found.Value;
        return found;
    }
}
