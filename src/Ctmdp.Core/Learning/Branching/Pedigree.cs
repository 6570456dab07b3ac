using System.Runtime.InteropServices;

namespace Ctmdp.Branching;

/// <summary>All the strides of a population, each after its parent.</summary>
internal sealed class Pedigree
{
    /// <summary>Where the critic is trusted, a stride still gets this share of the surprises after it.</summary>
    private const double TraceDecay = 0.6;

    private const double LargestTracedShare = 1.5;

    /// <summary>A state that is met so often in one population is put up for a row in the table.</summary>
    private const int MeetingsToRecur = 2;

    private readonly List<Stride> strides = [];
    private readonly Dictionary<double, int> meetings = [];

    /// <summary>What the steering has noted of the decisions.</summary>
    public List<double> Notes { get; } = [];

    public ref Stride this[int index] => ref CollectionsMarshal.AsSpan(strides)[index];

    public void Clear()
    {
        strides.Clear();
        Notes.Clear();
    }

    public int Add(in Stride stride)
    {
        strides.Add(stride);
        return strides.Count - 1;
    }

    /// <summary>
    /// Reads the lessons. Slopes and credits count in units of the population's own signal, so that a lucky one, whose
    /// successes weigh 10²⁰ times as much, does not drown the others.
    /// </summary>
    public void ReadInto(Harvest harvest, LearningSteering steering)
    {
        var signal = FindAdvantages(harvest);
        FindNewcomers(harvest);
        if (signal == 0)
        {
            return;
        }

        harvest.Totals.Signals++;
        foreach (ref var stride in CollectionsMarshal.AsSpan(strides))
        {
            var part = stride.Weight * stride.Advantage / signal;
            harvest.Credits[stride.Sponsor] += Math.Abs(part);
            steering.AddSlopes(stride.Decision, part);
        }
    }

    private static double WorthAfter(in Stride stride)
    {
        var trust = stride.Prospect.Trust;
        return stride.Prospect.Value + ((1 - trust) * stride.Correction) + (trust * TraceDecay * stride.Trace);
    }

    /// <summary>A state's worth does not depend on the way there, but a zone's is a mean over its states.</summary>
    private static void Teach(Harvest harvest, in Prospect prospect, double surprise, double weight)
    {
        var worth = prospect.Value + surprise;
        ValueTable.Teach(harvest.StateLessons, prospect.OfState, worth, weight: 1);
        ValueTable.Teach(harvest.ZoneLessons, prospect.OfZone, worth, weight);
        harvest.Totals.Familiarity += prospect.Familiarity;
    }

    /// <summary>
    /// Goes from the last stride to the first, and credits each with what followed it. Returns the weighted sum of the
    /// advantages' sizes.
    /// </summary>
    private double FindAdvantages(Harvest harvest)
    {
        var signal = 0.0;
        for (var index = strides.Count - 1; index >= 0 && strides[index].Parent >= 0; index--)
        {
            ref var stride = ref this[index];
            ref var parent = ref this[stride.Parent];
            stride.Advantage = stride.Earned + WorthAfter(stride) - parent.Prospect.Value;
            signal += stride.Weight * Math.Abs(stride.Advantage);

            var surprise = stride.Ratio * stride.Advantage;
            parent.Correction += stride.Share * surprise;
            parent.Trace += Math.Min(stride.Share, LargestTracedShare) * surprise;
            Teach(harvest, parent.Prospect, surprise, weight: stride.Weight / stride.Ratio);
        }

        return signal;
    }

    private void FindNewcomers(Harvest harvest)
    {
        meetings.Clear();
        foreach (ref var stride in CollectionsMarshal.AsSpan(strides))
        {
            var key = stride.Prospect.Key;
            var isUnknown = stride.Prospect.OfState.Row < 0;
            if (isUnknown && ++CollectionsMarshal.GetValueRefOrAddDefault(meetings, key, out _) == MeetingsToRecur)
            {
                harvest.Newcomers.Add(key);
            }
        }
    }
}
