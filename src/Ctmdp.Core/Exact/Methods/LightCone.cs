namespace Ctmdp.Exact;

/// <summary>
/// The rows of a chain that its initial state can still feel. Each term carries values one transition further, and
/// states are numbered breadth first, so towards the end of the last series only the first rows matter.
/// </summary>
internal sealed class LightCone
{
    /// <summary>For each number of transitions, a count of rows that holds all that so many can lead to.</summary>
    private readonly List<int> widths;
    private readonly int rows;

    private LightCone(Equations equations)
    {
        rows = equations.Phase.Rows;
        widths = [equations.Phase.SlotOf[0] + 1];
        for (var known = 0; widths[^1] > known; )
        {
            var width = widths[^1];
            widths.Add(Math.Max(width, equations.RowsReadBy(new IndexRange(known, width))));
            known = width;
        }
    }

    /// <summary>
    /// The cone of a phase after which nothing but the initial state's value is read; otherwise null.
    /// </summary>
    public static LightCone? Of(Equations equations)
    {
        var phase = equations.Phase;
        var isLast = phase.Time.Earlier == 0 && phase.Space.Timetable.Appointments.Count == 0;
        var isSteadyChain = equations.IsPlain && phase.Space.Varying.Count == 0;
        return isLast && isSteadyChain && phase.SlotOf[0] >= 0 ? new(equations) : null;
    }

    /// <summary>The rows that matter while so many terms are still to come.</summary>
    public int Width(long termsLeft) => termsLeft < widths.Count - 2 ? widths[(int)termsLeft] : rows;
}
