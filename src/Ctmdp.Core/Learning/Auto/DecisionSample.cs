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

/// <summary>Draws a block's decisions in proportion to their mass: their openness times their weight.</summary>
internal sealed unsafe class DecisionSample<T>(PageRows rows, SoftMax softMax)
    where T : unmanaged, ILanes<T>
{
    private const int Lanes = Frame.Lanes;

    private readonly List<double> masses = [];
    private readonly List<double> advantages = [];
    private readonly List<double> pageMasses = [];

    /// <summary>Takes note of the next page, once its advantages are known.</summary>
    [MethodImpl(Jit.Hot)]
    public void Note(Frame page)
    {
        var own = stackalloc double[Lanes];
        for (var i = 0; i < Lanes; i += T.Count)
        {
            var openness = softMax.Openness<T>(page[rows.Odds(0)] + i);
            (openness * T.Load(page[PageRows.Weight] + i)).Store(own + i);
        }

        // Two sums, so that an addition need not wait for the one before.
        var even = 0.0;
        var odd = 0.0;
        for (var lane = 0; lane < Lanes; lane += 2)
        {
            even += own[lane];
            odd += own[lane + 1];
        }

        pageMasses.Add(even + odd);
        masses.AddRange(new ReadOnlySpan<double>(own, Lanes));
        advantages.AddRange(page.Rows(PageRows.Advantage));
    }

    /// <summary>
    /// Systematic sampling: a draw at each equal step of mass. See <see cref="SampleRows"/>. It then forgets the pages.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public List<double> Draw(DecisionCursor decisions, int count)
    {
        var sample = new List<double>();
        var step = count > 0 ? pageMasses.Sum() / count : 0;
        var untilNextDraw = step / 2;
        for (var page = 0; page < pageMasses.Count && step > 0; page++)
        {
            if (pageMasses[page] <= untilNextDraw)
            {
                untilNextDraw -= pageMasses[page];
                continue;
            }

            for (var index = page * Lanes; index < (page + 1) * Lanes; index++)
            {
                var mass = masses[index];
                var isDrawn = mass > untilNextDraw && mass > 0;
                var draws = isDrawn ? Math.Ceiling((mass - untilNextDraw) / step) : 0;
                untilNextDraw += (draws * step) - mass;
                if (draws > 0)
                {
                    sample.Add(draws * step);
                    sample.Add(advantages[index]);
                    sample.AddRange(decisions.At(index)[PageRows.FirstInput..rows.Odds(rows.Options)]);
                }
            }
        }

        masses.Clear();
        advantages.Clear();
        pageMasses.Clear();
        return sample;
    }
}
