namespace Ctmdp.Branching;

/// <summary>
/// Chooses grids of linear axes, most with a centre at each value. A state then has one kernel in each grid, so grids
/// can be large, and a label's value shares nothing with its neighbours.
/// </summary>
internal sealed class TableBasis
{
    /// <summary>The first grid has no axes, so its kernel is 1 everywhere.</summary>
    public const int ConstantKernel = 0;

    /// <summary>A count with no more values than this has a centre at each, in every grid.</summary>
    private const int FewValues = 16;

    /// <summary>A wider count has this many centres where it shares a grid.</summary>
    private const int CoarseCentres = 9;

    /// <summary>Beyond this, an observation never has a centre at each value.</summary>
    private const int MostValues = 1000;

    /// <summary>The kernels that may be other than 0 in a state, once each observation has its own grids.</summary>
    private const int MostTerms = 48;

    private const double MostWeightsInGrid = 80_000;
    private const double MostWeights = 160_000;

    /// <summary>Only so many observations are paired with each other, since the pairs grow with the square.</summary>
    private const int Paired = 12;

    /// <summary>The centres along time, as shares of the horizon. The best choice changes fastest at the end.</summary>
    private static readonly double[] Moments = [0, 0.5, 0.8, 1];

    private readonly List<Axis[]> grids = [];
    private readonly int options;
    private double weights;
    private double terms;

    private TableBasis(int options) => this.options = options;

    /// <summary>A basis for the ranges that were seen of the observations.</summary>
    public static Basis For(Problem problem, ReadOnlySpan<double> lows, ReadOnlySpan<double> highs)
    {
        var basis = new TableBasis(problem.System.Options.Count);
        basis.Add([]);
        var labels = Labels.Of(problem);
        var features = Feature.AllOf(problem.System);
        var axes = new List<(Axis Axis, Expr Value)>();
        foreach (var (index, observation) in problem.System.Observations.Index())
        {
            var isLabel = observation.ValueNames.Count > 0 || labels.Contains(observation.Value);
            var own = AxesOf(features[index], lows[index], highs[index], isLabel);
            own.ForEach(axis => basis.Add([axis]));
            axes.AddRange(own.Take(1).Select(axis => (axis, observation.Value)));
        }

        var uses = UsesOf(problem.System);
        var byRole = axes.OrderByDescending(each => labels.Contains(each.Value))
            .ThenByDescending(each => uses.GetValueOrDefault(each.Value));
        var time = Axis.LinearInTime(Moments.Select(share => share * problem.Horizon));
        foreach (var grid in JointGrids([.. byRole.Select(each => each.Axis)], time))
        {
            basis.AddIfRoom(grid);
        }

        return new Basis(basis.grids);
    }

    /// <summary>About how many kernels are other than 0 in a state.</summary>
    public static double TermsOf(Basis basis) => basis.Grids.Sum(grid => TermsOf(grid));

    /// <summary>
    /// An observation's axes, of which the first goes into the joint grids. One that never moved has none.
    /// </summary>
    private static List<Axis> AxesOf(Feature feature, double lowestSeen, double highestSeen, bool isLabel)
    {
        if (!(highestSeen > lowestSeen))
        {
            return [];
        }

        var limits = feature.Limits;
        var isNarrow = limits.High - limits.Low < (isLabel ? MostValues : FewValues);
        var low = isNarrow ? limits.Low : lowestSeen;
        var high = isNarrow ? limits.High : highestSeen;
        var coarse = Axis.Linear(feature.Name, Axis.Even(feature.Name, low, high, CoarseCentres).Centres);
        if (!limits.IsWhole || high - low >= MostValues)
        {
            return [coarse];
        }

        var values = Enumerable.Range(0, (int)(high - low) + 1).Select(step => low + step);
        var fine = Axis.Linear(feature.Name, values);
        return isLabel || high - low < FewValues ? [fine] : [coarse, fine];
    }

    /// <summary>For each variable, how many transitions touch it.</summary>
    private static Dictionary<Expr, int> UsesOf(ControlledSystem system)
    {
        var transitions = (system as Model)?.Transitions ?? [];
        var touched = transitions.SelectMany(transition => Expr.PostOrder(Model.Parts(transition)).OfType<Variable>());
        return touched.CountBy(variable => (Expr)variable).ToDictionary();
    }

    /// <summary>Grids in the order of their use. The first axes are those that most depends on.</summary>
    private static IEnumerable<Axis[]> JointGrids(Axis[] axes, Axis time)
    {
        IEnumerable<Axis[]> whole =
        [
            [time],
            axes,
            [.. axes, time],
        ];
        var withFirst = axes.Skip(1).Select(axis => new[] { axes[0], axis });
        var withFirstTwo = axes.Skip(2).Select(axis => new[] { axes[0], axes[1], axis });
        var withTime = axes.Select(axis => new[] { axis, time });
        var paired = axes.Take(Paired).ToList();
        var pairs = paired.SelectMany(
            (first, index) => paired.Skip(index + 1).Select(second => new[] { first, second })
        );
        return [.. whole, .. withFirst, .. withFirstTwo, .. withTime, .. pairs];
    }

    private static double TermsOf(IEnumerable<Axis> grid) =>
        grid.Aggregate(1.0, (product, axis) => product * (HasEachValue(axis) ? 1 : Axis.MostLocalFactors));

    private static bool HasEachValue(Axis axis) =>
        axis.Variable is not null && axis.Centres[^1] - axis.Centres[0] == axis.Centres.Count - 1;

    private void AddIfRoom(Axis[] grid)
    {
        var own = options * Basis.SizeOf([.. grid]);
        var fits = own <= MostWeightsInGrid && weights + own <= MostWeights && terms + TermsOf(grid) <= MostTerms;
        if (fits && !grids.Exists(other => other.SequenceEqual(grid)))
        {
            Add(grid);
        }
    }

    private void Add(Axis[] grid)
    {
        grids.Add(grid);
        weights += options * Basis.SizeOf([.. grid]);
        terms += grid.Length > 1 ? TermsOf(grid) : 0;
    }
}
