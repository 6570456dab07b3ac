namespace Ctmdp;

/// <summary>The time over which a learner's runs go, from 0 to a deadline. Only this type reads the horizon.</summary>
internal readonly struct Timeline(Problem problem)
{
    /// <summary>The share of a period by which rounding may move an epoch.</summary>
    private const double Slack = 1e-6;

    /// <summary>Without epochs, the centres next to the deadline are this many times closer than the others.</summary>
    private const int StepsPerSpacing = 4;

    private readonly double deadline = problem.Horizon;
    private readonly double? period = (problem.System as Model)?.DecisionPeriod;

    /// <summary>The number of decisions in a whole run, if they are periodic.</summary>
    public double? Epochs => period is { } length ? Math.Floor((deadline / length) + Slack) + 1 : null;

    /// <summary>Whether a state that is entered at this time can bring a decision.</summary>
    public bool DecidesAt(double time) =>
        period is not { } length || Math.Abs((time / length) - Math.Round(time / length)) <= Slack;

    /// <summary>
    /// Kernels for time that lie closer near the deadline, where the best choice changes fastest. With periodic
    /// decisions each centre is an epoch, and every epoch has one if the count allows.
    /// </summary>
    public Axis FineKernels(int count, double width)
    {
        var steps = Epochs - 1 ?? StepsPerSpacing * count;
        var stepLength = period ?? deadline / steps;
        var spacing = Math.Max(1, steps / (count - 1));
        var places = Enumerable.Range(0, count).Select(index => Math.Min(steps, Math.Round(index * spacing))).ToList();
        for (var stepsLeft = 1.0; stepsLeft < spacing; stepsLeft *= 2)
        {
            places.Add(steps - stepsLeft);
        }

        return new Axis(null, places.Select(place => place * stepLength).Distinct().Order(), width);
    }

    /// <summary>Evenly spaced kernels for time, of the default width.</summary>
    public Axis Kernels(int count) => Axis.Even(null, 0, deadline, count);

    /// <summary>Evenly spaced kernels for time.</summary>
    public Axis Kernels(int count, double width) => Axis.Even(null, 0, deadline, count, width);

    /// <summary>
    /// One of some evenly spaced moments, of which the first is 0 and the last is the deadline, if any.
    /// </summary>
    public double Moment(int index, int count) => double.IsFinite(deadline) ? deadline * index / (count - 1) : 0;

    /// <summary>The rate at which an amount is spread evenly over a run.</summary>
    public double PerTime(double amount) => deadline > 0 ? amount / deadline : 0;

    /// <summary>The share of a run that comes after a moment.</summary>
    public double ShareAfter(double time) => deadline > 0 ? 1 - (time / deadline) : 0;
}
