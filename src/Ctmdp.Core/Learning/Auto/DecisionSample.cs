using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Auto;

/// <summary>The numbers of a sampled decision. The kernels' inputs and the options' odds come last.</summary>
internal readonly record struct SampleRows(int Inputs, int Options)
{
    /// <summary>The openness of all the decisions that this one stands for.</summary>
    public const int Mass = 0;

    public const int Advantage = 1;

    private const int FirstInput = 2;

    public int Count => FirstOdds + Options;

    public int[] InputRows => [.. Enumerable.Range(FirstInput, Inputs)];

    public int FirstOdds => FirstInput + Inputs;

    /// <summary>Time is the last input.</summary>
    public static SampleRows For(KernelLayout layout, int options) => new(layout.Inputs.Count + 1, options);
}

/// <summary>Draws recorded decisions in proportion to their mass: their openness times their weight.</summary>
internal sealed unsafe class DecisionSample<T>(PageRows rows, SoftMax softMax)
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    /// <summary>Systematic sampling: a draw at each equal step of mass. See <see cref="SampleRows"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public List<double> Draw(ReadOnlySpan<Frame> pages, int count)
    {
        var sample = new List<double>();
        if (count == 0)
        {
            return sample;
        }

        var masses = stackalloc double[Lanes];
        var pageMasses = new double[pages.Length];
        for (var page = 0; page < pages.Length; page++)
        {
            pageMasses[page] = FindMasses(pages[page], masses);
        }

        var step = pageMasses.Sum() / count;
        var untilNextDraw = step / 2;
        for (var page = 0; page < pages.Length && step > 0; page++)
        {
            if (pageMasses[page] <= untilNextDraw)
            {
                untilNextDraw -= pageMasses[page];
                continue;
            }

            FindMasses(pages[page], masses);
            for (var lane = 0; lane < Lanes; lane++)
            {
                var mass = masses[lane];
                var isDrawn = mass > untilNextDraw && mass > 0;
                var draws = isDrawn ? Math.Ceiling((mass - untilNextDraw) / step) : 0;
                untilNextDraw += (draws * step) - mass;
                if (draws > 0)
                {
                    Append(sample, pages[page], lane, draws * step);
                }
            }
        }

        return sample;
    }

    [MethodImpl(Jit.Hot)]
    private void Append(List<double> sample, Frame page, int lane, double mass)
    {
        sample.Add(mass);
        sample.Add(page[PageRows.Advantage][lane]);
        for (var row = PageRows.FirstInput; row < rows.Odds(rows.Options); row++)
        {
            sample.Add(page[row][lane]);
        }
    }

    /// <summary>Writes each decision's mass, and returns their sum.</summary>
    [MethodImpl(Jit.Hot)]
    private double FindMasses(Frame page, double* masses)
    {
        for (var i = 0; i < Lanes; i += T.Count)
        {
            var openness = softMax.Openness<T>(page[rows.Odds(0)] + i);
            (openness * T.Load(page[PageRows.Weight] + i)).Store(masses + i);
        }

        // Two sums, so that an addition need not wait for the one before.
        var even = 0.0;
        var odd = 0.0;
        for (var lane = 0; lane < Lanes; lane += 2)
        {
            even += masses[lane];
            odd += masses[lane + 1];
        }

        return even + odd;
    }
}
