using System.Runtime.CompilerServices;

namespace Ctmdp.Engine;

/// <summary>
/// The whole states that some axes tell apart, numbered with the last input running fastest. Kernels are held at their
/// ends, so unbounded variables fit too.
/// </summary>
internal sealed unsafe class StateCells(StateCells.Dimension[] dimensions)
{
    public Dimension[] Dimensions => dimensions;

    public double Count { get; } = dimensions.Aggregate(1.0, (product, dimension) => product * dimension.Count);

    /// <summary>
    /// Each lane's cell times a stride. An idle lane can hold anything, even NaN, and still gets a cell.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Locate<T>(Points points, int stride, long* places)
        where T : unmanaged, ILanes<T>
    {
        // A whole number added to 2^52 stands in the low bits.
        var whole = T.Of(LaneMath<T>.TwoTo52);
        var sums = (double*)places;
        for (nint i = 0; i < Frame.Lanes; i += T.Count)
        {
            whole.Store(sums + i);
        }

        double step = stride;
        for (var index = dimensions.Length - 1; index >= 0; index--)
        {
            var dimension = dimensions[index];
            AddPlaces<T>(points.Frame[points.Rows[dimension.Input]], dimension, step, sums);
            step *= dimension.Count;
        }

        for (nint i = 0; i < Frame.Lanes; i += T.Count)
        {
            (T.Load(sums + i) ^ whole).Store(sums + i);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void AddPlaces<T>(double* values, Dimension dimension, double step, double* sums)
        where T : unmanaged, ILanes<T>
    {
        var least = T.Of(dimension.Least);
        var last = T.Of(dimension.Count - 1);
        var steps = T.Of(step);
        for (nint i = 0; i < Frame.Lanes; i += T.Count)
        {
            var value = T.Load(values + i) - least;
            var place = T.Min(T.Less(default, value) & value, last);
            T.MultiplyAdd(place, steps, T.Load(sums + i)).Store(sums + i);
        }
    }

    /// <summary>An input's number, and the whole values that its axes tell apart.</summary>
    public readonly record struct Dimension(int Input, double Least, double Count)
    {
        public static Dimension Over(IEnumerable<Axis> axes, int input)
        {
            // An axis without order is 0 past its ends, so the table needs a value there too.
            var margin = axes.Any(axis => axis.IsUnordered) ? 1 : 0;
            var least = Math.Floor(axes.Min(axis => axis.Centres[0])) - margin;
            var greatest = Math.Ceiling(axes.Max(axis => axis.Centres[^1])) + margin;
            return new(input, least, greatest - least + 1);
        }
    }
}
