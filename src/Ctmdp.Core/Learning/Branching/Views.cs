namespace Ctmdp.Branching;

/// <summary>
/// Ways to sort states into cells, in each of which some cells may turn out to be rare: by the distance from the start,
/// by that from a verdict, and by each variable.
/// </summary>
internal sealed class Views
{
    public const int Zones = Nearnesses * Remotenesses;

    public const int MostCells = 1024;

    /// <summary>The cells of a distance from a verdict.</summary>
    private const int Nearnesses = 64;

    /// <summary>The distances from the start that zones tell apart.</summary>
    private const int Remotenesses = 16;

    /// <summary>Each cell further from the goal halves a lure so many times, so that the nearest runs count.</summary>
    private const int LureBits = 4;

    private const int FromStart = 0;
    private const int FromVerdict = 1;

    private readonly View[] all;
    private readonly int firstNearness;

    public Views(Problem problem)
    {
        var system = problem.System;
        var evaluator = new Evaluator(system);
        var start = system.NewState();
        var verdicts = new[] { problem.Objective.Wins, problem.Objective.Loses }.Where(each => !each.IsConstant);
        var distances = verdicts.Select(each => evaluator.CompileAsWritten(Distances.Of(each).ToTrue));
        var ofVerdicts = distances.DefaultIfEmpty(_ => 0).Select(distance => OfDistance(distance, start));
        var ofRemoteness = new View(state => Remoteness(state, start, system.Variables.Count), 0, 1, MostCells);
        all = [ofRemoteness, .. ofVerdicts, .. system.Variables.Select(OfVariable)];
        firstNearness = CellOf(FromVerdict, start);
    }

    public int Count => all.Length;

    /// <summary>
    /// The zone by which the critic knows a state that does not recur: its cells in the first two views.
    /// </summary>
    public int ZoneOf(double[] state) =>
        (CellOf(FromVerdict, state) * Remotenesses) + Math.Min(CellOf(FromStart, state), Remotenesses - 1);

    /// <summary>A small prize for ending nearer to the verdict than at the start.</summary>
    public double LureIn(double[] state)
    {
        var nearness = CellOf(FromVerdict, state);
        return nearness < firstNearness ? Math.ScaleB(1, -LureBits * Math.Max(1, nearness)) : 0;
    }

    public int CellOf(int view, double[] state)
    {
        var (measure, low, cellsPerUnit, cells) = all[view];
        var position = (measure(state) - low) * cellsPerUnit;
        return position > 0 ? (int)Math.Min(position, cells - 1) : 0;
    }

    /// <summary>The start lies in the middle at most, so that moving away can be told from coming nearer.</summary>
    private static View OfDistance(Formula distance, double[] start)
    {
        var atStart = distance(start);
        var cellsPerUnit = atStart > Nearnesses / 2 && double.IsFinite(atStart) ? Nearnesses / 2 / atStart : 1;
        return new(distance, 0, cellsPerUnit, Nearnesses);
    }

    private static View OfVariable(Variable variable, int slot)
    {
        var low = variable.Lower ?? (double)variable.Initial - (MostCells / 2);
        var high = variable.Upper ?? Math.Max(low + MostCells - 1, (2.0 * variable.Initial) - low);
        return new(state => state[slot], low, Math.Min(1, MostCells / (high - low + 1)), MostCells);
    }

    private static double Remoteness(double[] state, double[] start, int variables)
    {
        var sum = 0.0;
        for (var slot = 0; slot < variables; slot++)
        {
            sum += Math.Abs(state[slot] - start[slot]);
        }

        return sum;
    }

    private readonly record struct View(Formula Measure, double Low, double CellsPerUnit, int Cells);
}
