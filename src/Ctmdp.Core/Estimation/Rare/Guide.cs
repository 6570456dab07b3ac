using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>
/// The importance function: the chance of success from each cell in each slice of the time, in the chain that a survey
/// has seen. Implicit Euler steps find it roughly, which is enough, since its errors cost only time.
/// </summary>
internal sealed class Guide
{
    /// <summary>The slices before the window, and again within it.</summary>
    private const int Slices = 64;

    /// <summary>The moves that may be read in solving all slices together.</summary>
    private const double MostWork = 1e8;

    private const int FewestSweeps = 2;
    private const double Tolerance = 1e-3;

    /// <summary>The least importance, as a share of that at the start: the survey may have missed a way.</summary>
    private const double FloorShare = 1.0 / 4096;

    /// <summary>Below this, weights would lose their digits.</summary>
    private const double LeastChance = 1e-280;

    /// <summary>
    /// Without a deadline, the importance of a run that seems hopeless falls by this factor in each step. Roulette
    /// then ends it, which nothing else would.
    /// </summary>
    private const double Fading = 0.97;

    private readonly Survey survey;
    private readonly Window window;
    private readonly double undecided;
    private readonly double fading;
    private readonly int mostSweeps;
    private readonly double[][] before;
    private readonly double[][] within;

    public Guide(Course course, Survey survey)
    {
        this.survey = survey;
        window = course.Objective.Window;
        undecided = course.Objective.Undecided;
        fading = window.IsEndless && undecided == 0 ? Fading : 1;
        var slicesBefore = window.Start > 0 ? Slices : 0;
        var slicesWithin = window.IsEndless ? 1 : Slices;
        var work = survey.Cells.Sum(cell => 1.0 + cell.Moves.Length) * (slicesBefore + slicesWithin);
        mostSweeps = (int)Math.Max(FewestSweeps, MostWork / work);

        double[] atEnd = [.. survey.Cells.Select(cell => cell.Verdict ?? undecided)];
        var length = window.IsEndless ? 1 : window.End - window.Start;
        within = length > 0 ? Backwards(atEnd, slicesWithin, length, isEarly: false) : [atEnd];
        before = Backwards(within[0], slicesBefore, window.Start, isEarly: true);
        AtStart = SliceAt(0)[0];
    }

    /// <summary>The guess at the value itself.</summary>
    public double AtStart { get; }

    /// <summary>Whether the survey found a way to success.</summary>
    public bool LeadsToSuccess => AtStart > LeastChance;

    public int KeySize => survey.View.Size;

    /// <summary>A particle's importance. In a cell that is not known, it keeps the one that it had.</summary>
    [MethodImpl(Jit.Hot)]
    public double Of(Particle particle, Span<double> key)
    {
        survey.View.Read(particle.Walker.State, key);
        var cell = survey.Index.Find(key);
        var chances = SliceAt(particle.Time);
        if (cell < 0 || cell >= chances.Length || (chances[cell] == 0 && !survey.Cells[cell].IsExplored))
        {
            return Math.Max(particle.Importance * fading, double.Epsilon);
        }

        var floor = AtStart * FloorShare;
        return chances[cell] > floor ? chances[cell] : Math.Clamp(particle.Importance * fading, double.Epsilon, floor);
    }

    private double[] SliceAt(double time)
    {
        if (time < window.Start)
        {
            return Pick(before, time / window.Start);
        }

        return within.Length == 1 ? within[0] : Pick(within, (time - window.Start) / (window.End - window.Start));

        static double[] Pick(double[][] slices, double share) => slices[Math.Min(Slices - 1, (int)(share * Slices))];
    }

    private double[][] Backwards(double[] atEnd, int count, double length, bool isEarly)
    {
        var slices = new double[count][];
        var later = atEnd;
        for (var slice = count - 1; slice >= 0; slice--)
        {
            later = slices[slice] = Solve(later, length / count, isEarly);
        }

        return slices;
    }

    /// <summary>Gauss-Seidel, in turn towards the start and away from it.</summary>
    private double[] Solve(double[] later, double length, bool isEarly)
    {
        // Without a deadline, the least solution is the one in which a run that cycles has not succeeded.
        var isLast = window.IsEndless && !isEarly;
        double[] chances = isLast ? new double[later.Length] : [.. later];
        var isSettled = false;
        for (var sweep = 0; sweep < mostSweeps && !isSettled; sweep++)
        {
            isSettled = true;
            for (var i = 0; i < chances.Length; i++)
            {
                var at = sweep % 2 == 0 ? chances.Length - 1 - i : i;
                var cell = survey.Cells[at];
                var leaving = isLast ? cell.Held : cell.Stay / length;
                var chance = (isEarly ? cell.EarlyVerdict : cell.Verdict) ?? Mean(cell, chances, leaving, later[at]);
                isSettled &= Math.Abs(chance - chances[at]) <= Tolerance * chance;
                chances[at] = chance;
            }
        }

        return chances;
    }

    /// <summary>The mean over a cell's moves, and over leaving the slice with some weight.</summary>
    [MethodImpl(Jit.Inline)]
    private static double Mean(Cell cell, double[] chances, double leaving, double later)
    {
        var total = leaving;
        var sum = leaving * later;
        foreach (var (target, weight) in cell.Moves)
        {
            total += weight;
            sum += weight * chances[target];
        }

        return total > 0 && double.IsFinite(total) ? sum / total : later;
    }
}
